package ltm

import (
	"math"
	"sort"
)

// A pricedLink holds what one more passenger car costs others at the ends of a link.
type pricedLink struct {
	entry series   // by the time of entering
	exits []series // by class, and the time at which free flow reaches the exit
}

// A series is constant up to each of its times, and 0 outside.
type series struct {
	start  float64
	times  []float64
	values []float32
}

func (s *series) at(time float64) float64 {
	if i := sort.SearchFloat64s(s.times, time); time >= s.start && i < len(s.times) {
		return float64(s.values[i])
	}
	return 0
}

// externalCosts splits the price of a passage through a junction. The next link has that of
// entering it, and the link before has the rest, less the vehicle's own wait.
func (b *reversal) externalCosts(t *Times) func(link, class int, at float64) float64 {
	network, links := b.network, map[int]*pricedLink{}
	of := func(link int32) *pricedLink {
		if links[int(link)] == nil {
			links[int(link)] = &pricedLink{exits: make([]series, network.Classes())}
		}
		return links[int(link)]
	}
	for _, j := range b.stepped {
		l, rows := b.ledgers[j.index], j.rows.View()
		ends := make([]float64, rows.End-1)
		for i := range ends {
			ends[i] = *rows.At(i+1, 0)
		}
		entries := convert(l.entries, func(values []float32) series { return series{j.since, ends, values} })
		for i := range j.outlets {
			if link := j.outlets[i].link; link != none {
				of(link).entry = entries[i]
			}
		}
		for q := range j.allQueues {
			if a := &j.approaches[q.approach]; !a.origin {
				of(a.link).exits[b.set.Queues[q.id].Class] = b.exitCosts(t, b.accounts[q.id], entries)
			}
		}
	}
	return func(link, class int, at float64) float64 {
		l := links[link]
		if l == nil {
			return 0
		}
		at = t.Enter(link, at)
		return network.classes[class].PCE * (l.entry.at(at) + l.exits[class].at(at+network.FreeTime(link, class)))
	}
}

// exitCosts averages over a queue's turns by their traffic, or evenly where there is none.
func (b *reversal) exitCosts(t *Times, q *account, entries []series) series {
	a, cohorts := &q.ledger.approaches[q.approach], &q.output.past.cohorts
	costs, class := series{start: q.ledger.since}, int(b.set.Queues[q.id].Class)
	for k := 1; k < cohorts.End; k++ {
		before, c := q.output.past.span(label{cohort: k})
		arrival, mean := (c.start+c.end)/2, 0.0
		passing := t.Pass(int(a.link), class, arrival-q.freeTime)
		for n := range q.turns {
			turn := &b.set.Turns[q.turns[n].id]
			leaving := math.Min(t.times.Turn(t.times.Aside(q.turns[n].id), a.link, turn.Via, turn.To, passing), b.Time())
			local := float64(q.locals[k*len(q.turns)+n])
			cost, share := local-q.ofDelay*(leaving-arrival), 1/float64(len(q.turns))
			for _, o := range a.movements[q.turns[n].movement].passed() {
				if q.ledger.outlets[o].link != none {
					cost -= entries[o].at(leaving)
				}
			}
			if c.total-before.total > faintSize {
				share = (c.turns[n] - before.turns[n]) / (c.total - before.total)
			}
			mean += share * cost
		}
		costs.times, costs.values = append(costs.times, c.end), append(costs.values, float32(mean))
	}
	return costs
}
