// Package textfile turns the bytes of a saved text file into UTF-8.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// UTF-32's little-endian mark begins with UTF-16's, so it comes first.
var marks = []struct {
	prefix   string
	encoding encoding.Encoding
	unit     int // bytes
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2},
}

// Decode returns a file's text without its byte-order mark. Line endings stay as
// they are. Bytes that are not Unicode are read as Windows-1252; no file says
// which code page it uses, so note then holds a sentence to show the user.
func Decode(data []byte) (text, note string, err error) { return DecodeAs(data, "") }

// DecodeAs is Decode with the named code page in place of Windows-1252. A file
// that is Unicode is still read as such.
func DecodeAs(data []byte, codePage string) (text, note string, err error) {
	if err := refuseContainers(data); err != nil {
		return "", "", err
	}
	from, unit := wideEncoding(data)
	switch {
	case from != nil && len(data)%unit != 0:
		return "", "", fmt.Errorf("the UTF-%d text ends in the middle of a character", 8*unit)
	case from != nil:
	case utf8.Valid(data):
		from = encoding.Nop
	case codePage != "":
		if from, err = lookUp(codePage); err != nil {
			return "", "", err
		}
	case bytes.HasPrefix(data, []byte("\ufeff")):
		return "", "", fmt.Errorf("line %d is not UTF-8, although the file is marked as such", firstInvalidLine(data))
	case mostlyUTF8(data):
		note = fmt.Sprintf("line %d holds a byte that is not UTF-8; such bytes were read as Windows-1252", firstInvalidLine(data))
		from, data = encoding.Nop, mendUTF8(data)
	default:
		from = charmap.Windows1252
		note = fmt.Sprintf("line %d is not UTF-8, so the file was read as Windows-1252", firstInvalidLine(data))
	}
	if from != encoding.Nop {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", "", err
		}
	}
	// DOS programs end a file with Ctrl-Z.
	text = strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a\x00")
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", "", fmt.Errorf("not a text file: line %d holds a NUL byte", Line(text, at))
	}
	return text, note, nil
}

// CheckCodePage reports a name that DecodeAs does not know.
func CheckCodePage(name string) error {
	_, err := lookUp(name)
	return err
}

// Line returns the number, from 1, of the line that holds a byte offset.
func Line(text string, offset int) int {
	before := text[:min(offset, len(text))]
	return 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
}

// UnixLines ends every line with a line feed alone.
func UnixLines(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	// Python's csv module doubles the carriage return on Windows.
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

func lookUp(name string) (encoding.Encoding, error) {
	found, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q: use a name such as windows-1250, gbk or shift_jis", name)
	}
	return found, nil
}

func refuseContainers(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is a workbook or an archive, not text: save it as CSV, or unpack it")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return errors.New("this is compressed with gzip: unpack it")
	case bytes.HasPrefix(data, []byte("version https://git-lfs")):
		return errors.New("this is a Git LFS pointer, not the file itself: run git lfs pull")
	}
	return nil
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and unmarked UTF-16 by
// the zero byte in each of its Latin characters.
func wideEncoding(data []byte) (found encoding.Encoding, unit int) {
	for _, mark := range marks {
		if bytes.HasPrefix(data, []byte(mark.prefix)) {
			return mark.encoding, mark.unit
		}
	}
	head := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return marks[2].encoding, 2
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return marks[3].encoding, 2
	}
	return nil, 1
}

func firstInvalidLine(data []byte) int {
	at := 0
	for at < len(data) {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return Line(string(data[:at]), at)
}

// mostlyUTF8 is true of UTF-8 into which a few bytes of a code page were pasted.
func mostlyUTF8(data []byte) bool {
	lead := 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			lead -= 2
		} else if r >= utf8.RuneSelf {
			lead++
		}
	}
	return lead >= 0
}

func mendUTF8(data []byte) []byte {
	mended := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		mended, data = utf8.AppendRune(mended, r), data[size:]
	}
	return mended
}
