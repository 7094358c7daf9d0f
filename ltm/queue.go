package ltm

// noise is a number of vehicles below which a queue is taken for rounding.
const noise = 1e-9

// A queueLog is an exit's arrival and departure curves while a queue stands. It is
// all that travel times need of the past, so memory does not grow in free flow.
type queueLog struct {
	points []queuePoint
	delay  float64 // the integral of the queue
}

type queuePoint struct{ time, arrived, passed float64 }

// queued says whether the log's last point lies within a queue.
func (l *queueLog) queued() bool {
	return len(l.points) > 0 && l.points[len(l.points)-1].queued()
}

func (p queuePoint) queued() bool { return p.arrived-p.passed > noise }

// note logs a period. If a queue clears in it, it does so after the given part.
func (l *queueLog) note(from, to queuePoint, part float64) {
	switch was := l.queued(); {
	case to.queued() && !was:
		l.add(queuePoint{from.time, from.passed, from.passed})
		l.add(to)
	case to.queued():
		l.add(to)
	case was:
		count := from.arrived + part*(to.arrived-from.arrived)
		count = min(max(count, from.passed), to.passed)
		l.add(queuePoint{from.time + part*(to.time-from.time), count, count})
	}
}

// add appends a point, or stretches the last one while nothing moves.
func (l *queueLog) add(p queuePoint) {
	n := len(l.points)
	if n > 0 {
		// Rounding must not make the arrival curve fall.
		p.arrived = max(p.arrived, l.points[n-1].arrived)
	}
	still := func(q queuePoint) bool { return q.arrived == p.arrived && q.passed == p.passed }
	if n > 1 && still(l.points[n-1]) && still(l.points[n-2]) {
		l.points[n-1].time = p.time
		return
	}
	l.points = append(l.points, p)
}

// logQueue accounts for a period in which an inlet had or formed a queue.
func (r *Run) logQueue(in *inlet, outlets []outlet, start, end float64) {
	queue := max(0, in.arrived-in.target)
	part := r.queuedPart(in, outlets, queue)
	in.log.delay += (in.queue + queue) / 2 * part * (end - start)
	in.log.note(queuePoint{start, in.before + in.queue, in.before}, queuePoint{end, in.arrived, in.target}, part)
	in.noteClearing(start+part*(end-start), part)
	in.queue = queue
}

// queuedPart returns the part of a period for which an inlet's queue stood. One
// that clears does so early, in proportion to how much more could have passed.
// Without this, a signal's delay would depend on the step.
func (r *Run) queuedPart(in *inlet, outlets []outlet, queue float64) float64 {
	if queue > 0 || in.queue <= noise || in.inside() != nil && in.inside().solved {
		return 1
	}
	spare := in.limit - (in.target - in.before)
	arcs := within(r.arcs, in.arcs)
	for _, a := range arcs {
		share := 0.0 // several turns may claim one outlet
		for _, b := range arcs {
			if b.Outlet == a.Outlet {
				share += b.Share
			}
		}
		if out := &outlets[a.Outlet]; share > 0 {
			spare = min(spare, (out.supply()-out.flow)/share)
		}
	}
	return in.queue / (in.queue + max(spare, 0))
}

// noteClearing adds the instant at which a queue cleared to a recorded curve.
func (in *inlet) noteClearing(time, part float64) {
	if in.rules != nil && in.rules.curve != nil && part < 1 {
		waited := in.before + in.queue
		in.rules.curve = extend(in.rules.curve, Count{time, min(waited+part*(in.target-waited), in.target)})
		in.rules.queues = extend(in.rules.queues, Count{Time: time})
	}
}
