// Package unpack opens zip and tar archives, gzip files and workbooks in memory,
// within limits on what they may unpack to. A sheet becomes CSV text.
package unpack

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// The limits of one Unpacker, over all the files that it opens.
const (
	MostBytes         = 1 << 30   // unpacked
	MostWorkbookBytes = 256 << 20 // of the XML inside one workbook
	MostFiles         = 1000
	mostLevels        = 3 // such as a workbook in a zip in a zip
)

// ErrTooLarge marks the error of a file that is over a limit.
var ErrTooLarge = errors.New("too large to unpack")

// A File is a plain file, a member of an archive or a sheet of a workbook.
type File struct {
	Name string // with its folder inside an archive
	From string // what held it, for messages; empty if nothing did
	Data []byte
	Err  error // why it cannot be opened, for a reader that needs it
}

// An Unpacker counts what it has unpacked. The zero value is ready to use.
type Unpacker struct {
	// Reserve, if set, is asked before memory is used. Open returns its error as it is.
	Reserve func(bytes int64) error

	mostBytes int64 // in place of MostBytes, for tests
	bytes     int64
	files     int
	err       error // of a limit
}

var packedExtensions = []string{".zip", ".gz", ".tgz", ".tar", ".xlsx", ".xlsm"}

// Packed reports whether a file's name is that of something that Open opens.
func Packed(name string) bool {
	return slices.Contains(packedExtensions, strings.ToLower(path.Ext(name)))
}

// Open returns the files that a file holds, or the file itself if it is plain. It
// goes by content, not by name. A damaged or unsupported file comes back with Err
// set; the error returned is that of a limit.
func (u *Unpacker) Open(name string, data []byte) ([]File, error) {
	files := u.open(File{Name: name, Data: data}, 0)
	if errors.Is(u.err, ErrTooLarge) {
		return nil, fmt.Errorf("%s is %w", name, u.err)
	}
	if u.err != nil {
		return nil, u.err
	}
	return files, nil
}

// One returns the only file that a file holds, for a reader of a single table.
func One(name string, data []byte) ([]byte, error) {
	files, err := new(Unpacker).Open(name, data)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("%s holds %d files or sheets with data, but one is needed: save it as a file of its own", name, len(files))
	}
	if files[0].Err != nil {
		return nil, fmt.Errorf("%s: %w", name, files[0].Err)
	}
	return files[0].Data, nil
}

func (u *Unpacker) open(f File, level int) []File {
	var members func(File) ([]File, error)
	switch {
	case bytes.HasPrefix(f.Data, []byte("PK\x03\x04")), bytes.HasPrefix(f.Data, []byte("PK\x05\x06")):
		members = u.unzip
	case bytes.HasPrefix(f.Data, []byte("\x1f\x8b")):
		members = u.gunzip
	case isTar(f.Data):
		members = u.untar
	default:
		f.Err = cmp.Or(f.Err, unsupported(f.Data))
		return []File{f}
	}
	if level == mostLevels {
		f.Err = fmt.Errorf("it is packed more than %d times over: unpack it", mostLevels)
		return []File{f}
	}
	found, err := members(f)
	if err != nil {
		f.Err = err
		return []File{f}
	}
	var files []File
	for _, member := range found {
		member.From = cmp.Or(member.From, f.From, f.Name)
		files = append(files, u.open(member, level+1)...)
	}
	return files
}

func isTar(data []byte) bool {
	const magicAt = 257
	rest := data[min(magicAt, len(data)):]
	return bytes.HasPrefix(rest, []byte("ustar\x00")) || bytes.HasPrefix(rest, []byte("ustar  \x00"))
}

