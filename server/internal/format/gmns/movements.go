package gmns

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A movement is a turn that movement.csv allows.
type movement struct {
	draft.Turn // without links where either is not in the scenario
	id, node   string
	served     bool          // by a phase of the plan that runs
	onRed      *draft.Timing // the greens of the phases in which it may turn on red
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
	ins, outs := []string{"ib_link_id", "in_link_id", "from_link_id"}, []string{"ob_link_id", "out_link_id", "to_link_id"}
	err := g.OptionalTable("movement", [][]string{ins, outs}, func(t *table.Table) {
		id, node, in, out := t.Column("mvmt_id", "movement_id"), t.Column("node_id"), t.Column(ins...), t.Column(outs...)
		kind, allowed, capacity, penalty := t.Column("type"), t.Column("allowed_uses"), t.Column("capacity"), amounts(t, t.Column("penalty"))
		firstLane, lastLane, control := t.Column("start_ib_lane", "ib_lane"), t.Column("end_ib_lane"), t.Column("ctrl_type")
		for row := range t.Rows() {
			m := &movement{id: row.OptionalID(id), node: row.OptionalID(node), Turn: draft.Turn{
				At: draft.RowAt(t, row), Kind: table.Key(draft.Clip(row.Text(kind))), Lanes: laneRange(row, firstLane, lastLane),
				Capacity: draft.Amount(row, t, capacity) * g.Options.CapacityFactor / draft.Hour, Penalty: draft.Or(draft.Amount(row, t, penalty), 0),
			}}
			g.movements = append(g.movements, m)
			g.placeMovement(m, row.ID(in), row.ID(out), g.uses.judge(row.Text(allowed)))
			if namesSignal(draft.Words(draft.Clip(row.Text(control)))) && m.In != nil {
				g.Nodes[m.In.To].Signalised = true
			}
		}
	})
	governed := make([]bool, len(g.Nodes))
	for _, l := range g.Links {
		governed[l.To] = governed[l.To] || l.Exits != nil
	}
	for _, l := range g.Links {
		if governed[l.To] && l.Exits == nil {
			g.Count(draft.Assumed, "free_approaches", "approaches with no movement at a node that has some, left free to turn", g.At(l))
		}
	}
	return err
}

func (g *reader) placeMovement(m *movement, inID, outID string, a access) {
	ins, inListed := g.byID[inID]
	outs, outListed := g.byID[outID]
	in, out := g.meeting(inID, outID, m.node)
	switch {
	case !inListed || !outListed:
		g.Count(draft.Warning, "unknown_movements", "movements that name an unknown link and were passed over", m.At)
		return
	case len(ins) == 0 || len(outs) == 0:
		return
	case in == nil:
		g.Count(draft.Warning, "broken_movements", "movements whose links do not meet, passed over", m.At)
		return
	case m.node != "" && m.node != g.Nodes[in.To].ID:
		g.Count(draft.Repaired, "movement_nodes", "movements that name the wrong node, put where their links meet", m.At)
	}
	m.node = g.Nodes[in.To].ID
	if in.Exits == nil {
		in.Exits = []int{}
	}
	if a.closed {
		return
	}
	m.In, m.Out = in, out
	if slices.ContainsFunc(a.barred, func(class int) bool { return !slices.Contains(in.Barred, class) && !slices.Contains(out.Barred, class) }) {
		g.Count(draft.Warning, "class_turns", "movements for some classes only, left open to all", m.At)
	}
}

// addTurns hands the movements to the draft, once they have their greens.
func (g *reader) addTurns() {
	ofApproach := map[*draft.Link][]*draft.Timing{}
	for _, m := range g.movements {
		if m.Signal != nil && len(ofApproach[m.In]) < mostPhases {
			ofApproach[m.In] = append(ofApproach[m.In], m.Signal)
		}
	}
	for _, m := range g.movements {
		if m.In == nil || g.rows[m.Out] == nil {
			continue
		}
		if m.Signal == nil && m.onRed != nil {
			m.Signal = cmp.Or(draft.Union(ofApproach[m.In]), m.onRed)
			g.Count(draft.Assumed, "red_only_turns", "turns listed only as turns on red, which move in the greens of their approach", m.At)
		}
		if m.served && m.Signal == nil {
			g.Count(draft.Warning, "unserved_movements", "movements closed, as their phases have no green", m.At)
			continue
		}
		g.AddTurn(&m.Turn)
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
