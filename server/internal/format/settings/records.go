package settings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A record is an entry of a section, such as one demand file or one vehicle type.
type record struct {
	*document
	section string // as table.Key leaves it, in the singular
	title   string // of the section, as written
	at      draft.Where
	fields  []*field
	parent  *record // the record that it is nested in, or nil
}

type field struct {
	name, key, text string
	line            int
	read            bool
}

// A document is the records of all files of settings. It keeps its first fault.
type document struct {
	*draft.Draft
	records []*record
	err     error
}

func (doc *document) newRecord(title string, at draft.Where, parent *record) *record {
	r := &record{document: doc, section: strings.TrimSuffix(table.Key(title), "s"), title: title, at: at, parent: parent}
	doc.records = append(doc.records, r)
	return r
}

func (r *record) add(name, text string, line int) {
	if text = table.CleanID(strings.TrimSpace(text)); text != "" {
		r.fields = append(r.fields, &field{name: name, key: table.Key(name), text: text, line: line})
	}
}

// in returns the records of some sections that are switched on.
func (doc *document) in(sections ...string) (found []*record) {
	for _, r := range doc.records {
		if slices.ContainsFunc(sections, func(name string) bool { return table.Key(name) == r.section }) && !r.isOff() {
			found = append(found, r)
		}
	}
	return found
}

func (r *record) isOff() bool {
	return r.isFalse("activate", "enable", "enabled") || r.parent != nil && r.parent.isOff()
}

func (r *record) isFalse(names ...string) bool {
	return slices.Contains([]string{"0", "false", "no", "off"}, strings.ToLower(r.text(names...)))
}

// find returns the first of the named fields that is not blank, and counts it as read.
func (r *record) find(names ...string) *field {
	for _, name := range names {
		key := table.Key(name)
		if i := slices.IndexFunc(r.fields, func(f *field) bool { return f.key == key }); i >= 0 {
			for _, f := range r.fields[i:] { // a merged mapping may repeat it
				f.read = f.read || f.key == key
			}
			return r.fields[i]
		}
	}
	return nil
}

func (r *record) text(names ...string) string {
	if f := r.find(names...); f != nil {
		return draft.Clip(f.text)
	}
	return ""
}

// amount returns a number that is not negative, or NaN for a blank.
func (r *record) amount(names ...string) float64 { return r.amountOf(r.find(names...)) }

func (r *record) amountOf(f *field) float64 {
	if f == nil {
		return math.NaN()
	}
	// No setting is large enough for a thousands mark.
	value, problem := table.ParseNumber(f.text, func() byte { return f.text[strings.LastIndexAny(f.text, ".,")] })
	if problem != "" || value < 0 || value > draft.Largest {
		r.fail(f, "is not a number from 0 to %g", draft.Largest)
		return math.NaN()
	}
	return value
}

// fail records a fault, whose text completes a sentence about the field's value.
func (r *record) fail(f *field, format string, args ...any) {
	r.err = cmp.Or(r.err, draft.Where{File: r.at.File, Line: f.line}.Errorf("%.60s %.40q %s", f.name, f.text, fmt.Sprintf(format, args...)))
}

// noteUnread names each file's settings that nothing asked for.
func (doc *document) noteUnread() {
	type names struct{ weighty, others []string }
	var files []string
	byFile, seen := map[string]*names{}, map[[2]string]bool{}
	for _, r := range doc.records {
		if byFile[r.at.File] == nil {
			files, byFile[r.at.File] = append(files, r.at.File), &names{}
		}
		own, off := byFile[r.at.File], r.isOff()
		known := slices.ContainsFunc(r.fields, func(f *field) bool { return f.read && !strings.HasPrefix(f.key, "enable") && f.key != "activate" })
		for _, f := range r.fields {
			name := strings.TrimPrefix(fmt.Sprintf("%.40s.%.60s", r.title, f.name), ".")
			if f.read || off || seen[[2]string{r.at.File, name}] {
				continue
			}
			seen[[2]string{r.at.File, name}] = true
			if (draft.Weighty(f.name) || !known && draft.Weighty(r.title)) && strings.Trim(f.text, "0.") != "" {
				own.weighty = append(own.weighty, name)
			} else {
				own.others = append(own.others, name)
			}
		}
	}
	for _, file := range files {
		doc.NoteUnread(file, "settings", byFile[file].weighty, byFile[file].others)
	}
}
