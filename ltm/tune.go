package ltm

import (
	"fmt"
	"os"
	"strconv"
)

func envFloat(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return f
	}
	return v
}

var tuneSteps, tuneCohorts = envFloat("TS", 30), envFloat("TC", 30)

func (r *Run) Debug() string {
	w, legs, feeds, queued, cells, cohorts, fine, turns, deps := 0, 0, 0, 0, 0, 0, 0, 0, 0
	var levels [10]int
	for _, j := range r.stepped {
		levels[min(j.level, 9)]++
		turns += j.turnCount << j.level
		for q := range j.allQueues {
			if q.delay > 1e-3 {
				queued++
				break
			}
		}
	}
	for _, q := range r.sources {
		w, legs, feeds, cells, cohorts = w+len(q.commodities), legs+len(q.legs), feeds+len(q.feeds), cells+q.newest*len(q.commodities), cohorts+q.newest
		if !q.manyStreams {
			fine += q.newest
		}
		for _, d := range q.departures {
			deps += len(d.slots)
		}
	}
	return fmt.Sprint("junctions ", r.layout.Count, " stepped ", len(r.stepped), " queued ", queued, " levels ", levels, " queues ", len(r.sources), " turnsteps ", turns, " width ", w, " legs ", legs, " feeds ", feeds, " cohorts ", cohorts, " fine ", fine, " cellsM ", cells/1e6, " deps ", deps, " | rows ", len(r.set.Rows), " olegs ", len(r.set.Legs), " cols ", len(r.demand.Columns), " turns ", len(r.set.Turns))
}
