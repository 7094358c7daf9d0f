package draft

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/unpack"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// Limits on a request.
const (
	MostFiles = 1000
	longestID = 255 // bytes, also of a file's name
)

// subfolder ends the name of a folder within the folder, which is sent only to be named.
const subfolder = "/"

// A Folder is the request's files, in the order of their names.
type Folder []*File

// A File is one of the request's, or what an archive or a workbook among them held.
type File struct {
	Name            string
	Stem, Extension string // in lower case; the stem's words are joined by "_"
	Data            []byte
	Err             error // why it cannot be opened
	Read            bool

	broken bool   // a warning says so
	index  int    // in the request
	member int    // in its archive or workbook
	holder string // the name of that, or empty
	dir    string // its archive and folder there; empty for all other files
}

// Tables in these formats cannot be read, which is worth saying where one is needed.
var foreignExtensions = strings.Fields(".xls .xlsb .ods .omx .h5 .hdf5 .parquet .feather .dbf .mtx .mat .aem .bin .npy .npz .sqlite .7z .rar .xz .bz2 .zst")

func newFolder(files []*pb.ImportFile, budget Budget) (Folder, error) {
	if len(files) > MostFiles {
		return nil, faults.One("files", "holds %d files, but may hold %d", len(files), MostFiles)
	}
	var found Folder
	unpacker, seen := unpack.Unpacker{Reserve: budget.Reserve}, map[string]bool{}
	for i, given := range files {
		name, field := baseName(given.GetName()), fmt.Sprintf("files[%d].name", i)
		if given.GetName() == "" || len(name) > longestID {
			return nil, faults.One(field, "must have 1 to %d bytes", longestID)
		}
		if strings.HasSuffix(given.GetName(), subfolder) {
			found = append(found, &File{Name: name + subfolder, Stem: strings.Join(Words(name), "_"), Extension: subfolder, index: i})
			continue
		}
		if seen[strings.ToLower(name)] {
			return nil, faults.One(field, "two files are named %s: send one folder's files", faults.Quote(name))
		}
		seen[strings.ToLower(name)] = true
		members, err := unpacker.Open(name, given.GetData())
		if errors.Is(err, unpack.ErrTooLarge) {
			return nil, faults.One(fmt.Sprintf("files[%d]", i), "%s", printable(err.Error()))
		} else if err != nil {
			return nil, err
		}
		if len(members) == 0 {
			members = []unpack.File{{Name: name, Err: errors.New("it holds no data")}}
		}
		for j, member := range members {
			f := newFile(member, name)
			f.index, f.member = i, j
			found = append(found, f)
		}
	}
	slices.SortStableFunc(found, func(a, b *File) int { return cmp.Or(cmp.Compare(a.Stem, b.Stem), cmp.Compare(a.Name, b.Name)) })
	return found, nil
}

var archiveName = regexp.MustCompile(`(?i)\.(zip|tar|tgz|tar\.gz)$`)

