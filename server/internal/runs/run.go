package runs

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
)

// A Run is a loading, or an Iterate stream's series of them, under an id.
type Run struct {
	registry   *Registry
	ID, tenant string
	order      uint64
	Feed       *feed
	Alive      context.Context // ends when the run is deleted
	kill       context.CancelCauseFunc
	item       *admission.Item // nil where the run lasts only as long as its call

	turn     chan struct{} // full while a call has the loading
	Loading  *loading.Loading
	finished bool
	leave    func() bool // unties the call that has the loading from alive
}

// NewRun returns a run that is not yet listed, and that the job has taken.
func (g *Registry) NewRun(j *admission.Job) *Run {
	r := &Run{registry: g, ID: "run-" + strings.ToLower(rand.Text()[:16]), tenant: j.Tenant, turn: make(chan struct{}, 1)}
	r.Feed = newFeed(g, r.tenant, r.ID)
	r.Alive, r.kill = context.WithCancelCause(context.Background())
	r.turn <- struct{}{}
	r.leave = r.Tie(j)
	return r
}

// Tie stops a job if the run is deleted.
func (r *Run) Tie(j *admission.Job) (untie func() bool) {
	return context.AfterFunc(r.Alive, func() { j.Cancel(context.Cause(r.Alive)) })
}

// List makes the run known, unless its tenant has more than extra over the limit.
func (r *Run) List(extra int) error {
	if err := r.registry.add(r, extra); err != nil {
		return err
	}
	r.registry.gate.Log.Debug("run begun", zap.String("run_id", r.ID), zap.String("tenant", r.tenant))
	return nil
}

// Hold makes a run that outlives the job, which must give it back.
func (g *Registry) Hold(j *admission.Job, l *loading.Loading) (*Run, error) {
	if bytes := inputs.UnstoredBytes(l.First.Routes, j.Items()); bytes > 0 {
		if err := j.Store("the run's network and routes", "", &admission.Item{Value: l.First.Routes, Bytes: bytes, Needs: j.Items()}); err != nil {
			return nil, err
		}
	}
	return g.holdOn(j, l, j.Items())
}

// holdOn is hold for a loading whose network and routes are among some items.
func (g *Registry) holdOn(j *admission.Job, l *loading.Loading, needs []*admission.Item) (*Run, error) {
	r := g.NewRun(j)
	r.Loading, r.item = l, &admission.Item{Bytes: l.Bytes(), Needs: needs, Kept: true}
	r.item.OnEvict = func() { r.unlist(status.Error(codes.Aborted, "the run was dropped, for being idle or to make room")) }
	if err := j.Store("the run", "", r.item); err != nil {
		return nil, err
	}
	l.Grow = func(j *admission.Job, what string, bytes float64) error { return j.Grow(what, r.item, bytes) }
	r.Feed.Begin(l)
	if err := r.List(0); err != nil {
		g.gate.Store.Remove(r.item)
		return nil, err
	}
	return r, nil
}

func stateOf(l *loading.Loading) pb.RunState {
	if l.Stop != 0 {
		return pb.RunState_RUN_STATE_FINISHED
	}
	return pb.RunState_RUN_STATE_PAUSED
}

// The codes with which a call fails if the run is moving.
const (
	Visiting  = codes.FailedPrecondition
	Advancing = codes.Aborted
)

// Take waits until no other call has a run's loading, unless that call moves it.
// The caller must give it back.
func (g *Registry) Take(j *admission.Job, id string, ifMoving codes.Code) (*Run, error) {
	r, err := g.Find(j.Tenant, id)
	if err != nil {
		return nil, err
	}
	if r.item == nil {
		return nil, status.Errorf(ifMoving, "run %s belongs to a Load or Iterate call, and can only be watched or deleted", r.ID)
	}
	if !j.Claim(r.item) {
		return nil, noRun(id)
	}
	// A call that its client has just cancelled needs a moment to let go.
	grace := time.NewTicker(500 * time.Millisecond)
	defer grace.Stop()
	for {
		select {
		case r.turn <- struct{}{}:
			r.leave = r.Tie(j)
			return r, nil
		case <-j.Context().Done():
			return nil, admission.ContextError(j.Context())
		case <-grace.C:
			if r.Feed.moving() {
				return nil, status.Errorf(ifMoving, "run %s is not paused: another call is advancing it", r.ID)
			}
		}
	}
}

// GiveBack lets other calls take the run.
func (r *Run) GiveBack() {
	r.leave()
	r.Feed.stand(r.Loading)
	if r.item != nil && r.Loading.Stop != 0 && !r.finished {
		r.finished = true
		r.Feed.End(r.Loading.Summary())
		r.Feed.close(nil)
		r.registry.gate.Store.AllowEviction(r.item)
	}
	<-r.turn
}

// Discard stops and frees the run. Its watchers end with the reason, which may be nil.
func (r *Run) Discard(reason error) {
	r.unlist(reason)
	if r.item != nil {
		r.registry.gate.Store.Remove(r.item)
	}
}

func (r *Run) unlist(reason error) {
	r.Feed.close(reason)
	if reason != nil {
		r.kill(reason)
	}
	if r.registry.remove(r) {
		info := r.Feed.Describe()
		r.registry.gate.Log.Info("run ended", zap.String("run_id", r.ID), zap.String("tenant", r.tenant),
			zap.Uint64("loadings", info.GetLoading()), zap.Float64("time_s", info.GetTimeS()), zap.Error(reason))
	}
}

// Describe returns the state of a run that the caller has taken.
func (r *Run) Describe() *pb.RunInfo {
	r.Feed.stand(r.Loading)
	return r.Feed.Describe()
}

// Abortion returns what watchers are told of a call that ended with an error.
func Abortion(err error) error {
	if err == nil || status.Code(err) == codes.Unavailable || status.Code(err) == codes.Aborted {
		return err
	}
	return status.Errorf(codes.Aborted, "the run was stopped: %s", status.Convert(err).Message())
}

// RunFor lists a loading as a run that the job has taken. With keep, it outlives the job.
func (g *Registry) RunFor(j *admission.Job, l *loading.Loading, keep bool) (*Run, error) {
	if keep {
		return g.Hold(j, l)
	}
	// Only stalled readers can make more such runs than the queue has room for.
	r := g.NewRun(j)
	r.Loading = l
	r.Feed.Begin(l)
	return r, r.List(j.Limits().Queued + j.Limits().Running)
}

// TakePaused is Take for a run that must be able to go on.
func (g *Registry) TakePaused(j *admission.Job, id string) (*Run, error) {
	r, err := g.Take(j, id, Visiting)
	if err == nil && r.Loading.Stop != 0 {
		defer r.GiveBack()
		return nil, status.Errorf(codes.FailedPrecondition, "run %s is not paused: it finished at %g s", r.ID, r.Loading.Time())
	}
	return r, err
}

// Fork holds a copy of a run that the job has taken. The job must give it back.
func (r *Run) Fork(j *admission.Job) (*Run, error) {
	if err := r.registry.CheckRoom(j.Tenant); err != nil {
		return nil, err
	}
	if err := j.Reserve("the copy", float64(r.Loading.Bytes())); err != nil {
		return nil, err
	}
	return r.registry.holdOn(j, r.Loading.Clone(), r.item.Needs)
}

// Replica returns the address under which watchers reach the run.
func (r *Run) Replica() string { return r.registry.replica }
