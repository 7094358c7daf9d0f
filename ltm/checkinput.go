package ltm

import (
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/junction"
)

// check covers all but the demand.
func (in *Input) check(routes *Routes) error {
	var faults faultList
	n, options := routes.network, faults.about("options", 0)
	options.positive("time_step_s", in.Options.Step)
	options.notNegative("cohort_span_s", in.Options.CohortSpan)
	options.notNegative("threads", float64(in.Options.Threads))
	if model := in.Options.Junction; model != junction.General && model != junction.CriticalLevel {
		options("junction_model", fmt.Sprintf("there is no model %d", model))
	}
	if share := in.Options.MinorTurnShare; !(share >= 0 && share <= 1) {
		options("minor_turn_share", fmt.Sprintf("must be from 0 to 1, not %g", share))
	}
	for i, turn := range in.TurnCapacities {
		report := faults.about("turn capacity", i)
		if n.checkLink(turn.From, report) && n.checkLink(turn.To, report) && n.links[turn.From].To != n.links[turn.To].From {
			report("to_link", fmt.Sprintf("link %d does not start where link %d ends", turn.To, turn.From))
		}
		report.positive("capacity_vps", turn.Capacity)
	}
	if shortest := math.Ldexp(in.Options.Step, -finestLevel); shortest > PointTime &&
		slices.ContainsFunc(n.roads, func(r road) bool { return !r.point && min(r.forward, r.backward) < shortest }) {
		options("time_step_s", "is over a million times the time to cross some link")
	}
	for _, link := range in.Options.Record {
		n.checkLink(link, options)
	}
	in.Controls.check(n, &faults)
	seen := map[int]bool{}
	for i, state := range in.Initial {
		report := faults.about("initial link", i)
		if !n.checkLink(state.Link, report) {
			continue
		}
		checkOnce(seen, state.Link, report)
		state.Check(n.links[state.Link], report)
		for _, s := range state.Shares {
			if s.Route < 0 || s.Route >= routes.Len() ||
				!n.roads[state.Link].point && routes.set.OnLink(s.Route, state.Link, s.Pass) == none {
				report("routes", fmt.Sprintf("route %d makes no pass %d over link %d", s.Route, s.Pass, state.Link))
			}
		}
	}
	return faults.err()
}

func (d *Demand) checkShape(routes int) error {
	var faults faultList
	if d.Intervals < 0 || len(d.Rates) != routes*d.Intervals {
		return fmt.Errorf("ltm: demand has %d rates for %d routes and %d intervals", len(d.Rates), routes, d.Intervals)
	}
	if d.Intervals > 0 {
		faults.about("demand", 0).positive("interval_s", d.Interval)
	}
	return faults.err()
}

func (d *Demand) checkRates() error {
	var faults faultList
	for i, rate := range d.Rates {
		if !quantity.Valid(rate) {
			faults.about("route", i/d.Intervals)("rates_vps", quantity.Fault(rate))
		}
	}
	return faults.err()
}
