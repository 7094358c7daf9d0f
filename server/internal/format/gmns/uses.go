package gmns

import (
	"maps"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// uses knows the words of allowed_uses, as table.Key leaves them.
type uses struct {
	known   map[string]bool
	groups  map[string][]string // those that hold each use
	letters map[rune]string     // the use that a mode's letter stands for
	// byClass has the words that let each class pass, and asked those of the option.
	byClass []map[string]bool
	asked   map[string]bool
	judged  map[string]access // by cell
}

// An access is who may use a link, lane or movement.
type access struct {
	barred     []int // classes
	closed     bool  // to all of them
	named      bool  // the cell names some of them
	understood bool  // it names a known use
}

var (
	busWords   = []string{"bus", "coach", "transit"}
	otherWords = []string{"all", "parking", "shoulder", "none", "closed"}
)

func (g *reader) readUses() error {
	u := &uses{
		known: map[string]bool{}, groups: map[string][]string{}, judged: map[string]access{},
		letters: map[rune]string{'a': "auto", 'c': "car", 'p': "passenger", 't': "transit", 'w': "walk", 'b': "bike"},
	}
	g.uses = u
	for _, word := range slices.Concat(append(demand.Words[:], otherWords)...) {
		u.known[word] = true
	}
	if err := g.SpareTable("use_group", [][]string{{"use_group"}, {"uses"}}, func(t *table.Table) {
		for row := range t.Rows() {
			group := table.Key(row.Text(t.Column("use_group")))
			u.known[group] = true
			for _, use := range splitUses(row.Text(t.Column("uses"))) {
				key := table.Key(use)
				u.known[key], u.groups[key] = true, append(u.groups[key], group)
			}
		}
	}); err != nil {
		return err
	}
	// AequilibraE's own table of modes has the same content under other names.
	names := []string{"use", "mode_name"}
	define := func(t *table.Table) {
		use, letter, pce := t.Column(names...), t.Column("mode_id"), amounts(t, t.Column("pce"))
		t.Ignore(t.Column("persons_per_vehicle", "ppv"))
		for row := range t.Rows() {
			key := table.Key(row.Text(use))
			u.known[key], g.demand.PCEs[key] = true, draft.Or(draft.Amount(row, t, pce), 0)
			if id := []rune(row.Text(letter)); len(id) == 1 {
				u.letters[id[0]] = key
			}
		}
	}
	if err := g.SpareTable("mode", [][]string{{"mode_id"}, names}, define); err != nil {
		return err
	}
	return g.SpareTable("use_definition", [][]string{names}, define)
}

func splitUses(cell string) []string {
	return strings.FieldsFunc(table.CleanID(cell), func(r rune) bool { return strings.ContainsRune(",;|/ ", r) })
}

// wordsOf returns the uses that a cell names. A word such as "ct" is a letter for each.
func (u *uses) wordsOf(cell string) (words []string) {
	if key := table.Key(cell); u.known[key] && len(key) > 1 {
		return []string{key}
	}
	for _, word := range splitUses(cell) {
		key := table.Key(word)
		if key == "" {
			continue
		}
		words = append(words, key)
		if u.known[key] && len(key) > 1 || strings.ContainsFunc(word, func(r rune) bool { return u.letters[r] == "" }) {
			continue
		}
		for _, letter := range word {
			words = append(words, string(letter), u.letters[letter])
		}
	}
	return words
}

// withGroups returns some uses and all groups that hold them, or hold those groups.
func (u *uses) withGroups(names ...[]string) map[string]bool {
	found := map[string]bool{}
	for pending := slices.Concat(names...); len(pending) > 0; pending = pending[1:] {
		if key := table.Key(pending[0]); !found[key] && key != "" {
			found[key], u.known[key] = true, true
			pending = append(pending, u.groups[key]...)
		}
	}
	return found
}

// settleUses decides which words let each class pass, given all that the links say.
// A class that no link names goes where cars go.
func (g *reader) settleUses(cells map[string]bool) {
	// A letter means what the files define, or else what letters says.
	u, cars := g.uses, slices.DeleteFunc(slices.Clone(demand.Words[demand.Car]), func(word string) bool { return len(word) == 1 })
	for _, name := range g.demand.ModeNames() {
		u.known[table.Key(name)] = true
	}
	mentioned := map[string]bool{}
	for cell := range cells {
		for _, word := range u.wordsOf(cell) {
			mentioned[word] = true
		}
	}
	modes := g.demand.Classes()
	if len(modes) == 0 {
		modes = []*demand.Mode{{Names: []string{"car"}}}
	}
	for _, m := range modes {
		names, family := m.Names, m.Family()
		isBus := func(word string) bool { return slices.Contains(busWords, table.Key(word)) }
		switch {
		case family == demand.Heavy && slices.ContainsFunc(names, isBus):
			names = slices.Concat(names, busWords)
		case family == demand.Heavy:
			names = slices.Concat(names, slices.DeleteFunc(slices.Clone(demand.Words[family]), isBus))
		}
		own := u.withGroups(names)
		isMentioned := slices.ContainsFunc(slices.Collect(maps.Keys(own)), func(word string) bool { return mentioned[word] })
		if family == demand.Car || family == demand.SpecialCar || !isMentioned {
			own = u.withGroups(names, cars)
		}
		own["all"] = true
		u.byClass = append(u.byClass, own)
	}
	if len(g.Options.Uses) > 0 {
		u.asked = u.withGroups(g.Options.Uses, []string{"all"})
	}
}

// judge reads a list of allowed uses. One without a known use allows all.
func (u *uses) judge(cell string) access {
	a, seen := u.judged[cell]
	if seen {
		return a
	}
	words := u.wordsOf(cell)
	namesAny := func(set map[string]bool) bool {
		return slices.ContainsFunc(words, func(word string) bool { return set[word] })
	}
	if a.understood = namesAny(u.known); a.understood {
		for class, own := range u.byClass {
			if !namesAny(own) {
				a.barred = append(a.barred, class)
			}
		}
		a.closed = len(a.barred) == len(u.byClass)
		if a.closed {
			a.barred = nil
		}
		if u.asked != nil {
			a.closed = !namesAny(u.asked)
		}
		a.named = !a.closed
	}
	u.judged[cell] = a
	return a
}

// block adds the classes that a list names to those that are barred.
func (u *uses) block(a access, cell string) access {
	if cell == "" {
		return a
	}
	blocked, barred := u.judge(cell), a.barred
	a.barred = nil
	for class := range u.byClass {
		if slices.Contains(barred, class) || blocked.named && !slices.Contains(blocked.barred, class) {
			a.barred = append(a.barred, class)
		}
	}
	a.closed = a.closed || len(a.barred) == len(u.byClass)
	return a
}

// readLanes counts each link's travel lanes, for links that do not give the number.
// Turn pockets, which count down from -1, are none.
func (g *reader) readLanes() error {
	return g.SpareTable("lane", [][]string{{"link_id", "road_link_id"}}, func(t *table.Table) {
		link, allowed, number := t.Column("link_id", "road_link_id"), t.Column("allowed_uses"), t.Column("lane_num", "lane_number")
		counts := map[string]float64{}
		for row := range t.Rows() {
			id, isPocket := row.OptionalID(link), strings.HasPrefix(row.Text(number), "-")
			if !g.uses.judge(row.Text(allowed)).closed && !isPocket {
				counts[id]++
			}
		}
		if t.Err() == nil {
			g.laneCount = counts
		}
	})
}
