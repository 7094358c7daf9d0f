package ltm

import (
	"math"

	"github.com/linkwave/linkwave/ltm/internal/demand"
	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// A tape has a run keep what its reversal needs. Such a run forgets nothing, keeps empty
// cohorts and has a row for every period, because a vehicle more could be anywhere.
type tape struct {
	signals bool // their timing is differentiated
	logs    bool // route times are
}

// A track is the tape of one junction.
type track struct {
	rounds  []int32 // by period; 0 where all passed freely
	states  stack   // before each round
	places  stack   // laid out like the rows: each turn's place
	current []float64
	added   []uint8 // the points that each round added to each log
}

// A trail is the tape of one queue's intake.
type trail struct {
	changes []tapedChange
	knots   []float64 // the times of those inside cohorts
	impulse place     // the latest to which a faint head has passed in this round, or 0
}

type tapedChange struct {
	demand.Change
	slots  []int32
	formed float64 // the start of the cohort that took it in
}

// A place is a label as one number: the cohorts before it, and its part of the next.
// Counts alone do not tell it where a turn has no traffic.
type place float64

func (l label) place() place { return place(float64(l.cohort-1) + l.part) }

func (p place) label() label {
	cohort := math.Ceil(float64(p))
	return label{int(cohort), float64(p) - (cohort - 1)}
}

// headPlace returns how far the vehicles have passed a queue's head.
func (q *queue) headPlace() place {
	switch {
	case q.faint:
		return label{q.head, q.released}.place()
	case q.passed >= q.high:
		return place(q.head)
	}
	return label{q.head, greater(0, q.passed-q.low) / (q.high - q.low)}.place()
}

// A stack holds records of one width, in blocks, so that it never copies to grow.
type stack struct {
	blocks       [][]float64
	width, count int
}

const blockRecords = 64

func (s *stack) at(i int) []float64 {
	return s.blocks[i/blockRecords][i%blockRecords*s.width:][:s.width]
}

func (s *stack) push() []float64 {
	if s.count == len(s.blocks)*blockRecords {
		s.blocks = append(s.blocks, make([]float64, blockRecords*s.width))
	}
	s.count++
	return s.at(s.count - 1)
}

func (s *stack) bytes() int64 { return int64(len(s.blocks)) * blockRecords * 8 * int64(s.width) }

func (s *stack) pop() []float64 {
	s.count--
	return s.at(s.count)
}

// separateSwitches narrows each signal's greens by its own few microseconds. Then no switch
// ties with another or with a step's end, and each has a period's end to itself to move.
func (t *tape) separateSwitches(placed map[gates.Place]*gates.Gate) {
	for at, gate := range placed {
		if t.signals {
			_, spread := math.Modf(float64(at.At) * math.Phi)
			gate.Narrow(1e-6 * (1 + 2*spread))
		}
	}
}

func newTrack(j *steppedJunction, columns int) *track {
	t := &track{places: stack{width: columns}, current: make([]float64, columns)}
	t.states.width = 1 + len(j.outlets)*3 + len(j.approaches)*4 + j.turnCount*2
	for q := range j.allQueues {
		q.trail = &trail{}
		t.states.width += 5
	}
	t.places.push()
	return t
}

// moveOnTape is move for a run that will be reversed.
func (r *Run) moveOnTape(w *worker, j *steppedJunction, p *period) {
	t, rounds := j.track, 0
	for i := range j.approaches {
		r.findHeads(&j.approaches[i], p, p.start)
	}
	if j.isClear(p) && r.passFreely(j, p) {
		for q := range j.allQueues {
			q.arrived, q.trail.impulse = q.due, 0
			for n, at := 0, q.headPlace(); n < len(q.turns); n++ {
				t.current[int(q.column)+1+n] = float64(at)
			}
		}
	} else {
		for now := p.start; now < p.end; rounds++ {
			now = r.round(w, j, p, now, rounds < mostExactRounds)
		}
	}
	j.appendRow(p)
	t.rounds = append(t.rounds, int32(rounds))
	for q := range j.allQueues {
		for n := range q.turns {
			if at := &t.current[int(q.column)+1+n]; math.IsNaN(*at) {
				past := q.past()
				*at = float64(past.label(int32(n), moment{row: past.rows.End - 1}, q.turns[n].left, noGuess).place())
			}
		}
	}
	copy(t.places.push(), t.current)
}

// isClear says that nobody is aside, and that even a vehicle of negligible size could take any turn.
func (j *steppedJunction) isClear(p *period) bool {
	for i := range j.approaches {
		a := &j.approaches[i]
		if a.discharge(p.end-p.start) == 0 {
			return false
		}
		for t := range a.allTurns {
			if t.left != t.reached {
				return false
			}
		}
	}
	for i := range j.outlets {
		if supply, _ := j.outlets[i].supply(p.end - p.start); supply == 0 {
			return false
		}
	}
	return true
}

// save keeps a junction's state before a round.
func (t *track) save(j *steppedJunction, now float64) {
	s := t.states.push()[:0]
	s = append(s, now)
	for i := range j.outlets {
		o := &j.outlets[i]
		s = append(s, o.entered, o.room, o.allowed)
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		s = append(s, a.left, a.allowed, a.sendable, float64(min(a.slice, noSlice)))
		for k := range a.queues {
			q := &a.queues[k]
			s = append(s, q.arrived, q.due, q.passed, float64(q.head), float64(q.trail.impulse))
			q.trail.impulse = 0
			for n := range q.turns {
				s = append(s, q.turns[n].reached, q.turns[n].left)
			}
		}
	}
}

// noSlice stands for the greatest int, which a float64 does not hold.
const noSlice = 1 << 52

// restore puts a junction back to before its latest round, and returns that round's start.
func (r *Run) restore(j *steppedJunction, p *period) (now float64) {
	s := j.track.states.pop()
	now, s = s[0], s[1:]
	for i := range j.outlets {
		o := &j.outlets[i]
		o.entered, o.room, o.allowed, s = s[0], s[1], s[2], s[3:]
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		a.left, a.allowed, a.sendable, a.slice, s = s[0], s[1], s[2], int(s[3]), s[4:]
		for k := range a.queues {
			q := &a.queues[k]
			q.arrived, q.due, q.passed, q.trail.impulse = s[0], s[1], s[2], place(s[4])
			if head := int(s[3]); head != q.head && head > 0 {
				q.setHead(head, a.capacity)
			} else if head == 0 { // nothing has come yet
				q.head, q.faint = 0, true
			}
			s = s[5:]
			for n := range q.turns {
				q.turns[n].reached, q.turns[n].left, s = s[0], s[1], s[2:]
			}
		}
		if a.platoon = math.Inf(1); a.slice == noSlice {
			a.slice = math.MaxInt
		}
		if len(a.queues) > 1 {
			r.weigh(a, p, now)
		}
		a.count()
	}
	return now
}

// notePlaces follows a round. A turn with nobody aside is at its queue's head, one that was
// stopped is where it was, and the others are found by their counts at the end of the period.
func (t *track) notePlaces(w *worker, j *steppedJunction) {
	for i := range j.approaches {
		a := &j.approaches[i]
		for k := range a.queues {
			q := &a.queues[k]
			for n := range q.turns {
				turn, at := &q.turns[n], &t.current[int(q.column)+1+n]
				m := a.posed + int(turn.movement)
				moved := a.posed != none && w.solver.Passed[m] > 0
				switch {
				case turn.left == turn.reached && (moved || a.posed != none && w.solver.Full[m] < 0):
					*at = float64(q.headPlace())
				case moved:
					*at = math.NaN()
				}
			}
		}
	}
}

func (r *Run) noteLog(j *steppedJunction, added int) {
	if r.tape != nil && r.tape.logs {
		j.track.added = append(j.track.added, uint8(added))
	}
}
