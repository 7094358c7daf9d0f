package equilibrium

import (
	"context"
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/forecast"
	"github.com/linkwave/linkwave/server/internal/parallel"
)

// A contest is the choices of one loading in which flow could move, on the forecast
// from that loading. It is solved in sweeps. Each prices every option on the forecast,
// and lets the travellers respond one group after another, early departures first.
type contest struct {
	*flows
	model   *forecast.Model
	threads int
	// damping is the seconds added to an option for gaining all of its choice's flow.
	// It keeps moves small enough to foresee, and adds nothing at an equilibrium.
	damping    float64
	small      float64   // a demand below which the damping falls in proportion
	wariness   []float32 // by pair and interval: a factor on the damping
	logitScale float64   // 0 unless the choice is logit
	markets    []market  // by pair; nil unless some choose when to leave, and not by logit
	stages     []stage   // by interval

	// By option, over all stages: the rates in the forecast, and in answer to it.
	current, answer []float64
	bids            []bid // of the group at hand
}

// A stage is the groups of one interval.
type stage struct {
	groups          []group
	options         []option
	visits          []forecast.Visit
	current, answer []float64 // its part of the contest's
	unsolved        float64
}

// A group is the options of one pair in one interval that are worth weighing.
type group struct {
	first, end int32 // options
	pair       int32
	demand     float64
	cars       float64 // passenger cars for a rate of one vehicle a second
	damping    float64 // seconds for each vehicle a second that an option gains
}

type option struct {
	route, interval int32
	first, end      int32   // visits
	loaded          float64 // its rate in the loading
	offset          float64 // its cost in the loading, less the forecast's for that
	cost            float64 // in the last forecast, with the damping
}

// optionBytes is the memory for an option in a contest, without its visits.
const optionBytes = 128 + 8*andersonMemory

// enter chooses the options: those that have flow, or cost at most a fraction more
// than the least. Reserve may refuse their memory.
func (c *contest) enter(ctx context.Context, fraction float64, reserve func(bytes float64) error) error {
	c.stages = make([]stage, c.intervals)
	if c.logitScale == 0 && len(c.source.DepartureChoices()) > 0 {
		c.openMarkets()
	}
	options, visits := 0, 0
	for interval := range c.stages {
		c.findRivals(interval, fraction)
		options += len(c.stages[interval].options)
		for _, o := range c.stages[interval].options {
			visits += c.model.Hops(int(o.route))
		}
		if err := reserve(optionBytes * float64(len(c.stages[interval].options))); err != nil {
			return err
		}
	}
	if err := reserve(16 * float64(visits)); err != nil {
		return err
	}
	c.current, c.answer = make([]float64, options), make([]float64, options)
	first := 0
	for i := range c.stages {
		st := &c.stages[i]
		st.current, st.answer = c.current[first:][:len(st.options)], c.answer[first:][:len(st.options)]
		first += len(st.options)
	}
	return parallel.For(ctx, c.threads, c.intervals, c.findVisits)
}

func (c *contest) findRivals(interval int, fraction float64) {
	st := &c.stages[interval]
	var cells []int
	for p := range int32(len(c.pairs)) {
		demand, schedule, m := c.demand[c.cell(p, interval)], c.pairs[p].schedule, c.market(p)
		cells = cells[:0]
		switch {
		case schedule == nil && demand > 0 && len(c.pairs[p].routes) > 1, m != nil && schedule.First <= interval && interval < schedule.End:
			cells = c.appendCells(cells, p, interval)
		case schedule != nil && m == nil && interval == schedule.First:
			// Logit choice takes the whole window at once.
			demand = sum(c.row(c.demand, p))
			for i := schedule.First; demand > 0 && i < schedule.End; i++ {
				cells = c.appendCells(cells, p, i)
			}
		}
		if len(cells) == 0 {
			continue
		}
		limit, first := c.costs[c.cheapest(cells)]*(1+fraction)+1-math.Log(trace)*c.logitScale, len(st.options)
		if m != nil {
			limit, demand = min(limit, m.offer*(1.1+fraction)+1), m.rate
		}
		for _, cell := range cells {
			if c.rates[cell] > 0 || c.costs[cell] < limit {
				st.options = append(st.options, option{route: int32(cell / c.intervals), interval: int32(cell % c.intervals), loaded: c.rates[cell], cost: c.costs[cell]})
			}
		}
		if count := len(st.options) - first; count == 0 || count == 1 && m == nil {
			st.options = st.options[:first]
			continue
		}
		place := c.cell(p, interval)
		if schedule != nil {
			place = c.cell(p, schedule.First)
		}
		st.groups = append(st.groups, group{int32(first), int32(len(st.options)), p, demand, c.model.Cars(int(st.options[first].route)), c.damping * float64(c.wariness[place]) / max(demand, c.small)})
	}
}

