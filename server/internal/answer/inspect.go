package answer

import (
	"fmt"
	"maps"
	"slices"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/inspect"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// An inspection is an answer that looks inside links.
type inspection struct {
	*Answer
	inside *inspect.Loading
	end    float64 // the engine's time, which may round differently from the settings'
}

// insideSection returns a section that needs the curves of some links. Price gives
// its cost from each link's, for a run that has reached some time.
func insideSection(what string, links map[int]bool, price func([]inspect.Effort, float64) admission.Cost, send func(inspection) error) *Section {
	costUntil := func(l *loading.Loading, end float64) admission.Cost { return price(linkEfforts(l, end), end) }
	return &Section{What: what, Record: slices.Collect(maps.Keys(links)), Cost: costUntil, Send: func(a *Answer) error {
		if a.Time() > a.Settings.Horizon {
			paid, due := costUntil(a.Loading, a.Settings.Horizon), costUntil(a.Loading, a.Time())
			if err := a.Job.Charge(what, admission.Cost{Bytes: max(due.Bytes-paid.Bytes, 0), Work: due.Work - paid.Work, Output: due.Output - paid.Output}); err != nil {
				return err
			}
		}
		run, err := a.recorded()
		if err != nil {
			return err
		}
		return send(inspection{a, inspect.New(run, a.Scenario.Network().Engine, a.First.Initial, a.First.Controls.Bottlenecks), run.Time()})
	}}
}

func linkEfforts(l *loading.Loading, end float64) []inspect.Effort {
	return inspect.Efforts(l.Scenario.Network().Engine, l.Scenario.Input(l.Settings), end)
}

// sendingBytes is the memory of messages that wait for their reader.
func sendingBytes(output float64) float64 {
	return min(output, (admission.SendAhead+3)*admission.MessageBytes)
}

// roundingSlack forgives the rounding in a time or position that a user computed.
const roundingSlack = 1 + 1e-9

// checkReached refuses a time that the run has not reached. Only the run can tell,
// since it may stop early or late.
func (in inspection) checkReached(list *faults.List, time float64, field string, indices ...any) {
	if time > in.end*roundingSlack {
		list.Add(fmt.Sprintf(field, indices...), "%g s is after the %g s that the run has reached", time, in.Time())
	}
}

func checkTimes(it scenario.Item, field string, times []float64) {
	for i, time := range times {
		if !quantity.Valid(time) {
			it.NotNegative(fmt.Sprintf("%s[%d]", field, i), time)
		}
	}
}
