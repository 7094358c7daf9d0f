// Package tntp reads the text format of Transportation Networks for Research.
package tntp

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

type reader struct{ *draft.Draft }

// Read fills in a draft from a TNTP network and the files beside it.
func Read(d *draft.Draft, network *draft.File) error {
	r := &reader{d}
	t, err := r.openTNTP(network, draft.BytesPerLink, draft.StartsWithDigit)
	if err != nil {
		return err
	}
	columns := tntpColumnsOf(t)
	r.readTNTPLinks(t, columns)
	zones, firstThru := t.tag("NUMBER OF ZONES"), t.tag("FIRST THRU NODE")
	if t.err != nil {
		return t.err
	}
	for i := range r.Nodes {
		n := &r.Nodes[i]
		number, _ := strconv.ParseFloat(n.ID, 64)
		n.NoThrough, n.Centroid = number < firstThru && firstThru > 1, number <= zones
	}
	for _, l := range r.Links {
		l.Doubtful = r.Nodes[l.From].NoThrough || r.Nodes[l.To].NoThrough
	}
	prefix, _, _ := strings.Cut("_"+network.Stem, "_net")
	prefix = strings.TrimPrefix(prefix, "_")
	r.Name = prefix
	if err := r.readTNTPNodes(prefix); err != nil {
		return err
	}
	if err := cmp.Or(r.convertTNTP(t), t.err); err != nil {
		return err
	}
	if !draft.Known(firstThru) {
		r.Note(draft.Assumed, "first_thru_node", "%s has no <FIRST THRU NODE>, so routes may pass through every node", t.name)
	}
	err = r.readTNTPDemand(prefix)
	r.ApplyCentroidRule()
	return err
}

// companions returns the network's own files of a kind, or else any of that kind.
func (r *reader) companions(prefix string, isKind func(*draft.File) bool) draft.Folder {
	all := r.Folder.Filter(func(f *draft.File) bool { return !f.Read && isKind(f) })
	if own := all.Filter(func(f *draft.File) bool { return strings.HasPrefix(f.Stem, prefix+"_") }); len(own) > 0 {
		return own.Nearest()
	}
	return all.Nearest()
}

// tntpColumns are positions in a row of links; -1 is none.
type tntpColumns struct {
	from, to, capacity, length, time, speed, lanes, toll, count int
	names                                                       []string // by position
}

var tntpNames = [...]*regexp.Regexp{
	regexp.MustCompile(`^(init|tail|from|anode$|a$)`),
	regexp.MustCompile(`^(term|head|to$|tonode|bnode$)`),
	regexp.MustCompile(`capacity|^cap$`),
	regexp.MustCompile(`^(length|dist)`),
	regexp.MustCompile(`time|^fft`),
	regexp.MustCompile(`^(ff|free|freeflow)?speed`),
	regexp.MustCompile(`^(num|number|no)?(of)?lanes`),
	regexp.MustCompile(`^toll`),
}

// tntpColumnsOf follows a header that names the first five columns, and otherwise
// the standard order.
func tntpColumnsOf(t *tntpText) tntpColumns {
	count, tabbed := 0, 0
	for at, line := range t.lines() {
		count, tabbed = max(count, len(splitFields(line, 5, 0))), max(tabbed, strings.Count(line, "\t")+1)
		if at.Line > t.bodyLine+20 {
			break
		}
	}
	// Tabs show a column that is empty throughout, which would shift those after it.
	countFor := func(names []string) int {
		if tabbed == len(names) {
			return max(count, tabbed)
		}
		return count
	}
	for _, header := range append(slices.Clone(t.headers), t.tags["originalheader"]) {
		cells := headerCells(header)
		var at [len(tntpNames)]int
		for i, name := range tntpNames {
			at[i] = slices.IndexFunc(cells, func(cell string) bool { return name.MatchString(table.Key(cell)) })
		}
		// Split at spaces, "Init node" would pass for two columns.
		spaced := slices.ContainsFunc(cells, func(cell string) bool { return table.Key(cell) == "node" || cell[0] == '(' })
		if !spaced && slices.Min(at[:5]) >= 0 && slices.Max(at[:5]) < count {
			return tntpColumns{at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7], countFor(cells), cells}
		}
	}
	standard := strings.Fields("init_node term_node capacity length free_flow_time b power speed toll link_type")
	return tntpColumns{0, 1, 2, 3, 4, 7, -1, 8, countFor(standard), standard}
}

// noteUnread names the columns that hold data and have no use.
func (r *reader) noteUnread(file string, c tntpColumns, filled, nonZero [mostFields]bool) {
	var weighty, others []string
	for i := range filled {
		if !filled[i] || slices.Contains([]int{c.from, c.to, c.capacity, c.length, c.time, c.speed, c.lanes, c.toll}, i) {
			continue
		}
		name := fmt.Sprintf("column %d", i+1)
		if i < len(c.names) {
			name = fmt.Sprintf("%.60s", strings.TrimSpace(c.names[i]))
		}
		if draft.Weighty(name) && nonZero[i] {
			weighty = append(weighty, name)
		} else {
			others = append(others, name)
		}
	}
	r.NoteUnread(file, "columns", weighty, others)
}

func (r *reader) readTNTPLinks(t *tntpText, c tntpColumns) {
	least := 1 + max(c.from, c.to, c.capacity, c.length, c.time)
	rows := 0
	var filled, nonZero [mostFields]bool
	for at, line := range t.lines() {
		fields := splitFields(line, least, c.count)
		if len(fields) < least {
			t.fail(at, "a link needs two nodes, capacity, length and free-flow time, but the line is %.60q", line)
			return
		}
		if len(fields) < c.count {
			r.Count(draft.Warning, "short_rows", "links with fewer fields than the others, read as lacking the last", at)
		}
		value := func(name string, column int) float64 {
			if column < 0 || column >= len(fields) {
				return math.NaN()
			}
			return t.amount(at, name, fields[column])
		}
		for i, field := range fields {
			filled[i], nonZero[i] = filled[i] || field != "", nonZero[i] || strings.Trim(field, "0.,") != ""
		}
		var tolls []draft.Toll
		if toll := value("toll", c.toll); toll > 0 {
			tolls = []draft.Toll{{Amount: toll, Class: draft.AllClasses}}
		}
		rows++
		r.Links = append(r.Links, &draft.Link{
			ID: strconv.Itoa(rows), Line: at.Line, Kind: draft.OtherRoad, Tolls: tolls,
			From: r.Node(t.id(at, fields[c.from])), To: r.Node(t.id(at, fields[c.to])),
			Capacity: value("capacity", c.capacity), Length: value("length", c.length),
			Time: value("free-flow time", c.time), Speed: value("speed", c.speed), Lanes: value("lanes", c.lanes),
		})
	}
	if declared := t.tag("NUMBER OF LINKS"); draft.Known(declared) && declared != float64(rows) {
		r.Note(draft.Warning, "link_count", "%s declares %g links but holds %d: is it whole?", t.name, declared, rows)
	}
	r.noteUnread(t.name, c, filled, nonZero)
	r.DropClosedLinks()
}
