package ltm

// A Census says where the vehicles are:
// Initial + Departed = Waiting + EnRoute + Arrived.
type Census struct {
	Initial  float64 // on links at time 0
	Departed float64 // wanted departures
	Waiting  float64 // in origin queues
	EnRoute  float64 // on links
	Arrived  float64
	Queued   float64 // the part of EnRoute that is in links' queues
}

// Totals add the time spent since time 0, in vehicle seconds.
type Totals struct {
	Census
	TimeOnLinks float64
	TravelTime  float64 // on links and in origin queues
	Delay       float64 // the integral of link and origin queues
}

// Census counts the vehicles now. It is quicker than Totals.
func (r *Run) Census() Census { return r.census(measure{allClasses, true}) }

// Totals sums all classes.
func (r *Run) Totals() Totals { return r.totals(measure{allClasses, true}) }

// ClassTotals counts one class.
func (r *Run) ClassTotals(class int) Totals { return r.totals(measure{int32(class), true}) }

func (r *Run) census(m measure) (c Census) {
	for class, cars := range r.initial {
		if weight := r.weight(m, int32(class)); weight > 0 {
			c.Initial += weight * cars
			c.Departed += weight * r.demand.Departed(class, r.Time())
		}
	}
	for _, q := range r.sources {
		queue := &r.set.Queues[q.id]
		if size := r.weight(m, queue.Class) * q.waiting(); r.isOrigin(queue.Approach) {
			c.Waiting += size
		} else {
			c.Queued += size
		}
	}
	r.countAll(now, true)
	c.Arrived = r.sumCounts(now, r.set.Endings, m)
	all := c.Initial + c.Departed
	if c.EnRoute = all - c.Waiting - c.Arrived; c.EnRoute < noise+1e-13*all {
		c.EnRoute = 0 // rounding
	}
	c.EnRoute = max(c.EnRoute, c.Queued)
	return c
}

// totals splits time on links into free-flow time and queueing. Neither then depends on
// how the steps fall against the links' lengths.
func (r *Run) totals(m measure) Totals {
	t := Totals{Census: r.census(m)}
	for class, time := range r.drivingTimes() {
		t.TimeOnLinks += r.weight(m, int32(class)) * time
	}
	t.TravelTime = t.TimeOnLinks
	for _, q := range r.sources {
		queue := &r.set.Queues[q.id]
		delay := r.weight(m, queue.Class) * greater(0, q.delay)
		if t.Delay, t.TravelTime = t.Delay+delay, t.TravelTime+delay; !r.isOrigin(queue.Approach) {
			t.TimeOnLinks += delay
		}
	}
	return t
}

// Empty says whether every vehicle has arrived and no more will depart.
func (r *Run) Empty() bool {
	all := 0.0
	for class, cars := range r.initial {
		all += cars + r.demand.Total(class)
	}
	return all-r.census(allCars).Arrived <= noise+1e-12*all
}
