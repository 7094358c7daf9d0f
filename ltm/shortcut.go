package ltm

// passFreely is a shortcut for a period in which nobody waits and nothing binds, which
// most are. It does what one round would, or does nothing and returns false.
func (r *Run) passFreely(j *steppedJunction, p *period) bool {
	length := p.end - p.start
	for i := range j.approaches {
		a := &j.approaches[i]
		if a.waiting > 0 || a.coming > 0 && a.coming > a.discharge(length)*length+dust(a.left) {
			return false
		}
	}
	for i := range j.outlets {
		j.outlets[i].load = 0
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		for k := range a.queues {
			q := &a.queues[k]
			amount := q.due - q.passed
			if amount == 0 {
				continue
			}
			if q.passed >= q.high && q.head+1 == q.newest {
				q.setHead(q.head+1, a.capacity)
			}
			if q.faint || q.due > q.high || a.allowed == 0 {
				return false
			}
			for n := range q.turns {
				for _, o := range a.movements[q.turns[n].movement].passed() {
					j.outlets[o].load += amount * q.turns[n].share
				}
			}
		}
	}
	for i := range j.outlets {
		if o := &j.outlets[i]; o.load > 0 {
			if supply, _ := o.supply(length); supply == 0 || o.load > supply*length+dust(o.entered) {
				return false
			}
		}
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		for k := range a.queues {
			if q := &a.queues[k]; q.due > q.passed {
				q.arrived, q.passed = q.due, q.due
				q.reach((q.passed - q.low) / (q.high - q.low))
				for n := range q.turns {
					j.send(a, &q.turns[n], q.turns[n].reached)
				}
			}
		}
	}
	return true
}
