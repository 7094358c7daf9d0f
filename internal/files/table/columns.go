package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// cutLength is the longest name of a column in a shapefile.
const cutLength = 10

// Key reduces a name to its letters and digits in lower case, so that "From Node ID"
// and "from_node_id" are the same.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Column returns the column with the first of the names that the header has, or
// Absent. The exact spelling wins over one with the same Key, and a whole name over
// one cut to ten letters. Columns that match equally well are read as one, and a row
// in which they differ is an error.
func (t *Table) Column(names ...string) Column {
	found := t.find(names)
	if found == nil {
		return Absent
	}
	if len(found) > 1 {
		t.twins[found[0]] = found[1:]
	}
	return found[0]
}

func (t *Table) find(names []string) []Column {
	for _, name := range names {
		similar := t.columns[Key(name)]
		if len(similar) > 1 {
			if exact := t.spelt(name); exact != nil {
				return exact
			}
		}
		if similar != nil {
			return similar
		}
	}
	for _, name := range names {
		// A cut between words leaves another name: free_speed is not free_speed_kmh.
		if len(name) > cutLength && name[cutLength] != '_' {
			if cut := t.spelt(name[:cutLength]); cut != nil {
				return cut
			}
		}
	}
	return nil
}

func (t *Table) spelt(name string) (found []Column) {
	for _, c := range t.columns[Key(name)] {
		if strings.EqualFold(t.Header[c], name) {
			found = append(found, c)
		}
	}
	return found
}

func (t *Table) missing(required [][]string) []string {
	for _, names := range required {
		if t.find(names) == nil {
			return names[:min(len(names), 3)]
		}
	}
	return nil
}

// Unread is a column that holds data, none of which was read.
type Unread struct {
	Column  Column
	Name    string // as written, or "column 3" if it has none
	Example string // its first value
	Varies  bool   // it holds different values
	AllZero bool
}

// Ignore counts columns as read, for those whose data is known from elsewhere.
func (t *Table) Ignore(columns ...Column) {
	for _, c := range columns {
		if c != Absent {
			t.read[c] = true
		}
	}
}

// Unread lists the columns with data of which no Row has given a cell so far.
func (t *Table) Unread() []Unread {
	var unread []Unread
	for c, name := range t.Header {
		if name == "" {
			name = fmt.Sprintf("column %d", c+1)
		}
		if !t.read[c] {
			unread = append(unread, Unread{Column: Column(c), Name: name, AllZero: true})
		}
	}
	var cells []string
	for s, problem := t.body, ""; unread != nil && s.text != ""; {
		if cells, problem = s.next(cells[:0]); problem != "" {
			break
		}
		if t.holdsNoData(cells) {
			continue
		}
		for i := 0; i < len(unread) && int(unread[i].Column) < len(cells); i++ {
			unread[i].add(cells[unread[i].Column])
		}
	}
	return slices.DeleteFunc(unread, func(u Unread) bool { return u.Example == "" })
}

func (u *Unread) add(cell string) {
	if u.Varies && !u.AllZero || isMissing(cell) {
		return
	}
	if u.Example == "" {
		u.Example = cell
	}
	u.Varies = u.Varies || cell != u.Example
	u.AllZero = u.AllZero && strings.Trim(cell, "0.,") == ""
}
