package ltm

import (
	"cmp"
	"context"
	"slices"

	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/times"
)

// A reversal goes back through a taped run. The price of a number is the objective's
// derivative by it, through all that was computed from it. Each step of the run has a
// counterpart here that hands the prices of its results to its inputs.
type reversal struct {
	*Run
	objective *Objective
	wanted    Wanted
	gradient  *Gradient

	ledgers  []*ledger  // by junction
	accounts []*account // by queue

	// By [row*columns+column] of the demand: of its rate, and of the rates of all rows from it on.
	byRate, byRatesFrom []float64

	sensitivity      junction.Sensitivity
	bySent, byPassed []float64
	byMovement       []movementPrices
}

// A ledger holds the prices at one junction.
type ledger struct {
	*steppedJunction
	rows    stack // laid out like the junction's, so the first column is for the times
	row     int   // the end of the period in hand
	queues  [][]*account
	logs    [][]logPrices // by approach and movement
	entered []float64     // by outlet: of F, from the period in hand on
	left    []float64     // by approach: of G, likewise
	entries [][]float32   // by outlet and period: of one more vehicle, for external costs

	now, end float64 // of the start of the round in hand, and of the end of its period
}

// An account holds the prices at one queue.
type account struct {
	*queue
	ledger *ledger
	output output

	ofArrived, ofDue, ofPassed, ofDelay float64
	ofReached, ofLeft                   []float64 // by turn
	ofHistory                           []knot
	ofLog                               logPrices
	ofCohorts                           []*cohortPrices
	unused                              []*cohortPrices
	intakePrices
}

// logPrices are those of a log's points. The reversal drops them from the end.
type logPrices []times.Point

func (r *Run) newReversal(o *Objective, by Wanted, c *Controls) *reversal {
	cells := (len(r.set.Rows) + 1) * len(r.demand.Columns)
	b := &reversal{
		Run: r, objective: o, wanted: by, gradient: newGradient(r.network, c, by),
		ledgers: make([]*ledger, len(r.junctions)), accounts: make([]*account, len(r.queues)),
		byRate: make([]float64, cells), byRatesFrom: make([]float64, cells),
	}
	for _, j := range r.stepped {
		b.ledgers[j.index] = b.newLedger(j)
	}
	return b
}

func (b *reversal) newLedger(j *steppedJunction) *ledger {
	l := &ledger{
		steppedJunction: j, rows: stack{width: j.track.places.width}, row: len(j.track.rounds),
		entered: make([]float64, len(j.outlets)), left: make([]float64, len(j.approaches)),
	}
	for range l.row + 1 {
		l.rows.push()
	}
	for i := range j.approaches {
		a, accounts := &j.approaches[i], []*account(nil)
		for k := range a.queues {
			q := &a.queues[k]
			acc := &account{
				queue: q, ledger: l, output: q.output(), ofDelay: b.perCar(q.id, b.objective.TravelTime+b.objective.Delay),
				ofReached: make([]float64, len(q.turns)), ofLeft: make([]float64, len(q.turns)),
				ofHistory: make([]knot, len(q.history)), ofCohorts: make([]*cohortPrices, q.newest+1),
			}
			acc.open(a.origin, b.wanted.External)
			b.accounts[q.id], accounts = acc, append(accounts, acc)
		}
		l.queues, l.logs = append(l.queues, accounts), append(l.logs, make([]logPrices, len(a.movements)))
	}
	for range j.outlets {
		if b.wanted.External {
			l.entries = append(l.entries, make([]float32, l.row))
		}
	}
	return l
}

// perCar turns the weight of a vehicle in a queue into that of a passenger car.
func (b *reversal) perCar(queue int32, weight float64) float64 {
	return weight / b.network.classes[b.set.Queues[queue].Class].PCE
}