var unsupportedKinds = []struct{ prefix, advice string }{
	{"\xd0\xcf\x11\xe0", "this is a workbook in the old .xls format, or one with a password: save it as .xlsx or CSV"},
	{"\x89HDF\r\n", "this is an OMX or HDF5 file: save its table as CSV"},
	{"PAR1\x15", "this is a Parquet file: save its table as CSV"},
	{"SQLite format 3\x00", "this is an SQLite database: save its tables as CSV"},
	{"7z\xbc\xaf\x27\x1c", "this is a 7z archive: unpack it"},
	{"Rar!\x1a\x07", "this is a RAR archive: unpack it"},
	{"\xfd7zXZ\x00", "this is compressed with xz: unpack it"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd: unpack it"},
	{"BZh91AY", "this is compressed with bzip2: unpack it"},
}

func unsupported(data []byte) error {
	for _, kind := range unsupportedKinds {
		if bytes.HasPrefix(data, []byte(kind.prefix)) {
			return errors.New(kind.advice)
		}
	}
	return nil
}

func (u *Unpacker) gunzip(f File) ([]File, error) {
	reader, err := gzip.NewReader(bytes.NewReader(f.Data))
	if err != nil {
		return nil, damaged("gzip file", err)
	}
	data, err := u.readAll(reader)
	if err != nil {
		return nil, damaged("gzip file", err)
	}
	name := f.Name
	if extension := path.Ext(name); strings.EqualFold(extension, ".gz") {
		name = strings.TrimSuffix(name, extension)
	}
	return []File{{Name: name, Data: data}}, nil
}

func (u *Unpacker) unzip(f File) ([]File, error) {
	archive, err := zip.NewReader(bytes.NewReader(f.Data), int64(len(f.Data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to a path
		return nil, damaged("archive or workbook", err)
	}
	for _, member := range archive.File {
		switch member.Name {
		case "xl/workbook.xml":
			return u.sheets(f, archive)
		case "xl/workbook.bin", "META-INF/manifest.xml":
			return nil, errors.New("this is an .ods or .xlsb workbook: save it as .xlsx or CSV")
		case "[Content_Types].xml":
			if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasPrefix(part.Name, "xl/") }) {
				return nil, errors.New("this is a document, not a table")
			}
		}
	}
	var files []File
	for _, member := range archive.File {
		name := memberName(member.Name)
		if name == "" || !member.Mode().IsRegular() {
			continue
		}
		data, err := u.readMember(member)
		if u.err != nil {
			return nil, u.err
		}
		files = append(files, File{Name: name, Data: data, Err: err})
	}
	return files, nil
}

func (u *Unpacker) readMember(member *zip.File) ([]byte, error) {
	const encrypted = 1
	if err := u.countFile(); err != nil {
		return nil, err
	}
	if member.Flags&encrypted != 0 {
		return nil, errors.New("it has a password: unpack it")
	}
	reader, err := member.Open()
	if err != nil {
		return nil, damaged("archive", err)
	}
	defer reader.Close()
	data, err := u.readAll(reader)
	if err != nil {
		return nil, damaged("archive", err)
	}
	return data, nil
}

func (u *Unpacker) untar(f File) ([]File, error) {
	var files []File
	for archive := tar.NewReader(bytes.NewReader(f.Data)); ; {
		member, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return nil, damaged("archive", err)
		}
		name := memberName(member.Name)
		if name == "" || member.Typeflag != tar.TypeReg {
			continue
		}
		if err := u.countFile(); err != nil {
			return nil, err
		}
		data, err := u.readAll(archive)
		if err != nil {
			return nil, damaged("archive", err)
		}
		files = append(files, File{Name: name, Data: data})
	}
}

// memberName is empty for what file managers and editors leave behind.
func memberName(name string) string {
	name = path.Clean("/" + strings.ToValidUTF8(strings.ReplaceAll(name, `\`, "/"), "\ufffd"))
	if strings.Contains(name, "/.") || strings.Contains(name, "/__MACOSX/") || strings.Contains(name, "/~$") {
		return ""
	}
	return name[1:]
}

func damaged(kind string, err error) error {
	return fmt.Errorf("the %s is damaged or cut short (%w): get it or save it again", kind, err)
}

// readAll counts the bytes as they come, since a stated size may be false.
func (u *Unpacker) readAll(r io.Reader) ([]byte, error) {
	out := countedBuffer{unpacker: u}
	_, err := io.Copy(&out, r)
	return out.data, err
}

type countedBuffer struct {
	unpacker *Unpacker
	data     []byte
}

func (b *countedBuffer) Write(p []byte) (int, error) {
	const copies = 2 // while the buffer grows
	if err := b.unpacker.countBytes(int64(len(p)), copies); err != nil {
		return 0, err
	}
	b.data = append(b.data, p...)
	return len(p), nil
}

func (u *Unpacker) countBytes(n, copies int64) error {
	u.bytes += n
	switch most := cmp.Or(u.mostBytes, MostBytes); {
	case u.err != nil:
	case u.bytes > most:
		u.err = fmt.Errorf("%w: the limit is %d MiB for all files together", ErrTooLarge, most>>20)
	case u.Reserve != nil:
		u.err = u.Reserve(n * copies)
	}
	return u.err
}

func (u *Unpacker) countFile() error {
	u.files++
	if u.err == nil && u.files > MostFiles {
		u.err = fmt.Errorf("%w: the limit is %d files and sheets", ErrTooLarge, MostFiles)
	}
	return u.err
}
