package ltm

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/linkwave/linkwave/internal/junctions"
	"github.com/linkwave/linkwave/junction"
	"github.com/linkwave/linkwave/ltm/internal/demand"
	"github.com/linkwave/linkwave/ltm/internal/kernel"
	"github.com/linkwave/linkwave/ltm/internal/routes"
	"github.com/linkwave/linkwave/ltm/internal/times"
	"github.com/linkwave/linkwave/ltm/internal/workers"
)

// A schedule groups the stepped junctions for threads. Within a step a junction hears only
// from its cluster: those that links shorter than the step join it to.
type schedule struct {
	stale    bool
	clusters [][]*steppedJunction // each with its finest levels first
	tasks    []int                // where each ends among the clusters
	crew     *workers.Crew
}

// A worker is one thread's working space.
type worker struct {
	solver    junction.MinorSolver
	problem   junction.MinorProblem
	grower    routes.Grower
	changes   []demand.Change
	standings []standing
	asides    []times.Point
	blends    [2][]float64
	spans     []kernel.Span

	loads  []int64 // by turn: what has been added in this step
	loaded []int32 // those turns
	alarms []int32 // links whose bounds need a check

	_ [64]byte // keeps workers on separate cache lines
}

func (r *Run) hireWorkers() {
	r.workers = make([]worker, r.options.Threads)
	for i := range r.workers {
		r.workers[i].solver.Model, r.workers[i].problem.MinorShare = r.options.Junction, r.options.MinorTurnShare
	}
	const measureEvery = 128 // steps
	r.forgetting = func(_ *worker, i int) { r.forget(r.stepped[i], r.steps%measureEvery == 0) }
	r.schedule = schedule{stale: true, crew: workers.NewCrew(len(r.workers), r.runTask)}
}

// forEach calls do for 0 to count-1, on several threads if a job of that many simple
// operations pays for them.
func (r *Run) forEach(count, size int, do func(w *worker, i int)) {
	const leastToShare = 5_000
	if len(r.workers) == 1 || count == 1 || size < leastToShare {
		for i := range count {
			do(&r.workers[0], i)
		}
		return
	}
	chunk := max(1, count/(16*len(r.workers)))
	r.job = func(w *worker, task int) {
		for i := task * chunk; i < min((task+1)*chunk, count); i++ {
			do(w, i)
		}
	}
	r.schedule.crew.Run((count + chunk - 1) / chunk)
	r.job = nil
	if !r.advancing {
		r.schedule.crew.Dismiss()
	}
}

// finestLevel bounds how often a step is halved.
const finestLevel = 20

// levelFor returns how often the step must be halved to be no longer than some time.
func (r *Run) levelFor(time float64) (level int) {
	for level < finestLevel && math.Ldexp(r.options.Step, -level) > time*(1+1e-12) {
		level++
	}
	return level
}

// stepsInCycle is how finely steps and cohorts divide the cycle of a signal.
const stepsInCycle = 30

// signalStep returns the longest step that resolves the platoons of a signal.
func signalStep(cycle float64) float64 {
	const shortest = 1 // s
	return max(cycle/stepsInCycle, shortest)
}

// plan gives each junction its level, and forms the clusters and tasks.
func (r *Run) plan() {
	ordered := slices.SortedFunc(slices.Values(r.stepped), func(a, b *steppedJunction) int { return cmp.Compare(a.index, b.index) })
	place := func(index int32) int32 {
		i, _ := slices.BinarySearchFunc(ordered, index, func(j *steppedJunction, index int32) int { return cmp.Compare(j.index, index) })
		return int32(i)
	}
	sets := junctions.NewSets(len(ordered))
	for i, j := range ordered {
		j.level = max(j.level, r.levelFor(signalStep(j.shortestCycle)))
		for k := range j.outlets {
			o := &j.outlets[k]
			if o.exitColumn == 0 {
				continue
			}
			exit, forward, backward := r.junctions[o.exit], r.network.roads[o.link].forward, o.backward
			solved := o.inside != nil && o.inside.solved
			if solved {
				forward, backward = min(forward, backward), min(forward, backward)
			}
			if r.isShort(forward) || r.isShort(backward) || solved {
				j.level, exit.level = max(j.level, r.levelFor(backward)), max(exit.level, r.levelFor(forward))
				sets.Join(int32(i), place(o.exit))
			}
			// A bay that one red can fill makes its entry feel the signal.
			if cycle := r.approachOf(o.link).gate.Cycle(); o.storage < o.capacity*cycle/2 {
				j.level = max(j.level, r.levelFor(signalStep(cycle)))
			}
			for a, n := r.approachOf(o.link), 0; n < len(a.queues); n++ {
				a.queues[n].feedingCycle = j.shortestCycle
			}
		}
	}
	s := &r.schedule
	s.stale, s.clusters = false, s.clusters[:0]
	numbers := make([]int, len(ordered)) // by set: 1 + its cluster
	for i, j := range ordered {
		number := &numbers[sets.Find(int32(i))]
		if *number == 0 {
			s.clusters = append(s.clusters, nil)
			*number = len(s.clusters)
		}
		s.clusters[*number-1] = append(s.clusters[*number-1], j)
	}
	for _, cluster := range s.clusters {
		slices.SortStableFunc(cluster, func(a, b *steppedJunction) int { return b.level - a.level })
	}
	r.formTasks()
	r.planLookahead()
}

func (r *Run) formTasks() {
	const leastPerTask, tasksPerThread = 60, 5 // turns moved
	s, total := &r.schedule, 0
	for _, j := range r.stepped {
		total += j.turnCount << j.level
	}
	size, work := max(leastPerTask, total/(tasksPerThread*len(r.workers))), 0
	s.tasks = append(s.tasks[:0], 0)
	for i, cluster := range s.clusters {
		for _, j := range cluster {
			work += j.turnCount << j.level
		}
		if work >= size || i == len(s.clusters)-1 {
			s.tasks, work = append(s.tasks, i+1), 0
		}
	}
}

// stepAll takes every stepped junction through the run's next step.
func (r *Run) stepAll() {
	const leastTasksToShare = 3
	if tasks := len(r.schedule.tasks) - 1; len(r.workers) > 1 && tasks >= leastTasksToShare {
		r.schedule.crew.Run(tasks)
		return
	}
	for _, cluster := range r.schedule.clusters {
		r.stepCluster(&r.workers[0], cluster)
	}
}

func (r *Run) runTask(worker, task int) {
	if r.job != nil {
		r.job(&r.workers[worker], task)
		return
	}
	for _, cluster := range r.schedule.clusters[r.schedule.tasks[task]:r.schedule.tasks[task+1]] {
		r.stepCluster(&r.workers[worker], cluster)
	}
}

// stepCluster takes a cluster through a step. A junction of level l takes 2^l steps of its
// own, and always reads a past that is complete.
func (r *Run) stepCluster(w *worker, cluster []*steppedJunction) {
	finest := cluster[0].level
	for tick := r.steps << finest; tick < (r.steps+1)<<finest; tick++ {
		coarsest := finest - bits.TrailingZeros(uint(tick))
		for _, j := range cluster {
			if j.level < coarsest {
				break
			}
			if tick == r.steps<<finest {
				r.lookAhead(w, j, r.Time()+r.options.Step)
			}
			r.step(w, j, tick>>(finest-j.level))
		}
	}
	for _, j := range cluster {
		if j.rowTime > r.Time() {
			r.watchPeaks(w, j)
		}
	}
}
