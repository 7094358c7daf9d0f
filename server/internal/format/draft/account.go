package draft

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// The kinds of note.
const (
	Assumed  = pb.NoteKind_NOTE_KIND_ASSUMED
	Repaired = pb.NoteKind_NOTE_KIND_REPAIRED
	LeftOut  = pb.NoteKind_NOTE_KIND_LEFT_OUT
	Warning  = pb.NoteKind_NOTE_KIND_WARNING
)

// An account gathers what the user is told.
type account struct {
	Format  string
	units   []*pb.ImportUnit
	notes   []*pb.ImportNote
	tallies map[string]*tally // by topic
}

// A tally is a note about something that may happen many times.
type tally struct {
	note  *pb.ImportNote
	first Where
}

// A Where is a place in a file. Line 0 is the whole file.
type Where struct {
	File string
	Line int
}

func (w Where) String() string {
	if w.Line == 0 {
		return w.File
	}
	return fmt.Sprintf("%s line %d", w.File, w.Line)
}

// Errorf returns a fault at this place.
func (w Where) Errorf(format string, args ...any) error {
	return &table.Error{File: w.File, Line: w.Line, Problem: fmt.Sprintf(format, args...)}
}

// Note tells the user one thing.
func (a *account) Note(kind pb.NoteKind, topic, format string, args ...any) {
	a.notes = append(a.notes, &pb.ImportNote{Kind: kind, Topic: topic, Text: fmt.Sprintf(format, args...)})
}

// Count adds one to the topic's note, which says what is counted.
func (a *account) Count(kind pb.NoteKind, topic, what string, at Where) *pb.ImportNote {
	t := a.tallies[topic]
	if t == nil {
		if a.tallies == nil {
			a.tallies = map[string]*tally{}
		}
		t = &tally{&pb.ImportNote{Kind: kind, Topic: topic, Text: what}, at}
		a.tallies[topic] = t
		a.notes = append(a.notes, t.note)
	}
	t.note.Count++
	return t.note
}

// closeAccount also gives the scenario its notes.
func (d *Draft) closeAccount(scenario *pb.Scenario) *pb.ImportAccount {
	out := &pb.ImportAccount{
		Format:     d.Format,
		Units:      d.units,
		LinkCount:  uint32(len(d.Links)),
		NodeCount:  uint32(len(d.UsedNodes())),
		RouteCount: uint32(len(scenario.GetRoutes())),
		PairCount:  uint32(len(scenario.GetDemand().GetTrips())),
		DemandVeh:  d.volume() * d.Options.TripFactor,
		ReadVeh:    d.ledger.read * d.Options.TripFactor,
		Files:      d.Folder.Filter(func(f *File) bool { return f.Read }).labels(),
	}
	d.noteUnreadFiles()
	for _, t := range d.tallies {
		t.note.Text += ": " + Figure(float64(t.note.Count))
		if t.note.VolumeVeh > 0 {
			t.note.Text += ", with " + Figure(t.note.VolumeVeh) + " trips"
		}
	}
	d.warnOfLoss()
	for _, note := range d.notes {
		note.Text = printable(note.Text)
	}
	scenario.Notes = d.scenarioNotes()
	for _, t := range d.tallies {
		if t.note.Count == 1 {
			t.note.Text += fmt.Sprintf(" (%s)", t.first)
		} else {
			t.note.Text += fmt.Sprintf(" (first: %s)", t.first)
		}
	}
	slices.SortStableFunc(d.notes, func(a, b *pb.ImportNote) int { return cmp.Compare(a.Kind, b.Kind) })
	out.Notes = d.notes
	return out
}

// Figure writes a count or volume with thousands marks.
func Figure(value float64) string {
	if value < 100 {
		return strconv.FormatFloat(value, 'g', 3, 64)
	}
	text := strconv.FormatFloat(math.Round(value), 'f', 0, 64)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// List joins at most so many items, and counts the rest.
func List(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// scenarioNotes are the account as sentences, which stay with the scenario. They leave
// out how the files were saved, so that every form of them gives the same scenario.
func (d *Draft) scenarioNotes() []string {
	first := "Imported from " + d.Format
	if d.Options.TripFactor != 1 {
		first += fmt.Sprintf(" with every volume scaled by %g", d.Options.TripFactor)
	}
	notes := []string{first + "."}
	for _, u := range d.units {
		notes = append(notes, fmt.Sprintf("The unit of %s is %s: %s.", u.GetQuantity(), u.GetUnit(), u.GetReason()))
	}
	const mostNotes, longest = 100, 1000
	lead := map[pb.NoteKind]string{Warning: "Warning", LeftOut: "Left out", Repaired: "Repaired", Assumed: "Assumed"}
	for _, kind := range []pb.NoteKind{Warning, LeftOut, Repaired, Assumed} {
		for _, note := range d.notes {
			if note.GetKind() == kind && !namesOnly[note.GetTopic()] && len(notes) < mostNotes {
				notes = append(notes, fmt.Sprintf("%s: %.*s.", lead[kind], longest, note.GetText()))
			}
		}
	}
	var names []string
	for _, f := range d.Folder {
		if f.Read {
			names = append(names, f.Name, strings.ToLower(f.Name))
		}
	}
	lower := strings.NewReplacer(names...)
	for i := range notes {
		notes[i] = lineNumber.ReplaceAllString(lower.Replace(notes[i]), "")
	}
	return notes
}

var lineNumber = regexp.MustCompile(` line \d+`)

// printable keeps a user's text from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// RowAt returns where a table's row stands.
func RowAt(t *table.Table, row table.Row) Where { return Where{t.Name, row.Line} }
