package draft

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

const (
	MostFiles = 1000
	longestID = 255 // bytes, also of a file's name
)

// A Folder is the request's files, in the order of their names.
type Folder []*File

type File struct {
	index           int // in the request
	Name            string
	Stem, Extension string // in lower case; the stem's words are joined by "_"
	Data            []byte
	Read            bool
}

func newFolder(files []*pb.ImportFile) (Folder, error) {
	if len(files) > MostFiles {
		return nil, faults.One("files", "holds %d files, but may hold %d", len(files), MostFiles)
	}
	var found Folder
	for i, given := range files {
		name, field := baseName(given.GetName()), fmt.Sprintf("files[%d].name", i)
		if given.GetName() == "" || len(name) > longestID {
			return nil, faults.One(field, "must have 1 to %d bytes", longestID)
		}
		if found.Named(name) != nil {
			return nil, faults.One(field, "two files are named %s: send one folder's files", faults.Quote(name))
		}
		extension := strings.ToLower(path.Ext(name))
		stem := strings.Join(words(strings.TrimSuffix(strings.ToLower(name), extension)), "_")
		found = append(found, &File{index: i, Name: name, Stem: stem, Extension: extension, Data: given.GetData()})
	}
	slices.SortFunc(found, func(a, b *File) int { return cmp.Or(cmp.Compare(a.Stem, b.Stem), cmp.Compare(a.Name, b.Name)) })
	return found, nil
}

func baseName(name string) string { return printable(path.Base(strings.ReplaceAll(name, `\`, "/"))) }

// words splits text in lower case at all but letters and digits.
func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func (f *File) IsTable() bool {
	return f.Extension == ".csv" || f.Extension == ".tsv" || f.Extension == ".txt"
}

func (f *File) IsTNTP() bool {
	return f.Extension == ".tntp" ||
		(f.Extension == ".txt" || f.Extension == ".dat") && f.HasWord("net", "network", "trips", "node", "nodes")
}

func (f *File) HasWord(wanted ...string) bool {
	return slices.ContainsFunc(words(f.Stem), func(word string) bool { return slices.Contains(wanted, word) })
}

func (d Folder) Named(name string) *File {
	name = baseName(name)
	return First(d.Filter(func(f *File) bool { return strings.EqualFold(f.Name, name) }))
}

func (d Folder) Filter(keep func(*File) bool) Folder {
	return slices.DeleteFunc(slices.Clone(d), func(f *File) bool { return !keep(f) })
}

func (d Folder) Names() string {
	var all []string
	for _, f := range d {
		all = append(all, f.Name)
	}
	return cmp.Or(list(all), "none")
}

func First(d Folder) *File {
	if len(d) == 0 {
		return nil
	}
	return d[0]
}

// Tables returns the tables with the first of the names that any has, in the
// singular or plural. Failing that it allows a prefix, as in GMNS_link.csv.
func (d Folder) Tables(stems ...string) Folder {
	for _, prefixed := range []bool{false, true} {
		for _, stem := range stems {
			found := d.Filter(func(f *File) bool {
				own, wanted := strings.TrimSuffix(f.Stem, "s"), strings.TrimSuffix(stem, "s")
				return f.IsTable() && (own == wanted || prefixed && strings.HasSuffix(own, "_"+wanted) && !f.HasWord("segment"))
			})
			if len(found) > 0 {
				return found
			}
		}
	}
	return nil
}

// DemandFiles returns the files that the options name, or nil.
func (d *Draft) DemandFiles() (Folder, error) {
	var chosen Folder
	for i, name := range d.Options.DemandFiles {
		f, field := d.Folder.Named(name), fmt.Sprintf("options.demand_files[%d]", i)
		if f == nil {
			return nil, faults.One(field, "no file is named %s; the files are %s", faults.Quote(name), d.Folder.Names())
		}
		if slices.Contains(chosen, f) {
			return nil, faults.One(field, "%s is named twice", faults.Quote(name))
		}
		chosen = append(chosen, f)
	}
	return chosen, nil
}

// OneOf picks among files of demand that may be alternatives, such as AM and PM.
func (d *Draft) OneOf(candidates Folder) Folder {
	if len(candidates) > 1 {
		d.Note(Warning, "demand_files", "of %s, only the first was read: choose one or add up several with --demand-file", candidates.Names())
	}
	return candidates[:min(1, len(candidates))]
}

// begin reserves the memory for reading a file.
func (d *Draft) begin(f *File, bytesPerLine int64) error {
	if err := d.ctx.Err(); err != nil {
		return err
	}
	f.Read = true
	lines := 1 + max(bytes.Count(f.Data, []byte("\n")), bytes.Count(f.Data, []byte("\r")))
	return d.Budget.Reserve(8*int64(len(f.Data)) + int64(lines)*bytesPerLine)
}

func (d *Draft) noteEncoding(f *File, note string) {
	if note != "" {
		d.Note(Assumed, "encoding", "%s: %s; --encoding names another code page", f.Name, note)
	}
}

// Text returns a file's text, with line feeds.
func (d *Draft) Text(f *File, bytesPerLine int64) (string, error) {
	if err := d.begin(f, bytesPerLine); err != nil {
		return "", err
	}
	text, note, err := textfile.DecodeAs(f.Data, d.Options.Encoding)
	if err != nil {
		return "", Where{File: f.Name}.Errorf("%v", err)
	}
	d.noteEncoding(f, note)
	return textfile.UnixLines(text), nil
}

// WithTable hands a file's table to read, and returns the first fault found in it.
// A nil file is an optional one that the folder lacks.
func (d *Draft) WithTable(f *File, bytesPerLine int64, required [][]string, read func(*table.Table)) error {
	if f == nil {
		return nil
	}
	if err := d.begin(f, bytesPerLine); err != nil {
		return err
	}
	t, err := table.Read(f.Name, f.Data, d.Options.Table(required))
	if err != nil {
		return err
	}
	d.noteEncoding(f, t.Note)
	read(t)
	return t.Err()
}

// OptionalTable is withTable for the table of a given name. An empty file has no rows.
func (d *Draft) OptionalTable(stem string, required [][]string, read func(*table.Table)) error {
	f := First(d.Folder.Tables(stem))
	if f != nil && len(bytes.Trim(f.Data, "\ufeff \t\r\n")) == 0 {
		return nil
	}
	return d.WithTable(f, BytesPerRow, required, read)
}

// Amount returns a cell that must not be negative, or NaN if it is blank.
func Amount(row table.Row, t *table.Table, c table.Column) float64 {
	value, ok := row.OptionalNumber(c)
	if !ok {
		return math.NaN()
	}
	if value < 0 || value > Largest {
		row.Fail("%.60s must be from 0 to %g, not %g", t.Header[c], Largest, value)
	}
	return value
}

// ShortID returns a cell that goes into the scenario as an id.
func ShortID(row table.Row, c table.Column) string {
	id := row.ID(c)
	if len(id) > longestID {
		row.Fail("the id %.40q... has over %d bytes", id, longestID)
	}
	return id
}

func Known(value float64) bool { return !math.IsNaN(value) }

// Or returns the value, or the fallback if it is unknown.
func Or(value, fallback float64) float64 {
	if Known(value) {
		return value
	}
	return fallback
}

func StartsWithDigit(line string) bool { return line != "" && line[0] >= '0' && line[0] <= '9' }
