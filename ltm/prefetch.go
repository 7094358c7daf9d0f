package ltm

import (
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// A step visits more memory than a cache holds, by chains of pointers. So while a thread moves
// one junction it asks for the memory of those that follow, a link of the chains at a time.
// That changes no result.

// A lookahead is a junction's part in that.
type lookahead struct {
	next  *steppedJunction // in the order of stepping; nil if all fits in the cache
	spans []kernel.Span    // the memory that it visits in every step
}

// planLookahead chains the junctions of each task. Another task's may be moving on another thread.
func (r *Run) planLookahead() {
	const fitInCache = 500 // queues for each thread
	s := &r.schedule
	for task := 1; task < len(s.tasks); task++ {
		junctions := slices.Concat(s.clusters[s.tasks[task-1]:s.tasks[task]]...)
		for i, j := range junctions {
			if j.next = nil; i+1 < len(junctions) && len(r.sources) > fitInCache*len(r.workers) {
				j.next = junctions[i+1]
			}
		}
	}
}

func (r *Run) listMemory(j *steppedJunction) {
	const most = 4096
	s := j.spans[:0]
	s = append(s, kernel.SpanOf(j.approaches, most), kernel.SpanOf(j.outlets, most))
	s = j.rows.Header(s)
	for i := range j.approaches {
		a := &j.approaches[i]
		s = append(s, kernel.SpanOf(a.queues, most), kernel.SpanOf(a.movements, most))
		for k := range a.movements {
			s = append(s, kernel.SpanOf(a.movements[k].outlets, most))
		}
		for k := range a.queues {
			q := &a.queues[k]
			s = append(q.cohorts.Header(s), kernel.SpanOf(q.turns, most), kernel.SpanOf(q.knots, 128))
			if !q.manyStreams {
				s = append(s, kernel.SpanOf(q.feeds, most), kernel.SpanOf(q.departures, most))
			}
		}
	}
	j.spans = s
}

// lookAhead asks for what a junction and the next few need, in the step that ends at some time.
func (r *Run) lookAhead(w *worker, j *steppedJunction, end float64) {
	first := j.next
	if first == nil {
		return
	}
	if second := first.next; second != nil {
		if third := second.next; third != nil {
			if third.spans == nil || r.steps%32 == 0 {
				r.listMemory(third)
			}
			kernel.Prefetch(third.spans)
		}
		w.spans = r.askForPlaces(w.spans[:0], second, end)
		kernel.Prefetch(w.spans)
	}
	w.spans = r.askForCounts(w.spans[:0], first, end)
	kernel.Prefetch(w.spans)
}

// askForPlaces lists the rows and cohorts that a junction will read and write.
func (r *Run) askForPlaces(s []kernel.Span, j *steppedJunction, end float64) []kernel.Span {
	rows := j.rows.View()
	s = append(s, rows.Span(rows.End, 1))
	for i := range j.approaches {
		a := &j.approaches[i]
		for k := range a.queues {
			q := &a.queues[k]
			cohorts := q.cohorts.View()
			if a.waiting > 0 {
				s = append(s, kernel.SpanOf(q.log[max(0, len(q.log)-2):cap(q.log)], 72), cohorts.Span(q.head, 2))
			}
			if q.formed >= end {
				continue
			}
			s = append(s, cohorts.Span(q.newest, 2), kernel.SpanOf(q.spare[max(0, len(q.spare)-1):], 96), kernel.SpanOf(q.direct, 256))
			for n := range q.feeds {
				f := &q.feeds[n]
				past := f.past()
				s = append(s, past.rows.Span(f.at.row, 2+len(q.knots)), past.cohorts.Span(f.label.cohort-1, 3), kernel.SpanOf(f.slots, 128))
			}
		}
	}
	return s
}

// askForCounts lists the counts of the cohorts that a junction will read and write.
func (r *Run) askForCounts(s []kernel.Span, j *steppedJunction, end float64) []kernel.Span {
	const most = 256
	for q := range j.allQueues {
		if q.formed >= end {
			continue
		}
		s = append(s, kernel.SpanOf(q.lastCohort().turns, most))
		if n := len(q.spare); n > 0 {
			s = append(s, kernel.SpanOf(q.spare[n-1].turns, most), kernel.SpanOf(q.spare[n-1].counts, 2*most))
		}
		for n := range q.feeds {
			f := &q.feeds[n]
			cohorts := f.cohorts.View()
			// The newest is left out, since its own thread may be joining a sliver to it.
			for k := max(f.label.cohort, cohorts.First); k < min(f.label.cohort+2, cohorts.End-1); k++ {
				c := cohorts.At(k, 0)
				s = append(s, kernel.SpanAt(&c.turns[f.turn]), kernel.SpanOf(c.counts[f.from:f.to], most))
			}
		}
	}
	return s
}