func newFile(member unpack.File, given string) *File {
	f := &File{Name: Clip(baseName(member.Name)), Data: member.Data, Err: member.Err}
	f.Extension = strings.ToLower(path.Ext(f.Name))
	f.Stem = stemOf(f.Name)
	if member.From != "" {
		f.holder = given
		if archiveName.MatchString(given) {
			f.dir = Clip(path.Join(given, printable(path.Dir(strings.ReplaceAll(member.Name, `\`, "/")))))
		}
	}
	if f.Err == nil && slices.Contains(foreignExtensions, f.Extension) {
		f.Err = fmt.Errorf("%s files cannot be read: unpack it, or save its table as CSV", f.Extension)
	}
	if f.Err == nil && unpack.Packed(f.Name) {
		f.Err = fmt.Errorf("it is empty, or no %s file", f.Extension)
	}
	return f
}

func stemOf(name string) string {
	return strings.Join(Words(strings.TrimSuffix(name, path.Ext(name))), "_")
}

// label names a file so that the user can find it.
func (f *File) label() string {
	switch {
	case f.dir != "":
		return f.dir + "/" + f.Name
	case f.holder != "":
		return f.holder + "/" + f.Name
	}
	return f.Name
}

// Nearest returns the files that lie least deep: plain files come before the sheets
// of workbooks, and those before the members of archives.
func (d Folder) Nearest() Folder {
	if len(d) == 0 {
		return nil
	}
	least := slices.MinFunc(d, func(a, b *File) int { return cmp.Compare(a.depth(), b.depth()) }).depth()
	return d.Filter(func(f *File) bool { return f.depth() == least })
}

func (f *File) depth() int {
	switch {
	case f.Err != nil:
		return 3
	case f.dir != "":
		return 2
	case f.holder != "":
		return 1
	}
	return 0
}

// Focus takes one of the networks, and sets aside the archives' folders that hold the
// others. Of files with one name, it keeps the one beside the network.
func (d *Draft) Focus(network *File, all Folder) {
	d.NetworkFile = network.Name
	foreign := map[string]bool{}
	for _, f := range all {
		foreign[f.dir] = f.dir != network.dir && f.dir != ""
	}
	rank := func(f *File) int {
		switch {
		case f == network:
			return -5
		case f.dir == network.dir:
			return f.depth() - 4
		}
		return f.depth()
	}
	best := map[string]*File{}
	for _, f := range d.Folder {
		key := strings.ToLower(f.Name)
		if !foreign[f.dir] && (best[key] == nil || rank(f) < rank(best[key])) {
			best[key] = f
		}
	}
	kept := func(f *File) bool { return best[strings.ToLower(f.Name)] == f }
	d.Folder, d.aside = d.Folder.Filter(kept), d.Folder.Filter(func(f *File) bool { return !kept(f) })
}

func baseName(name string) string { return printable(path.Base(strings.ReplaceAll(name, `\`, "/"))) }

// Words splits text in lower case at all but letters and digits.
func Words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// IsTable goes by the file's name, so it is true of a workbook that cannot be opened.
func (f *File) IsTable() bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}, f.Extension)
}

// IsEmpty is true of a file that holds white space at most.
func (f *File) IsEmpty() bool { return f.Err == nil && len(bytes.Trim(f.Data, "\ufeff \t\r\n")) == 0 }

var resultName = regexp.MustCompile(`performance|trajector|accessibility|summary|(^|_)(log|skims?)(_|$)`)

// IsResult is true of a file that another program wrote about its run.
func (f *File) IsResult() bool { return resultName.MatchString(f.Stem) }

// MayHoldTrips is false if the file's name says that it holds something else.
func (f *File) MayHoldTrips() bool {
	return !f.IsResult() &&
		!f.HasWord("period", "periods", "list", "type", "types", "profile", "readme", "link", "links", "node", "nodes", "skim", "stop", "meta")
}

// IsNamedAsTrips goes by the file's name, but knows the trips.txt of a transit timetable.
func (f *File) IsNamedAsTrips() bool {
	isSkim := f.HasWord("dist", "distance", "cost", "time", "times", "rate", "rates", "purpose", "shortest") && !f.HasWord("demand", "trips")
	isTimetable := bytes.Contains(f.Data[:min(len(f.Data), 1<<10)], []byte("service_id"))
	return f.HasWord("demand", "demands", "od", "trips", "trip", "matrix", "odm", "odmatrix") && f.MayHoldTrips() && !isSkim && !isTimetable
}

// IsTNTP goes by the file's name.
func (f *File) IsTNTP() bool {
	return f.Extension == ".tntp" ||
		(f.Extension == ".txt" || f.Extension == ".dat") && f.HasWord("net", "network", "trips", "node", "nodes")
}

// HasWord is true if the stem has one of the words.
func (f *File) HasWord(wanted ...string) bool {
	return slices.ContainsFunc(Words(f.Stem), func(word string) bool { return slices.Contains(wanted, word) })
}

// Called returns the files of a name, which may have its folder in an archive before
// it. Failing those, it returns what an archive or workbook of that name holds.
func (d Folder) Called(name string) Folder {
	wanted := "/" + strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "./"))
	name = baseName(name)
	for _, matches := range []func(*File) bool{
		func(f *File) bool { return strings.HasSuffix("/"+strings.ToLower(f.label()), wanted) },
		func(f *File) bool { return strings.EqualFold(f.Name, name) },
		func(f *File) bool { return strings.EqualFold(f.holder, name) },
	} {
		if found := d.Filter(matches); len(found) > 0 {
			return found.Nearest()
		}
	}
	return nil
}

// Named returns the first file that is so called, or nil.
func (d Folder) Named(name string) *File { return First(d.Called(name)) }

// Filter returns the files to keep.
func (d Folder) Filter(keep func(*File) bool) Folder {
	return slices.DeleteFunc(slices.Clone(d), func(f *File) bool { return !keep(f) })
}

// Names lists the first few files, for a message.
func (d Folder) Names() string { return cmp.Or(List(d.labels(), 8), "none") }

func (d Folder) labels() (all []string) {
	for _, f := range d {
		all = append(all, f.label())
	}
	return all
}

// First returns nil for no files.
func First(d Folder) *File {
	if len(d) == 0 {
		return nil
	}
	return d[0]
}

// Tables returns the tables with the first of the names that any has, in the singular
// or plural. Failing that it allows a prefix, as in GMNS_link.csv, and then takes a sheet
// of that name, or the first of a workbook of that name.
func (d Folder) Tables(stems ...string) Folder {
	singular := func(stem string) string { return strings.TrimSuffix(stem, "s") }
	for _, matches := range []func(f *File, wanted string) bool{
		func(f *File, wanted string) bool { return singular(f.Stem) == wanted },
		func(f *File, wanted string) bool {
			return strings.HasSuffix(singular(f.Stem), "_"+wanted) && !f.HasWord("segment", "model", "internal", "output", "super")
		},
		func(f *File, wanted string) bool {
			book := stemOf(f.holder)
			return f.dir == "" && (singular(f.Stem) == book+"_"+wanted || f.member == 0 && singular(book) == wanted)
		},
	} {
		for _, stem := range stems {
			if found := d.Filter(func(f *File) bool { return f.IsTable() && matches(f, singular(stem)) }); len(found) > 0 {
				return found
			}
		}
	}
	return nil
}
