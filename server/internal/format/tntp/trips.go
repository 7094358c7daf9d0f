package tntp

import (
	"math"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

func (r *reader) readTNTPDemand(prefix string) error {
	if r.Options.GeneratePairs > 0 {
		return nil
	}
	files, err := r.DemandFiles()
	if err != nil {
		return err
	}
	tables := demand.New(r.Draft)
	tables.NodesOnly = true
	if files == nil {
		files = r.companions(prefix, func(f *draft.File) bool { return f.IsTNTP() && f.HasWord("trips", "trip", "od", "demand") })
		if len(files) == 0 {
			files = tables.Find()
		}
		files = r.OneOf(files)
	}
	for _, f := range files {
		if f.IsTNTP() && !tables.HoldsPairs(f) {
			r.HasDemand, err = true, r.readTrips(f)
		} else {
			err = tables.Read(demand.Source{File: f})
		}
		if err != nil {
			return err
		}
	}
	return tables.Add(func(_, _ string) []*draft.Link { return nil })
}

func cutOrigin(line string) (rest string, found bool) {
	const word = "origin"
	if len(line) >= len(word) && strings.EqualFold(line[:len(word)], word) {
		return trimLine(strings.TrimLeft(line[len(word):], " \t:")), true
	}
	return line, false
}

// readTrips reads blocks of "Origin o" and then "d : volume;" for each destination.
func (r *reader) readTrips(f *draft.File) error {
	t, err := r.openTNTP(f, 0, func(line string) bool {
		rest, _ := cutOrigin(line)
		return draft.StartsWithDigit(rest)
	})
	if err != nil {
		return err
	}
	if t.body == "" {
		return draft.Where{File: f.Name}.Errorf(`the file has no line such as "Origin 1"`)
	}
	origin, total := "", 0.0
	for at, line := range t.lines() {
		line, opens := cutOrigin(line)
		if opens {
			origin = ""
		} else if origin == "" {
			return at.Errorf(`trips must follow a line such as "Origin 1"`)
		}
		if err := r.Budget.Reserve(int64(1+strings.Count(line, ":")) * draft.BytesPerRow / 2); err != nil {
			return err
		}
		destination := ""
		for field := range strings.FieldsFuncSeq(line, func(r rune) bool { return unicode.IsSpace(r) || r == ':' || r == ';' || r == '"' }) {
			switch field = strings.Trim(field, ","); {
			case field == "":
			case origin == "":
				origin = t.id(at, field)
			case destination == "":
				destination = t.id(at, field)
			default:
				volume := t.amount(at, "the volume", field)
				if !draft.Known(volume) {
					return at.Errorf("the volume %.40q is not a finite number", field)
				}
				total += volume
				r.AddTrips(draft.Trips{Origin: r.PlaceOfNode(origin), Destination: r.PlaceOfNode(destination), Volume: volume, At: at})
				destination = ""
			}
		}
		if destination != "" {
			t.fail(at, "a destination lacks its volume in %.60q", line)
		}
	}
	if declared := t.tag("TOTAL OD FLOW"); math.Abs(total-declared) > 1e-3*declared+0.5 {
		r.Note(draft.Warning, "trip_total", "%s declares %s trips but holds %s: is it whole?", f.Name, draft.Figure(declared), draft.Figure(total))
	}
	return t.err
}
