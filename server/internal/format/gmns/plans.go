package gmns

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A plan is a row of signal_timing_plan.csv with all that refers to it.
type plan struct {
	at           draft.Where
	controller   string
	window       *draft.Window
	cycle        float64 // NaN for an actuated plan
	phases       []*phase
	coordination []coordination
}

type phase struct {
	at                      draft.Where
	number                  float64
	minGreen, maxGreen      float64
	extension               float64
	clearance               float64
	ring, barrier, position float64 // NaN where blank
	movements, onRed        []*movement
}

type coordination struct {
	controller string
	phase      float64
	reference  string
	offset     float64
}

// mostPhases is above the 32 that the specification numbers.
const mostPhases = 128

func (g *reader) readPlans() ([]*plan, error) {
	var plans []*plan
	byID := map[string]*plan{}
	if err := g.OptionalTable("signal_timing_plan", [][]string{{"timing_plan_id"}}, func(t *table.Table) {
		id, controller, cycle := t.Column("timing_plan_id"), t.Column("controller_id", "node_id"), t.Column("cycle_length")
		windowOf := g.windows(t)
		for row := range t.Rows() {
			p := &plan{at: draft.RowAt(t, row), controller: row.OptionalID(controller), window: windowOf(row), cycle: draft.Amount(row, t, cycle)}
			if p.controller == "" {
				p.controller = "of plan " + row.ID(id)
			}
			if byID[row.ID(id)] != nil {
				row.Fail("timing_plan_id %.40q is used twice", row.Text(id))
			}
			byID[row.ID(id)] = p
			plans = append(plans, p)
		}
	}); err != nil || plans == nil {
		return nil, err
	}
	phases, err := g.readPhases(byID)
	if err != nil {
		return nil, err
	}
	if err := g.readPhaseMovements(phases); err != nil {
		return nil, err
	}
	return plans, g.readCoordination(byID)
}

func (g *reader) readPhases(plans map[string]*plan) (map[string]*phase, error) {
	phases := map[string]*phase{}
	return phases, g.OptionalTable("signal_timing_phase", [][]string{{"timing_phase_id"}, {"timing_plan_id"}}, func(t *table.Table) {
		id, planID := t.Column("timing_phase_id"), t.Column("timing_plan_id")
		for row := range t.Rows() {
			value := func(names ...string) float64 { return draft.Amount(row, t, t.Column(names...)) }
			ph := &phase{
				at: draft.RowAt(t, row), number: value("signal_phase_num", "phase_num"),
				minGreen: value("min_green"), maxGreen: value("max_green"), extension: value("extension"),
				clearance: draft.Or(value("clearance"), 0),
				ring:      value("ring"), barrier: value("barrier"), position: value("position"),
			}
			// A phase for pedestrians alone lasts as long as they need.
			walk := value("walk_time") + draft.Or(value("ped_clearance"), 0)
			if !draft.Known(ph.minGreen) && !draft.Known(ph.maxGreen) {
				ph.minGreen = walk
			}
			switch p := plans[row.ID(planID)]; {
			case p == nil:
				row.Fail("timing_plan_id %.40q is not in the table of plans", row.Text(planID))
			case phases[row.ID(id)] != nil:
				row.Fail("timing_phase_id %.40q is used twice", row.Text(id))
			case len(p.phases) == mostPhases:
				row.Fail("the plan has over %d phases", mostPhases)
			default:
				phases[row.ID(id)] = ph
				p.phases = append(p.phases, ph)
			}
		}
	})
}

func (g *reader) readPhaseMovements(phases map[string]*phase) error {
	movements := map[string]*movement{}
	for _, m := range g.movements {
		movements[m.id] = m
	}
	return g.OptionalTable("signal_phase_mvmt", [][]string{{"mvmt_id", "movement_id"}}, func(t *table.Table) {
		phaseID, movementID, protection := t.Column("timing_phase_id"), t.Column("mvmt_id", "movement_id"), t.Column("protection")
		for row := range t.Rows() {
			at, how := draft.RowAt(t, row), table.Key(row.Text(protection))
			switch ph, m := phases[row.OptionalID(phaseID)], movements[row.OptionalID(movementID)]; {
			case row.OptionalID(movementID) == "": // a crosswalk
			case ph == nil || m == nil:
				g.Count(draft.Warning, "unknown_phases", "rows that name an unknown timing phase or movement and were passed over", at)
			case how == "rtor":
				g.Count(draft.LeftOut, "turns_on_red", "turns on red", at)
				ph.onRed = append(ph.onRed, m)
			default:
				ph.movements = append(ph.movements, m)
				if how == "permitted" && m.In != nil {
					g.Count(draft.Assumed, "permitted_turns", "permitted movements, served as if protected", at)
				}
			}
		}
	})
}

