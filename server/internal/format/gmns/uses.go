package gmns

import (
	"iter"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

// uses holds the names, as table.Key leaves them, under which the wanted traffic
// may use a link.
type uses map[string]bool

var (
	carUses = strings.Fields("auto autos automobile car cars sov drive driving motor motorized motorised motorvehicle " +
		"vehicle passenger passengercar pc a c p")
	otherUses = strings.Fields("walk walking pedestrian ped foot w bike bicycle cycle b bus transit rail railway tram " +
		"aeroway truck trk hov hov2 hov3 parking shoulder none closed")
)

func (g *reader) readUses() error {
	g.uses = uses{"all": true}
	wanted := g.Options.Uses
	if len(wanted) == 0 {
		wanted = carUses
	}
	for _, use := range wanted {
		g.uses[table.Key(use)] = true
	}
	within := map[string][]string{} // the groups that hold each use
	if err := g.OptionalTable("use_group", [][]string{{"use_group"}, {"uses"}}, func(t *table.Table) {
		for row := range t.Rows() {
			group := table.Key(row.Text(t.Column("use_group")))
			for use := range eachUse(row.Text(t.Column("uses"))) {
				within[use] = append(within[use], group)
			}
		}
	}); err != nil {
		return err
	}
	// Groups may hold groups.
	var pending []string
	for use := range g.uses {
		pending = append(pending, use)
	}
	for i := 0; i < len(pending); i++ {
		for _, group := range within[pending[i]] {
			if !g.uses[group] {
				g.uses[group] = true
				pending = append(pending, group)
			}
		}
	}
	for _, use := range otherUses {
		g.uses.know(use)
	}
	for use, groups := range within {
		g.uses.know(use)
		for _, group := range groups {
			g.uses.know(group)
		}
	}
	if len(g.Options.Uses) > 0 {
		for _, use := range carUses {
			g.uses.know(use)
		}
	}
	return g.OptionalTable("use_definition", [][]string{{"use"}}, func(t *table.Table) {
		for row := range t.Rows() {
			g.uses.know(table.Key(row.Text(t.Column("use"))))
		}
	})
}

// know records a use as one that exists, wanted or not.
func (u uses) know(use string) {
	if !u[use] {
		u[use] = false
	}
}

func eachUse(cell string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for use := range strings.FieldsFuncSeq(table.CleanID(cell), func(r rune) bool { return strings.ContainsRune(",;|/ ", r) }) {
			if key := table.Key(use); key != "" && !yield(key) {
				return
			}
		}
	}
}

// judge says whether a list names the wanted traffic, and whether it names any known use.
func (u uses) judge(cell string) (wanted, understood bool) {
	if u[table.Key(cell)] {
		return true, true
	}
	for use := range eachUse(cell) {
		isWanted, isKnown := u[use]
		wanted, understood = wanted || isWanted, understood || isKnown
	}
	return wanted, understood
}

// admit is true unless a list names known uses and not the wanted one.
func (u uses) admit(cell string) bool {
	wanted, understood := u.judge(cell)
	return wanted || !understood
}
