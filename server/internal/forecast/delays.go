package forecast

func (m *Model) row(table []float32, inlet int32) []float32 {
	return table[int(inlet)*(m.periods+2):][:m.periods+2]
}

// findDelays matches each arrival at an inlet's exit with the departure of the same count.
func (m *Model) findDelays() {
	width, to := len(m.inlets), m.periods
	for i := range m.inlets {
		delays, exit := m.row(m.sharpDelays, int32(i)), 0
		left := func(t int) float64 { return m.states[t*width+i].out + m.states[t*width+i].dOut }
		for t := range to + 1 {
			s := &m.states[t*width+i]
			queue := s.queue + s.dQueue
			if queue < leastQueue {
				delays[t] = 0
				continue
			}
			count := left(t) + queue
			for exit = max(exit, t); exit < to && left(exit+1) < count-leastQueue/2; {
				exit++
			}
			var flow float64
			if exit < to {
				flow = max(left(exit+1)-left(exit), leastQueue)
			} else {
				// After the end a queue discharges as it did lately, and at no less than a trickle.
				lately := min(exit, max(int(m.interval), 1))
				flow = max((left(exit)-left(exit-lately))/float64(max(lately, 1)), slowest*m.inlets[i].capacity)
			}
			delays[t] = plausible(float64(exit-t) + (count-left(exit))/flow)
		}
		if m.blur > 0 {
			smooth(m.row(m.delays, int32(i))[:m.periods+1], delays[:m.periods+1], m.blur)
		}
	}
}

// plausible keeps the rounding of huge counts from turning a clock back, or stopping it.
func plausible(delay float64) float32 {
	const longest = 1e6 // periods
	if delay > 0 {
		return float32(min(delay, longest))
	}
	return 0
}

// smooth writes the mean of the values within some reach of each.
func smooth(dst, values []float32, reach int) {
	value := func(t int) float64 { return float64(values[min(max(t, 0), len(values)-1)]) }
	sum := 0.0
	for t := -reach; t < reach; t++ {
		sum += value(t)
	}
	for t := range dst {
		dst[t] = plausible((sum + (value(t+reach)-value(t-reach))/2) / float64(2*reach))
		sum += value(t+reach) - value(t-reach)
	}
}

// delayAt interpolates an inlet's delays.
func delayAt(delays []float32, time float32) float32 {
	if last := len(delays) - 2; !(time < float32(last)) {
		return max(delays[last]-(time-float32(last)), 0)
	}
	t := int(time)
	return delays[t] + (time-float32(t))*(delays[t+1]-delays[t])
}

// Time returns the seconds that a route's traveller who leaves in the middle of an
// interval takes: its free time, and its delays at the busy junctions.
func (m *Model) Time(route, interval int) float64 {
	clock, total := float32((float64(interval)+0.5)*m.interval), float32(0)
	for _, h := range m.path(route) {
		clock += h.free
		total += delayAt(m.row(m.delays, h.inlet), clock+total)
	}
	return (m.freeTimes[route] + float64(total)) * m.period
}
