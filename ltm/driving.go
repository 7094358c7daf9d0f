package ltm

import (
	"math"

	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// A vehicle that has entered a link has driven on it for its free-flow time, or for as long
// as it has been there. So a leg adds the integral of its count over the last free-flow
// time, and a point link adds its whole time for each vehicle.

// drivingTimes returns the free-flow time of the distance that each class has covered, in
// passenger car seconds.
func (r *Run) drivingTimes() []float64 {
	if r.drivenAt == r.steps+1 {
		return r.driven
	}
	trees, size := r.set.Trees, len(r.set.Legs)*len(r.demand.Columns)
	parts := make([]float64, len(trees)+len(r.sources))
	r.forEach(len(parts), size+1000*len(r.sources), func(w *worker, i int) {
		if i < len(trees) {
			parts[i] = r.departuresDriving(w, &trees[i])
		} else {
			parts[i] = r.queueDriving(r.sources[i-len(trees)])
		}
	})
	r.driven, r.drivenAt = make([]float64, r.network.Classes()), r.steps+1
	for i, tree := range trees {
		r.driven[r.set.Queues[tree.Queue].Class] += parts[i]
	}
	for i, q := range r.sources {
		class := r.set.Queues[q.id].Class
		r.driven[class] += parts[len(trees)+i]
		if q.initial != nil {
			inside := r.junctions[q.junction].approaches[q.approach].inside
			r.driven[class] += inside.driven(r.Time(), q.freeTime) * inside.byClass[class] / inside.initial
		}
	}
	return r.driven
}

func (r *Run) pointTime(t *routes.Turn) (time float64) {
	for _, link := range t.Via {
		time += r.network.FreeTime(int(link), int(t.Class))
	}
	return time
}

func (r *Run) departuresDriving(w *worker, tree *routes.Tree) (time float64) {
	last := r.demand.Columns[len(r.demand.Columns)-1].Start
	totals := r.demand.Totals(tree, w.blends[0])
	w.blends[0] = totals
	for i := tree.FirstLeg; i < tree.EndLeg; i++ {
		leg, cut := &r.set.Legs[i], r.demand.CutTime(i)
		turn, latest := &r.set.Turns[leg.Turn], r.Time()-leg.At
		switch {
		case cut <= 0 || latest <= 0:
			i += leg.Size - 1
		case min(cut, latest-turn.Onward) >= last: // all have come through
			time += (totals[leg.To-tree.FirstRow] - totals[leg.From-tree.FirstRow]) * (turn.Onward + r.pointTime(turn))
		default:
			for column := 0; column+1 < len(r.demand.Columns) && r.demand.Columns[column].Start < min(cut, latest); column++ {
				time += r.demand.Columns[column].Rate(leg.From, leg.To) * r.drivingByRate(column, turn, latest, cut)
			}
		}
	}
	return time
}

// drivingByRate returns the time that a leg adds for each vehicle a second of one column.
// Those that departed at latest take its turn now.
func (r *Run) drivingByRate(column int, turn *routes.Turn, latest, cut float64) float64 {
	start, end := r.demand.Columns[column].Start, min(r.demand.End(column), cut, latest)
	through := lesser(greater(latest-turn.Onward, start), end) // those before have left the link
	return (end-start)*r.pointTime(turn) + (through-start)*turn.Onward + (end-through)*(latest-(through+end)/2)
}

func (r *Run) queueDriving(q *queue) (time float64) {
	out := q.output()
	for i := range int32(len(q.legs)) {
		r.drivingSamples(&out, i, func(at, weight float64) { time += weight * out.count(i, at) })
	}
	return time
}

// drivingSamples gives the times at which to read a stepped queue's leg, and their weights:
// the trapezoid rule on the junction's rows.
func (r *Run) drivingSamples(out *output, index int32, sample func(at, weight float64)) {
	leg := &out.legs[index]
	turn, latest := &r.set.Turns[leg.Turn], r.Time()-leg.At
	start, end, rows := latest-turn.Onward, math.Min(latest, out.cutTime(index)), &out.past.rows
	if start >= end {
		sample(end, turn.Onward+r.pointTime(turn))
		return
	}
	weight := 0.0
	for row := out.momentAt(start).row; row < rows.End && *rows.At(row, 0) < end; row++ {
		if next := *rows.At(row, 0); next > start {
			sample(start, weight+(next-start)/2)
			start, weight = next, (next-start)/2
		}
	}
	sample(start, weight+(end-start)/2)
	sample(end, (end-start)/2+latest-end+r.pointTime(turn))
}
