package ltm

import (
	"math"
	"sort"

	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/ring"
)

// appendRow publishes a junction's counts at the end of a period. Counts are straight
// between rows, and stay level after the last, so an idle junction appends nothing.
func (j *steppedJunction) appendRow(p *period) {
	if j.rowTime < p.start {
		row := j.rows.Next()
		rows := j.rows.View()
		copy(row, rows.Row(rows.End-1))
		row[0] = p.start
		j.rows.Publish()
	}
	row := j.rows.Next()
	row[0], j.rowTime = p.end, p.end
	for i := range j.approaches {
		a := &j.approaches[i]
		row[a.column] = a.left
		for k := range a.queues {
			q := &a.queues[k]
			columns := row[q.column:][:1+len(q.turns)]
			columns[0] = float64(q.head)
			for n := range q.turns {
				columns[1+n] = q.turns[n].left
			}
		}
	}
	j.rows.Publish()
}

// A moment is a time among a junction's rows: a part of the way from one to the next.
type moment struct {
	row  int
	part float64
}

// seek finds a time, starting from a guess of its row. Times before the first row count as that.
func seek(rows *ring.View[float64], time float64, row int) moment {
	near := gates.Instant(time)
	row = min(max(row, rows.First), rows.End-1)
	for tries := 0; ; tries++ {
		if tries == 3 {
			row = search(rows, time+near)
		}
		start := *rows.At(row, 0)
		switch {
		case start > time+near && row > rows.First:
			row--
		case start >= time-near || row == rows.End-1:
			return moment{row: row}
		case *rows.At(row+1, 0) <= time+near:
			row++
		default:
			return moment{row, (time - start) / (*rows.At(row+1, 0) - start)}
		}
	}
}

func search(rows *ring.View[float64], time float64) int {
	return rows.First + sort.Search(rows.End-rows.First-1, func(i int) bool { return *rows.At(rows.First+i+1, 0) > time })
}

func (m moment) read(rows *ring.View[float64], column int32) float64 {
	count := *rows.At(m.row, int(column))
	if m.part == 0 {
		return count
	}
	return between(count, *rows.At(m.row+1, int(column)), m.part)
}

// A label is the vehicle that left a turn at some moment: a part of the way through a cohort.
type label struct {
	cohort int
	part   float64
}

// A past is a queue's output, as far as it has been published.
type past struct {
	rows    ring.View[float64]
	cohorts ring.View[cohort]
	column  int32
}

// An outflow is where a queue publishes.
type outflow struct {
	rows    *ring.Ring[float64]
	cohorts *ring.Ring[cohort]
	column  int32
}

func (q *queue) outflow() outflow { return outflow{q.rows, q.cohorts, q.column} }

func (o outflow) past() past { return past{o.rows.View(), o.cohorts.View(), o.column} }

func (q *queue) past() past { return q.outflow().past() }

// count returns the vehicles that had taken one of the queue's turns by a moment.
func (p *past) count(turn int32, m moment) float64 { return m.read(&p.rows, p.column+1+turn) }

// label finds a turn's count at a moment among the cohorts. It is in the head cohort of
// that time or in an earlier one, and most likely in a guessed one or the next.
func (p *past) label(turn int32, m moment, count float64, guess int) label {
	row, cohorts := m.row, &p.cohorts
	if m.part > 0 {
		row++
	}
	at := func(k int) float64 { return cohorts.At(k, 0).turns[turn] }
	head := max(int(*p.rows.At(row, int(p.column))), cohorts.First)
	k := min(max(guess, cohorts.First), head)
	high := at(k)
	if high <= count && k < head {
		k, high = k+1, at(k+1)
	}
	if high > count && k > cohorts.First {
		if low := at(k - 1); low < count {
			return label{k, (count - low) / (high - low)}
		}
	}
	if at(head) <= count {
		return label{head, 1}
	}
	if k = cohorts.First + sort.Search(head-cohorts.First, func(i int) bool { return at(cohorts.First+i) > count }); k == cohorts.First {
		return label{k, 1}
	}
	if low := at(k - 1); low < count {
		return label{k, (count - low) / (at(k) - low)}
	}
	return label{k - 1, 1}
}

// noGuess has label try the head first.
const noGuess = math.MaxInt

// ends returns the cohorts between whose counts a label lies.
func (p *past) ends(l label) (low, high *cohort) {
	high = p.cohorts.At(l.cohort, 0)
	if l.part == 1 {
		return high, high
	}
	return p.cohorts.At(l.cohort-1, 0), high
}

// retained returns a label that is still there. One in a dropped cohort belongs to a turn
// that has had no traffic since.
func (p *past) retained(l label) label {
	if l.cohort <= p.cohorts.First {
		return label{p.cohorts.First, 1}
	}
	return l
}
