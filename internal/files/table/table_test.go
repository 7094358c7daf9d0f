package table

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

var roads = Options{Required: [][]string{{"link_id"}, {"length", "len"}}}

func readRoads(text string, options Options) (string, error) {
	t, err := Read("roads.csv", []byte(text), options)
	if err != nil {
		return "", err
	}
	id, length := t.Column("link_id"), t.Column("length", "len")
	var out strings.Builder
	for row := range t.Rows() {
		fmt.Fprintf(&out, "%s=%v ", row.ID(id), row.Number(length))
	}
	return out.String(), t.Err()
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, text := range map[string]string{
		"clean":            "link_id,length\n1,1800\nb,2.5\n",
		"marked":           "\ufefflink_id,length\r\n1,1800\r\nb,2.5",
		"old Mac":          "link_id,length\r1,1800\rb,2.5\r",
		"decimal commas":   "link_id;length\n1;1.800\nb;2,5\n",
		"tabs":             "link_id\tx\tlength\n1\t\t1800\nb\t\t2.5\n",
		"case and order":   "LEN,Link ID\n1800,1\n2.5,b\n",
		"padding":          " link_id , length \n \"1\" , 1800\u00a0\nb ,\t2.5\n",
		"title":            "sep=;\n\"Roads, 2020\n;\nlink_id;length\n1;1800\n;\n\nb;2.5\n",
		"thousands":        "link_id,length\n1,\"1,800\"\nb,2.5\n",
		"spaced thousands": "link_id;length\n1;1\u202f800\nb;2,5\n",
		"data frame":       ",link_id,length,\n0,1.0,1.8e+003\n1,b,2.5,,\n",
		"joined":           "link_id,length\n1,1800\nlink_id,length\n# more\nb,2.5\n",
		"repeated":         "link_id,length,Length\n1,1800,1800.0\nb,,2.5\n",
		"similar":          "_link_id,link_id,length\n-1,1,1800\n-1,b,2.5\n",
		"geometry":         "link_id,wkt,length\n1,LINESTRING (0 0, 1 1),1800\nb,\"two\nlines\",2.5\n",
	} {
		if got, err := readRoads(text, roads); got != "1=1800 b=2.5 " || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestFaultsNameFileLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "roads.csv: the file is empty",
		"Roads\nlink_id,width\n":               "roads.csv line 2: the header needs a column length or len",
		"link_id,length,Length\na,1,2\n":       `line 2: two columns are named "length" and they differ`,
		"link_id,length\n\n1,2,5\n":            "line 3: the row has 3 cells",
		"link_id,length\n\"a\nb\",1\nc,long\n": `line 4: length "long" is not a finite number`,
		"link_id,length\na,inf\n":              "is not a finite number",
		"link_id,length\na\n":                  "line 2: length needs a number",
		"link_id,length\n,1\n":                 "line 2: link_id is blank",
		"link_id,length\n\"a,1\nb,2\n":         "line 2: a quote is opened and never closed",
		"link_id;length\na;1,800\n":            `line 2: length "1,800" is ambiguous`,
		"link_id;length\na;1.800\n":            `line 2: length "1.800" is ambiguous`,
	} {
		if _, err := readRoads(text, roads); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOptionSettlesAnAmbiguousNumber(t *testing.T) {
	for mark, want := range map[byte]string{'.': "a=1800 ", ',': "a=1.8 "} {
		options := roads
		options.Decimal = mark
		if got, err := readRoads("link_id;length\na;1,800\n", options); got != want {
			t.Errorf("%c: got %q, %v", mark, got, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("link_id;length\n\"a\";1.800,5\n")
	f.Add("x\nlink_id,length\nLINESTRING (0 0, 1 1),1e3\n")
	f.Fuzz(func(t *testing.T, text string) {
		table, err := Read("f", []byte(text), Options{})
		if err != nil {
			return
		}
		for row := range table.Rows() {
			for c := range table.Header {
				if value, _ := row.OptionalNumber(Column(c)); math.IsNaN(value) || math.IsInf(value, 0) {
					t.Errorf("read %g", value)
				}
			}
		}
	})
}
