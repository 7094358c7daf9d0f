package importer

import (
	"math"
	"strings"
	"unicode"
)

func (im *importer) readTNTPDemand(prefix string) error {
	if im.options.GeneratePairs > 0 {
		return nil
	}
	files, err := im.demandFiles()
	if err != nil {
		return err
	}
	if files == nil {
		files = im.oneOf(im.companions(prefix, func(f *file) bool { return f.isTNTP() && f.hasWord("trips", "trip", "od", "demand") }))
	}
	for _, f := range files {
		if f.isTNTP() {
			err = im.readTrips(f)
		} else {
			err = im.readPairs(f, 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func cutOrigin(line string) (rest string, found bool) {
	const word = "origin"
	if len(line) >= len(word) && strings.EqualFold(line[:len(word)], word) {
		return trimLine(strings.TrimLeft(line[len(word):], " \t:")), true
	}
	return line, false
}

// readTrips reads blocks of "Origin o" and then "d : volume;" for each destination.
func (im *importer) readTrips(f *file) error {
	t, err := im.openTNTP(f, 0, func(line string) bool {
		rest, _ := cutOrigin(line)
		return startsWithDigit(rest)
	})
	if err != nil {
		return err
	}
	if t.body == "" {
		return where{file: f.name}.errorf(`the file has no line such as "Origin 1"`)
	}
	origin, total := "", 0.0
	for at, line := range t.lines() {
		line, opens := cutOrigin(line)
		if opens {
			origin = ""
		} else if origin == "" {
			return at.errorf(`trips must follow a line such as "Origin 1"`)
		}
		if err := im.budget.Reserve(int64(1+strings.Count(line, ":")) * bytesPerRow / 2); err != nil {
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
				if !known(volume) {
					return at.errorf("the volume %.40q is not a finite number", field)
				}
				total += volume
				im.addTrips(im.placeOfNode(origin), im.placeOfNode(destination), 0, volume, at)
				destination = ""
			}
		}
		if destination != "" {
			t.fail(at, "a destination lacks its volume in %.60q", line)
		}
	}
	if declared := t.tag("TOTAL OD FLOW"); math.Abs(total-declared) > 1e-3*declared+0.5 {
		im.note(warning, "trip_total", "%s declares %s trips but holds %s: is it whole?", f.name, figure(declared), figure(total))
	}
	return t.err
}
