package ltm

import "slices"

// A delayTable gives the time spent queueing as a function of the time at which
// free flow reaches an exit. It is piecewise linear with jumps, and 0 outside.
type delayTable struct {
	corners []delayCorner
	index   []int32 // by equal slice of the corners' time: the corner before it
	scale   float64 // slices a second
}

type delayCorner struct{ time, delay, slope float64 }

// newDelayTable matches each arrival with the departure of the same count. Its
// corners are those of both curves, so it rounds nothing to a step.
func newDelayTable(points []queuePoint) *delayTable {
	t := &delayTable{corners: make([]delayCorner, 0, 2*len(points))}
	next := 0 // the first point whose departures reach the arrivals at hand
	for i, p := range points {
		for ; points[next].passed < p.arrived && next < len(points)-1; next++ {
			if q := points[next]; i > 0 && q.passed >= points[i-1].arrived {
				t.add(crossing(points[i-1].time, p.time, points[i-1].arrived, p.arrived, q.passed), q.time)
			}
		}
		exit := points[next].time
		if q := points[next]; next > 0 && q.passed > p.arrived {
			exit = crossing(points[next-1].time, q.time, points[next-1].passed, q.passed, p.arrived)
		}
		t.add(p.time, exit)
	}
	t.buildIndex()
	return t
}

// crossing returns when a count that rises from low to high reaches a value.
func crossing(start, end, low, high, value float64) float64 {
	return start + (end-start)*(value-low)/(high-low)
}

func (t *delayTable) add(arrival, exit float64) {
	corner := delayCorner{time: arrival, delay: max(0, exit-arrival)}
	if n := len(t.corners); n > 0 {
		last := &t.corners[n-1]
		corner.time = max(corner.time, last.time)
		if corner.time > last.time {
			last.slope = (corner.delay - last.delay) / (corner.time - last.time)
		}
	}
	t.corners = append(t.corners, corner)
}

func (t *delayTable) buildIndex() {
	first, last := t.corners[0].time, t.corners[len(t.corners)-1].time
	t.index = make([]int32, len(t.corners)+1)
	if last > first {
		t.scale = float64(len(t.corners)) / (last - first)
	}
	slice := 1
	for i, corner := range t.corners {
		for reach := int((corner.time - first) * t.scale); slice <= reach; slice++ {
			t.index[slice] = int32(i - 1)
		}
	}
	for ; slice < len(t.index); slice++ {
		t.index[slice] = t.index[slice-1]
	}
}

// at returns the delay of an arrival. At a jump it is the shorter one.
func (t *delayTable) at(arrival float64) float64 {
	corners := t.corners
	if !(arrival > corners[0].time && arrival < corners[len(corners)-1].time) {
		return 0
	}
	i := t.index[int((arrival-corners[0].time)*t.scale)]
	for corners[i+1].time < arrival {
		i++
	}
	return corners[i].delay + corners[i].slope*(arrival-corners[i].time)
}

// The estimate for a queue that stands at the end of a run.
const (
	recentTime    = 300.0 // s over which its rate of discharge is taken
	slowestRelief = 0.05  // the least rate assumed, as a part of capacity
)

// withFuture continues a log that ends in a queue: the arrivals that are already
// certain join it, and it discharges at its recent rate.
func withFuture(points []queuePoint, arrivals []Count, capacity float64) []queuePoint {
	last := points[len(points)-1]
	first := len(points) - 1
	for first > 0 && points[first].queued() && points[first].time > last.time-recentTime {
		first--
	}
	rate := slowestRelief * capacity
	if from := points[first]; from.time < last.time {
		rate = max(rate, (last.passed-from.passed)/(last.time-from.time))
	}
	points = slices.Clip(points)
	for _, a := range arrivals {
		if a.Time > last.time {
			arrived := max(a.Vehicles, last.arrived)
			last = queuePoint{a.Time, arrived, min(arrived, last.passed+rate*(a.Time-last.time))}
			points = append(points, last)
		}
	}
	return append(points, queuePoint{last.time + (last.arrived-last.passed)/rate, last.arrived, last.arrived})
}