func (c *contest) findVisits(interval int) {
	st := &c.stages[interval]
	for _, g := range st.groups {
		options, head, tail := st.options[g.first:g.end], 0, 0
		if c.pairs[g.pair].schedule == nil {
			head, tail = math.MaxInt, math.MaxInt
			for _, o := range options[1:] {
				first, last := c.model.SharedEnds(int(options[0].route), int(o.route))
				head, tail = min(head, first), min(tail, last)
			}
		}
		for k := range options {
			o := &options[k]
			o.first = int32(len(st.visits))
			st.visits = c.model.AppendVisits(st.visits, int(o.route), int(o.interval), head, tail)
			o.end, o.offset, st.current[int(g.first)+k] = int32(len(st.visits)), o.cost-c.foresee(g.pair, o), o.loaded
		}
	}
}

func (c *contest) arrival(o *option) float64 {
	return (float64(o.interval)+0.5)*c.source.Interval() + c.model.Time(int(o.route), int(o.interval))
}

// foresee returns the part of an option's cost that the forecast knows of.
func (c *contest) foresee(p int32, o *option) float64 {
	time := c.model.Time(int(o.route), int(o.interval))
	if schedule := c.pairs[p].schedule; schedule != nil {
		return time + schedule.Cost((float64(o.interval)+0.5)*c.source.Interval()+time)
	}
	return time
}

// solve sweeps until only a part of what travellers could gain is left, or so many
// times. It gives the flows the best rates found.
func (c *contest) solve(ctx context.Context) error {
	mixer := &anderson{weights: make([]float32, 0, len(c.current))}
	for _, st := range c.stages {
		for _, g := range st.groups {
			for range g.end - g.first {
				mixer.weights = append(mixer.weights, float32(1/math.Sqrt(max(g.demand, 1e-30))))
			}
		}
	}
	first, err := c.price(ctx)
	next, best, left := slices.Clone(c.current), slices.Clone(c.current), math.Inf(1)
	for sweep := 1; err == nil && first > 0 && sweep <= mostSweeps && (sweep <= leastSweeps || left > enough); sweep++ {
		c.respond()
		mixer.advance(next, c.answer)
		c.normalise(next)
		c.move(next)
		var unsolved float64
		if unsolved, err = c.price(ctx); unsolved/first < left {
			left = unsolved / first
			copy(best, next)
		}
	}
	clear(c.moves)
	for _, st := range c.stages {
		for k, o := range st.options {
			cell := c.cell(o.route, int(o.interval))
			c.rates[cell], c.moves[cell] = best[k], float32(best[k]-o.loaded)
		}
		best = best[len(st.options):]
	}
	return err
}

// price forecasts every option's cost, and returns how far the rates are from answering them.
func (c *contest) price(ctx context.Context) (unsolved float64, err error) {
	err = parallel.For(ctx, c.threads, c.intervals, func(interval int) {
		st := &c.stages[interval]
		st.unsolved = 0
		var shares []float64
		for _, g := range st.groups {
			options, rates := st.options[g.first:g.end], st.current[g.first:g.end]
			least, paid := math.Inf(1), 0.0
			for k := range options {
				o := &options[k]
				o.cost = o.offset + c.foresee(g.pair, o) + g.damping*(rates[k]-o.loaded)
				least, paid = min(least, o.cost), paid+rates[k]*o.cost
			}
			switch {
			case c.logitScale > 0:
				shares = shares[:0]
				for _, o := range options {
					shares = append(shares, o.cost)
				}
				st.unsolved += misplaced(shares, rates, g.demand, c.logitScale)
			case c.market(g.pair) == nil:
				st.unsolved += paid - least*g.demand
			}
		}
	})
	for i := range c.stages {
		unsolved += c.stages[i].unsolved
	}
	return unsolved + c.priceMarkets(), err
}

