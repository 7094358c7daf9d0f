package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestSavedFormsGiveTheSameText(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":              "aß,1",
		"UTF-8 marked":       "\xef\xbb\xbfaß,1",
		"UTF-16LE":           "\xff\xfea\x00\xdf\x00,\x001\x00",
		"UTF-16BE":           "\xfe\xff\x00a\x00\xdf\x00,\x001",
		"UTF-16LE unmarked":  "a\x00\xdf\x00,\x001\x00",
		"UTF-16BE unmarked":  "\x00a\x00\xdf\x00,\x001",
		"UTF-32LE":           "\xff\xfe\x00\x00a\x00\x00\x00\xdf\x00\x00\x00,\x00\x00\x001\x00\x00\x00",
		"ended with a Ctl-Z": "aß,1\x1a",
	} {
		if text, note, err := Decode([]byte(data)); text != "aß,1" || note != "" || err != nil {
			t.Errorf("%s: got %q, %q, %v", name, text, note, err)
		}
	}
}

func TestCodePageIsStatedOrChosen(t *testing.T) {
	data := []byte("a\r\n\xe8")
	if text, note, _ := Decode(data); text != "a\r\nè" || !strings.Contains(note, "line 2") {
		t.Errorf("got %q with note %q", text, note)
	}
	if text, note, _ := DecodeAs(data, "windows-1250"); text != "a\r\nč" || note != "" {
		t.Errorf("got %q with note %q", text, note)
	}
}

func TestStrayByteSparesTheRest(t *testing.T) {
	if text, note, _ := Decode([]byte("äö\n\xe8")); text != "äö\nè" || !strings.Contains(note, "line 2") {
		t.Errorf("got %q with note %q", text, note)
	}
}

func TestWhatIsNotTextIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04...":          "workbook",
		"\xff\xfea\x00b":         "middle of a character",
		"one line\nand\x00 more": "line 2 holds a NUL",
		"\xef\xbb\xbfa\n\xe8":    "line 2 is not UTF-8",
	} {
		if _, _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00"))
	f.Add([]byte("a\xe8"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _, _ := Decode(data); !utf8.ValidString(text) {
			t.Errorf("%q is not UTF-8", text)
		}
	})
}
