package gmns

import (
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A movement is a turn that movement.csv allows.
type movement struct {
	at       draft.Where
	node     string
	in, out  *draft.Link // nil where either is not in the scenario
	kind     string
	lanes    []int   // of the approach
	capacity float64 // vehicles a second, or NaN
	signal   *draft.Timing
}

// mostLinksOfAnID bounds the search among links that share an id.
const mostLinksOfAnID = 16

// meeting returns the links of two ids that meet, if possible at the named node.
func (g *reader) meeting(inID, outID, node string) (in, out *draft.Link) {
	ins, outs := g.byID[inID], g.byID[outID]
	for _, a := range ins[:min(len(ins), mostLinksOfAnID)] {
		for _, b := range outs[:min(len(outs), mostLinksOfAnID)] {
			if a.To == b.From && (in == nil || g.Nodes[a.To].ID == node) {
				in, out = a, b
			}
		}
	}
	return in, out
}

// readMovements limits each approach that has movements to those.
func (g *reader) readMovements() error {
	err := g.OptionalTable("movement", [][]string{{"ib_link_id"}, {"ob_link_id"}}, func(t *table.Table) {
		id, node, in, out := t.Column("mvmt_id", "movement_id"), t.Column("node_id"), t.Column("ib_link_id"), t.Column("ob_link_id")
		kind, allowed, capacity, penalty := t.Column("type"), t.Column("allowed_uses"), t.Column("capacity"), t.Column("penalty")
		firstLane, lastLane := t.Column("start_ib_lane", "ib_lane"), t.Column("end_ib_lane")
		for row := range t.Rows() {
			m := &movement{
				at: draft.RowAt(t, row), node: row.OptionalID(node), kind: table.Key(draft.Clip(row.Text(kind))),
				lanes: laneRange(row, firstLane, lastLane), capacity: draft.Amount(row, t, capacity) * g.Options.CapacityFactor / draft.Hour,
			}
			g.movements[row.OptionalID(id)] = m
			g.addMovement(m, row.ID(in), row.ID(out), g.uses.admit(row.Text(allowed)))
			if delay, _ := row.OptionalNumber(penalty); delay > 0 {
				g.Count(draft.LeftOut, "turn_penalties", "turn penalties", m.at)
			}
		}
	})
	governed := make([]bool, len(g.Nodes))
	for _, l := range g.Links {
		slices.Sort(l.Exits)
		governed[l.To] = governed[l.To] || l.Exits != nil
	}
	for _, l := range g.Links {
		if governed[l.To] && l.Exits == nil {
			g.Count(draft.Assumed, "free_approaches", "approaches with no movement at a node that has some, left free to turn", g.At(l))
		}
	}
	return err
}

func (g *reader) addMovement(m *movement, inID, outID string, admitted bool) {
	ins, inListed := g.byID[inID]
	outs, outListed := g.byID[outID]
	in, out := g.meeting(inID, outID, m.node)
	switch {
	case !inListed || !outListed:
		g.Count(draft.Warning, "unknown_movements", "movements that name an unknown link and were passed over", m.at)
		return
	case len(ins) == 0 || len(outs) == 0:
		return
	case in == nil:
		g.Count(draft.Warning, "broken_movements", "movements whose links do not meet, passed over", m.at)
		return
	case m.node != "" && m.node != g.Nodes[in.To].ID:
		g.Count(draft.Repaired, "movement_nodes", "movements that name the wrong node, put where their links meet", m.at)
	}
	m.node = g.Nodes[in.To].ID
	if in.Exits == nil {
		in.Exits = []int{}
	}
	if admitted {
		m.in, m.out = in, out
		in.Exits = append(in.Exits, out.Road)
		g.turns[in] = append(g.turns[in], m)
	}
}

// laneRange returns the lanes from first to last. Left pockets count down from -1,
// and no lane is 0.
func laneRange(row table.Row, firstColumn, lastColumn table.Column) []int {
	first, ok := row.OptionalNumber(firstColumn)
	if !ok {
		return nil
	}
	last, ok := row.OptionalNumber(lastColumn)
	if !ok {
		last = first
	}
	const most = 20
	if min(first, last) < -most || max(first, last) > most {
		row.Fail("lane numbers must be from %d to %d", -most, most)
		return nil
	}
	var lanes []int
	for lane := int(min(first, last)); lane <= int(max(first, last)); lane++ {
		if lane != 0 {
			lanes = append(lanes, lane)
		}
	}
	return lanes
}
