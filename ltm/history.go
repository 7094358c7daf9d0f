package ltm

import "math"

// A ring holds the recent values of a cumulative count, one for each step of the
// junction that writes it. All of a run's rings lie in one array.
type ring struct {
	base int
	mask uint64 // size - 1; the size is a power of two
}

func (r ring) slot(step int) int { return r.base + int(uint64(step)&r.mask) }

// Times within a ring are fixed-point numbers of its steps. Unlike a float, this
// gives the same interpolation weight however late the step. They may wrap round,
// since only the bits under the mask matter.
const (
	fractionBits = 40
	oneStep      = 1 << fractionBits
	longestRing  = 1 << (64 - fractionBits)
)

// A tap reads a ring with a delay, from a junction whose step may differ from the
// writer's by a power of two.
type tap struct {
	ring
	lag    uint64 // the delay
	stride uint64 // one of the reader's steps
}

// newTap takes the lag in steps of the run.
func newTap(r ring, lag float64, writerLevel, readerLevel int) tap {
	return tap{r, uint64(math.Round(math.Ldexp(lag, writerLevel+fractionBits))), 1 << (fractionBits + writerLevel - readerLevel)}
}

// at returns the delayed count when the reader has taken the given steps.
func (t *tap) at(history []float64, steps int) float64 {
	return t.before(history, t.lag-uint64(steps)*t.stride)
}

// fill writes at for each step that follows some steps.
func (t *tap) fill(dst, history []float64, steps int) {
	if t.stride != oneStep {
		for k := range dst {
			dst[k] = t.at(history, steps+k+1)
		}
		return
	}
	slots, weight := history[t.base:][:t.mask+1], float64(int64(t.lag&(oneStep-1)))*(1.0/oneStep)
	step := uint64(steps) - t.lag>>fractionBits
	earlier := slots[step&t.mask]
	for k := range dst {
		step++
		later := slots[step&t.mask]
		dst[k], earlier = later-float64(weight*(later-earlier)), later
	}
}

// stepAt returns the writer's last step that at reads, but for whole turns of the ring.
func (t *tap) stepAt(steps int) int { return -int((t.lag - uint64(steps)*t.stride) >> fractionBits) }

// partWay is at for a time that lies a part of a step earlier.
func (t *tap) partWay(history []float64, steps int, earlier float64) float64 {
	return t.before(history, t.lag-uint64(steps)*t.stride+uint64(earlier*float64(t.stride)))
}

// before interpolates at a negated time. It never touches a later slot than it
// needs, which another thread may be writing.
func (r ring) before(history []float64, negated uint64) float64 {
	step := -(negated >> fractionBits)
	later, earlier := history[r.base+int(step&r.mask)], history[r.base+int((step-1)&r.mask)]
	return later - float64(float64(int64(negated&(oneStep-1)))*(1.0/oneStep)*(later-earlier))
}

// ringSize returns the slots that a writer needs to serve a reader lag steps of the
// run behind it, while either may be a block ahead.
func ringSize(lag float64, level, block int) float64 {
	return math.Exp2(math.Ceil(math.Log2(math.Ldexp(lag+float64(block), level) + 3)))
}
