package draft

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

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

func (w Where) Errorf(format string, args ...any) error {
	return &table.Error{File: w.File, Line: w.Line, Problem: fmt.Sprintf(format, args...)}
}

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

// DropTrips accounts for a volume, as the file gives it, that is not in the scenario.
func (d *Draft) DropTrips(topic, what string, at Where, volume float64) {
	d.Count(LeftOut, topic, what, at).VolumeVeh += volume * d.Options.TripFactor
}

func (d *Draft) closeAccount(scenario *pb.Scenario) *pb.ImportAccount {
	out := &pb.ImportAccount{
		Format:     d.Format,
		Units:      d.units,
		LinkCount:  uint32(len(d.Links)),
		NodeCount:  uint32(len(d.UsedNodes())),
		RouteCount: uint32(len(scenario.GetRoutes())),
		PairCount:  uint32(len(scenario.GetDemand().GetTrips())),
		DemandVeh:  d.volume() * d.Options.TripFactor,
	}
	var unread []string
	for _, f := range d.Folder {
		if f.Read {
			out.Files = append(out.Files, f.Name)
		} else {
			unread = append(unread, f.Name)
		}
	}
	if len(unread) > 0 {
		d.Note(LeftOut, "unread_files", "files that were not read: %s", list(unread))
	}
	for _, t := range d.tallies {
		t.note.Text += ": " + Figure(float64(t.note.Count))
		if t.note.VolumeVeh > 0 {
			t.note.Text += ", with " + Figure(t.note.VolumeVeh) + " trips"
		}
		if t.note.Count == 1 {
			t.note.Text += fmt.Sprintf(" (%s)", t.first)
		} else {
			t.note.Text += fmt.Sprintf(" (first: %s)", t.first)
		}
	}
	for _, note := range d.notes {
		note.Text = printable(note.Text)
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

func list(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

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
