package server

import (
	"fmt"
	"maps"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/inspect"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// An inspection is an answer that looks inside links.
type inspection struct {
	*answer
	inside *inspect.Loading
	end    float64 // the engine's time, which may round differently from the settings'
}

// insideSection returns a section that needs the curves of some links. Price gives
// its cost from each link's, for a run that has reached some time.
func insideSection(what string, links map[int]bool, price func([]inspect.Effort, float64) cost, send func(inspection) error) *section {
	costUntil := func(l *loading, end float64) cost { return price(l.efforts(end), end) }
	return &section{what: what, record: slices.Collect(maps.Keys(links)), cost: costUntil, send: func(a *answer) error {
		if a.time() > a.settings.Horizon {
			paid, due := costUntil(a.loading, a.settings.Horizon), costUntil(a.loading, a.time())
			if err := a.job.charge(what, cost{max(due.bytes-paid.bytes, 0), due.work - paid.work, due.output - paid.output}); err != nil {
				return err
			}
		}
		run, err := a.recorded()
		if err != nil {
			return err
		}
		return send(inspection{a, inspect.New(run, a.scenario.Network().Engine, a.first.Initial, a.first.Controls.Bottlenecks), run.Time()})
	}}
}

func (l *loading) efforts(end float64) []inspect.Effort {
	return inspect.Efforts(l.scenario.Network().Engine, l.scenario.Input(l.settings), end)
}

// sendingBytes is the memory of messages that wait for their reader.
func sendingBytes(output float64) float64 { return min(output, (sendAhead+3)*messageBytes) }

// roundingSlack forgives the rounding in a time or position that a user computed.
const roundingSlack = 1 + 1e-9

// checkReached refuses a time that the run has not reached. Only the run can tell,
// since it may stop early or late.
func (in inspection) checkReached(list *faults.List, time float64, field string, indices ...any) {
	if time > in.end*roundingSlack {
		list.Add(fmt.Sprintf(field, indices...), "%g s is after the %g s that the run has reached", time, in.time())
	}
}

func checkTimes(it scenario.Item, field string, times []float64) {
	for i, time := range times {
		if !ltm.ValidRate(time) {
			it.NotNegative(fmt.Sprintf("%s[%d]", field, i), time)
		}
	}
}