func (g *reader) readCoordination(plans map[string]*plan) error {
	return g.OptionalTable("signal_coordination", [][]string{{"timing_plan_id"}}, func(t *table.Table) {
		planID, controller := t.Column("timing_plan_id"), t.Column("controller_id")
		phase, reference, offset := t.Column("coord_phase"), t.Column("coord_ref_to"), t.Column("offset")
		for row := range t.Rows() {
			p := plans[row.ID(planID)]
			if p == nil {
				row.Fail("timing_plan_id %.40q is not in the table of plans", row.Text(planID))
				return
			}
			p.coordination = append(p.coordination, coordination{
				controller: cmp.Or(row.OptionalID(controller), p.controller), phase: draft.Amount(row, t, phase),
				reference: table.Key(row.Text(reference)), offset: draft.Or(draft.Amount(row, t, offset), 0),
			})
		}
	})
}

// applyPlans times the movements by each controller's plan at time 0. Failing that
// it takes a plan without times, and then any.
func (g *reader) applyPlans(plans []*plan) error {
	rank := func(p *plan) int {
		switch {
		case p.window == nil:
			return 1
		case p.window.Spans(g.Start, 1) != nil:
			return 2
		}
		return 0
	}
	chosen := map[string]*plan{}
	for _, p := range plans {
		if best := chosen[p.controller]; len(p.phases) > 0 && (best == nil || rank(p) > rank(best)) {
			chosen[p.controller] = p
		}
	}
	for _, p := range plans {
		if len(p.phases) == 0 {
			g.Count(draft.Warning, "empty_plans", "signal plans without phases, passed over", p.at)
		}
		if chosen[p.controller] != p {
			continue
		}
		if rank(p) == 0 {
			g.Count(draft.Warning, "plan_times", "signal plans used although they are for another time (see --start-time and --day)", p.at)
		}
		g.Count(draft.Assumed, "signal_plans", "signal plans, each run throughout with its clearances as red", p.at)
		for _, part := range g.separate(p) {
			if err := g.timePlan(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// separate splits a plan where its phase numbers start again for other nodes: the
// rest belongs to another controller, which the plan's coordination rows name.
func (g *reader) separate(p *plan) []*plan {
	again := -1
	for i, ph := range p.phases {
		if again < 0 && slices.ContainsFunc(p.phases[:i], func(earlier *phase) bool { return earlier.number == ph.number }) {
			again = i
		}
	}
	other := slices.IndexFunc(p.coordination, func(c coordination) bool { return c.controller != p.controller })
	if again < 0 {
		return []*plan{p}
	}
	own, rest := *p, *p
	own.phases, rest.phases = p.phases[:again], p.phases[again:]
	ownNodes, restNodes := own.nodes(), rest.nodes()
	elsewhere := false
	for node := range ownNodes {
		elsewhere = elsewhere || !restNodes[node]
	}
	if !elsewhere || len(restNodes) == 0 && other < 0 {
		return []*plan{p} // one junction serves a phase twice
	}
	rest.coordination = nil
	if other >= 0 {
		rest.controller, rest.coordination = p.coordination[other].controller, p.coordination[other:]
	}
	// The other controller's movements may point at this one's phase of the same number.
	for _, ph := range own.phases {
		if twin := rest.phase(ph.number); twin != nil {
			ph.movements = slices.DeleteFunc(ph.movements, func(m *movement) bool {
				if restNodes[m.node] {
					twin.movements = append(twin.movements, m)
				}
				return restNodes[m.node]
			})
		}
	}
	g.Count(draft.Repaired, "shared_plans", "signal plans that hold another controller's phases, split in two", rest.phases[0].at)
	return append([]*plan{&own}, g.separate(&rest)...)
}

func (p *plan) nodes() map[string]bool {
	nodes := map[string]bool{}
	for _, ph := range p.phases {
		for _, m := range ph.movements {
			nodes[m.node] = true
		}
	}
	return nodes
}

func (p *plan) phase(number float64) *phase {
	if i := slices.IndexFunc(p.phases, func(ph *phase) bool { return ph.number == number }); i >= 0 {
		return p.phases[i]
	}
	return nil
}
