package importer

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
	assumed  = pb.NoteKind_NOTE_KIND_ASSUMED
	repaired = pb.NoteKind_NOTE_KIND_REPAIRED
	leftOut  = pb.NoteKind_NOTE_KIND_LEFT_OUT
	warning  = pb.NoteKind_NOTE_KIND_WARNING
)

// An account gathers what the user is told.
type account struct {
	format  string
	units   []*pb.ImportUnit
	notes   []*pb.ImportNote
	tallies map[string]*tally // by topic
}

// A tally is a note about something that may happen many times.
type tally struct {
	note  *pb.ImportNote
	first where
}

// A where is a place in a file. Line 0 is the whole file.
type where struct {
	file string
	line int
}

func (w where) String() string {
	if w.line == 0 {
		return w.file
	}
	return fmt.Sprintf("%s line %d", w.file, w.line)
}

func (w where) errorf(format string, args ...any) error {
	return &table.Error{File: w.file, Line: w.line, Problem: fmt.Sprintf(format, args...)}
}

func (a *account) note(kind pb.NoteKind, topic, format string, args ...any) {
	a.notes = append(a.notes, &pb.ImportNote{Kind: kind, Topic: topic, Text: fmt.Sprintf(format, args...)})
}

// count adds one to the topic's note, which says what is counted.
func (a *account) count(kind pb.NoteKind, topic, what string, at where) *pb.ImportNote {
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

// dropTrips accounts for a volume, as the file gives it, that is not in the scenario.
func (im *importer) dropTrips(topic, what string, at where, volume float64) {
	im.count(leftOut, topic, what, at).VolumeVeh += volume * im.options.scale
}

func (im *importer) closeAccount(scenario *pb.Scenario) *pb.ImportAccount {
	out := &pb.ImportAccount{
		Format:     im.format,
		Units:      im.units,
		LinkCount:  uint32(len(im.links)),
		NodeCount:  uint32(len(im.usedNodes())),
		RouteCount: uint32(len(scenario.GetRoutes())),
		PairCount:  uint32(len(scenario.GetDemand().GetTrips())),
		DemandVeh:  im.volume() * im.options.scale,
	}
	var unread []string
	for _, f := range im.folder {
		if f.read {
			out.Files = append(out.Files, f.name)
		} else {
			unread = append(unread, f.name)
		}
	}
	if len(unread) > 0 {
		im.note(leftOut, "unread_files", "files that were not read: %s", list(unread))
	}
	for _, t := range im.tallies {
		t.note.Text += ": " + figure(float64(t.note.Count))
		if t.note.VolumeVeh > 0 {
			t.note.Text += ", with " + figure(t.note.VolumeVeh) + " trips"
		}
		if t.note.Count == 1 {
			t.note.Text += fmt.Sprintf(" (%s)", t.first)
		} else {
			t.note.Text += fmt.Sprintf(" (first: %s)", t.first)
		}
	}
	for _, note := range im.notes {
		note.Text = printable(note.Text)
	}
	slices.SortStableFunc(im.notes, func(a, b *pb.ImportNote) int { return cmp.Compare(a.Kind, b.Kind) })
	out.Notes = im.notes
	return out
}

// figure writes a count or volume with thousands marks.
func figure(value float64) string {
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
