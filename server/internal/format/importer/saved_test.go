package importer_test

import (
	"encoding/csv"
	"maps"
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

func TestSavedFormsOfDemandAndSettingsGiveTheSameScenario(t *testing.T) {
	folders := maps.Clone(settingsForms)
	folders["slices"] = files{"demand.csv": "o_zone_id,d_zone_id,start_time,end_time,mode,volume\n1,3,07:00,07:15,car,100\n1,3,08:30,08:45,truck,9\n"}
	folders["matrix"] = files{"demand.csv": "zone,1,3\n1,0,120\n3,0,0\n"}
	folders["vehicles"] = files{"demand.csv": "agent_id,o_zone_id,d_zone_id,departure_time\n1,1,3,07:01:30\n2,1,3,07:12:00\n"}
	for folder, own := range folders {
		want := read(t, withTrucks.with(own), nil)
		for form, save := range map[string]func(string) string{
			"byte-order mark": encoded(unicode.UTF8BOM),
			"UTF-16":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
			"CRLF":            replacing("\n", "\r\n"),
			"CR":              replacing("\n", "\r"),
			"no last newline": strings.TrimSpace,
			"tabs":            replacing(",", "\t"),
		} {
			saved := withTrucks.with(own)
			for name, text := range own {
				if form != "tabs" || strings.HasSuffix(name, ".csv") {
					saved[name] = save(text)
				}
			}
			if got := read(t, saved, nil); !proto.Equal(got.Scenario, want.Scenario) {
				t.Errorf("%s, %s: got %v\nwant %v", folder, form, got.Scenario, want.Scenario)
			}
		}
	}
}