// respond finds the answer to the last prices.
func (c *contest) respond() {
	copy(c.answer, c.current)
	for i := range c.stages {
		st := &c.stages[i]
		for k := range st.groups {
			c.respondIn(st, &st.groups[k])
		}
		if len(st.groups) > 0 {
			c.model.Settle()
		}
	}
	c.normalise(c.answer)
}

// A bid is an option as its travellers see it: a cost that rises with its rate.
type bid struct{ rate, cost, slope float64 }

func (c *contest) respondIn(st *stage, g *group) {
	options, rates := st.options[g.first:g.end], st.answer[g.first:g.end]
	if c.logitScale == 0 && c.markets == nil {
		best := 0
		for k := range options {
			if options[k].cost < options[best].cost {
				best = k
			}
		}
		if rates[best] >= g.demand*(1-1e-12) {
			return
		}
	}
	c.bids = c.bids[:0]
	for k, o := range options {
		delay, stiffness := c.model.Pressure(st.visits[o.first:o.end])
		weight := 1.0
		if schedule := c.pairs[g.pair].schedule; schedule != nil {
			weight += schedule.Slope(c.arrival(&o))
		}
		c.bids = append(c.bids, bid{rates[k], o.cost + weight*delay, weight*g.cars*stiffness + g.damping})
	}
	switch m := c.market(g.pair); {
	case c.logitScale > 0:
		spread(rates, c.bids, g.demand, c.logitScale)
	case m != nil:
		meet(rates, c.bids, m.offer)
	default:
		level(rates, c.bids)
	}
	for k, o := range options {
		if change := rates[k] - c.bids[k].rate; change != 0 {
			c.model.Push(st.visits[o.first:o.end], change*g.cars)
		}
	}
}

// meet writes the rates at which bids cost an offer, or 0 where they cost more even then.
func meet(rates []float64, bids []bid, offer float64) {
	for k, b := range bids {
		rates[k] = max(b.rate+(offer-b.cost)/b.slope, 0)
	}
}

// level writes the rates of the same sum at which all the bids in use cost the same.
func level(rates []float64, bids []bid) {
	// Costs count from the first's, which keeps the digits of small differences.
	base := bids[0].cost
	for k := range bids {
		bids[k].cost, rates[k] = bids[k].cost-base, 1
	}
	// Each round's offer is lower, and takes out the bids that it leaves empty.
	for used, before := len(bids), 0; used != before && used > 0; {
		var amount, give float64
		for k, b := range bids {
			if rates[k] > 0 {
				amount, give = amount+b.cost/b.slope, give+1/b.slope
			} else {
				amount += b.rate
			}
		}
		before, used = used, 0
		for k, b := range bids {
			if rates[k] > 0 {
				rates[k] = max(b.rate+(amount/give-b.cost)/b.slope, 0)
			}
			if rates[k] > 0 {
				used++
			}
		}
	}
}

// normalise makes some rates feasible: none negative, and those of a choice adding up
// to its demand.
func (c *contest) normalise(all []float64) {
	rest := all
	for i := range c.stages {
		st := &c.stages[i]
		for _, g := range st.groups {
			rates, total := rest[g.first:g.end], 0.0
			for k, rate := range rates {
				if !(rate > 0) {
					rates[k] = 0
				}
				total += rates[k]
			}
			switch m := c.market(g.pair); {
			case m != nil:
				m.placed += total
			case total == 0:
				copy(rates, st.current[g.first:g.end])
			default:
				for k := range rates {
					rates[k] = g.demand * (rates[k] / total)
				}
			}
		}
		rest = rest[len(st.options):]
	}
	c.clearMarkets(all)
}

// move brings the forecast to some rates.
func (c *contest) move(rates []float64) {
	for i := range c.stages {
		st := &c.stages[i]
		for _, g := range st.groups {
			for k := g.first; k < g.end; k++ {
				if o := &st.options[k]; rates[k] != st.current[k] {
					c.model.Move(int(o.route), int(o.interval), (rates[k]-st.current[k])*g.cars)
					st.current[k] = rates[k]
				}
			}
		}
		rates = rates[len(st.options):]
	}
	c.model.Update()
}
