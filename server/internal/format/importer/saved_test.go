package importer_test

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/proto"
)

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		saved, _ := e.NewEncoder().String(text)
		return saved
	}
}

func replacing(old, replacement string) func(string) string {
	return func(text string) string { return strings.ReplaceAll(text, old, replacement) }
}

// rewritten saves a table again with another delimiter, after changing each row.
func rewritten(delimiter rune, change func(row []string, isHeader bool)) func(string) string {
	return func(text string) string {
		rows, _ := csv.NewReader(strings.NewReader(text)).ReadAll()
		for i, row := range rows {
			change(row, i == 0)
		}
		var out strings.Builder
		w := csv.NewWriter(&out)
		w.Comma = delimiter
		_ = w.WriteAll(rows)
		return out.String()
	}
}

func eachCell(change func(string) string) func([]string, bool) {
	return func(row []string, _ bool) {
		for i := range row {
			row[i] = change(row[i])
		}
	}
}

func TestSavedFormsGiveTheSameScenario(t *testing.T) {
	anyText := map[string]func(string) string{
		"byte-order mark": encoded(unicode.UTF8BOM),
		"UTF-16LE":        encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":        encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"Windows-1252":    encoded(charmap.Windows1252),
		"CRLF":            replacing("\n", "\r\n"),
		"CR":              replacing("\n", "\r"),
		"empty rows":      replacing("\n", "\n\n \n"),
		"no last newline": strings.TrimSpace,
		"title":           func(text string) string { return "2024 survey of the county, second draft\n\n" + text },
	}
	decimal := regexp.MustCompile(`^(-?\d+)\.(\d+)$`)
	forms := map[string]map[string]func(string) string{
		"village": {
			"decimal commas": replacing(".", ","),
			"lower case":     strings.ToLower,
			"upper case":     strings.ToUpper,
			"padding":        replacing("\t", "  \t "),
		},
		"crossing": {
			"decimal commas": rewritten(';', eachCell(func(cell string) string { return decimal.ReplaceAllString(cell, "$1,$2") })),
			"tabs":           rewritten('\t', func([]string, bool) {}),
			"column order":   rewritten(',', func(row []string, _ bool) { slices.Reverse(row) }),
			"padding":        rewritten(',', eachCell(func(cell string) string { return "  " + cell + " " })),
			"rows of commas": replacing("\n", "\n,,,\n"),
			"upper case": rewritten(',', func(row []string, isHeader bool) {
				if isHeader {
					eachCell(strings.ToUpper)(row, true)
				}
			}),
		},
	}
	for folder, own := range forms {
		clean := sample(t, folder)
		want := read(t, clean, nil)
		for _, set := range []map[string]func(string) string{anyText, own} {
			for form, save := range set {
				t.Run(folder+" "+form, func(t *testing.T) {
					saved := files{}
					for name, text := range clean {
						saved[strings.ToUpper(name)] = save(text)
					}
					if got := read(t, saved, nil); !proto.Equal(got.Scenario, want.Scenario) {
						t.Errorf("got %v\nwant %v", got.Scenario, want.Scenario)
					}
				})
			}
		}
	}
}