// sweep takes the periods from the last start to the first. A period reads only those that
// start earlier, so its own prices are complete when its turn comes.
func (b *reversal) sweep(ctx context.Context) error {
	type entry struct {
		start  float64
		ledger *ledger
	}
	var periods []entry
	counts, stepped := b.objective.Counts, b.stepped
	for step := b.steps; step > 0; step-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		for ; len(counts) > 0 && counts[len(counts)-1].Step == step; counts = counts[:len(counts)-1] {
			b.priceLinkCount(&counts[len(counts)-1])
		}
		start := float64(step-1) * b.options.Step
		periods = periods[:0]
		for _, j := range stepped {
			l, rows := b.ledgers[j.index], j.rows.View()
			for row := l.row - 1; row >= 0 && *rows.At(row, 0)+gates.Instant(start) >= start; row-- {
				periods = append(periods, entry{*rows.At(row, 0), l})
			}
		}
		slices.SortStableFunc(periods, func(p, q entry) int { return cmp.Compare(q.start, p.start) })
		for _, p := range periods {
			b.undoPeriod(p.ledger)
		}
		for ; len(stepped) > 0 && b.ledgers[stepped[len(stepped)-1].index].row == 0; stepped = stepped[:len(stepped)-1] {
			b.undoTakeOver(b.ledgers[stepped[len(stepped)-1].index])
		}
	}
	return nil
}

// undoPeriod reverses move.
func (b *reversal) undoPeriod(l *ledger) {
	rows, prices := l.steppedJunction.rows.View(), l.rows.at(l.row)
	p := period{start: *rows.At(l.row-1, 0), end: *rows.At(l.row, 0)}
	for i, accounts := range l.queues {
		l.priceLeft(i, prices[l.approaches[i].column])
		for _, q := range accounts {
			for n := range q.ofLeft {
				q.ofLeft[n] += prices[int(q.column)+1+n]
			}
		}
	}
	for o := range l.entries {
		l.entries[o][l.row-1] = float32(l.entered[o])
	}
	l.now, l.end = 0, 0
	rounds := int(l.track.rounds[l.row-1])
	if rounds == 0 {
		l.undoFreePassage()
	}
	for round := rounds - 1; round >= 0; round-- {
		b.undoRound(l, &p, round < mostExactRounds)
	}
	prices[0] += l.end
	l.rows.at(l.row - 1)[0] += l.now
	for i, accounts := range l.queues {
		for _, q := range accounts {
			q.undoHistory(&p)
			b.undoArrivals(q, &l.approaches[i], &p)
		}
	}
	l.row--
}

// undoFreePassage reverses passFreely, after which nothing depends on the state before.
func (l *ledger) undoFreePassage() {
	places := l.track.places.at(l.row)
	for _, accounts := range l.queues {
		for _, q := range accounts {
			for n := range q.ofLeft {
				q.ofReached[n], q.ofLeft[n] = q.ofReached[n]+q.ofLeft[n], 0
			}
			q.undoReach(place(places[q.column+1]).label(), true)
			q.ofDue, q.ofArrived, q.ofPassed = q.ofArrived+q.ofPassed, 0, 0
		}
	}
}

// priceLeft prices G of an approach, which adds up its turns.
func (l *ledger) priceLeft(approach int, price float64) {
	l.left[approach] += price
	for _, q := range l.queues[approach] {
		for n := range q.ofLeft {
			q.ofLeft[n] += price
		}
	}
}

// undoHistory reverses the noting of a class's arrivals at the start of a period.
func (q *account) undoHistory(p *period) {
	if last := len(q.history) - 1; last >= 0 && q.history[last].time >= p.start {
		q.ofArrived += q.ofHistory[last].count
		q.ledger.rows.at(q.ledger.row - 1)[0] += q.ofHistory[last].time
		q.history = q.history[:last]
	}
}

// undoTakeOver reverses the start of a junction's counts from those of free flow.
func (b *reversal) undoTakeOver(l *ledger) {
	for i, accounts := range l.queues {
		a := &l.approaches[i]
		for _, q := range accounts {
			for n := range q.turns {
				price := l.left[i] + l.rows.at(0)[a.column] + q.ofBefore[n]
				for _, o := range a.movements[q.turns[n].movement].passed() {
					price += l.entered[o]
				}
				b.priceFreeCount(q.turns[n].id, l.since, price)
			}
			if !a.origin {
				b.undoOpening(q)
			}
		}
	}
}
