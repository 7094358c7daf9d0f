package server

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// A run is a loading, or an Iterate stream's series of them, under an id.
type run struct {
	server     *Server
	id, tenant string
	order      uint64
	feed       *feed
	alive      context.Context // ends when the run is deleted
	kill       context.CancelCauseFunc
	item       *item // nil where the run lasts only as long as its call

	turn     chan struct{} // full while a call has the loading
	loading  *loading
	finished bool
	leave    func() bool // unties the call that has the loading from alive
}

// A registry lists the runs of each tenant.
type registry struct {
	limit int

	mu      sync.Mutex
	tenants map[string]map[string]*run
	made    uint64
}

func (g *registry) checkRoom(tenant string) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.full(tenant, 0)
}

func (g *registry) full(tenant string, extra int) error {
	if len(g.tenants[tenant])-extra < g.limit {
		return nil
	}
	return exhausted(flagRuns, g.limit, "the caller has too many runs; DeleteRun frees one")
}

func (g *registry) add(r *run, extra int) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if err := g.full(r.tenant, extra); err != nil {
		return err
	}
	if g.tenants[r.tenant] == nil {
		g.tenants[r.tenant] = map[string]*run{}
	}
	g.made++
	g.tenants[r.tenant][r.id], r.order = r, g.made
	return nil
}

func (g *registry) remove(r *run) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	_, listed := g.tenants[r.tenant][r.id]
	if delete(g.tenants[r.tenant], r.id); len(g.tenants[r.tenant]) == 0 {
		delete(g.tenants, r.tenant)
	}
	return listed
}

func (g *registry) find(tenant, id string) (*run, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if r := g.tenants[tenant][id]; r != nil {
		return r, nil
	}
	return nil, noRun(id)
}

func noRun(id string) error {
	return status.Errorf(codes.NotFound, "run_id: this server holds no run %s; it may have ended, been idle too long, or be on another replica", faults.Quote(id))
}

func (g *registry) list(tenant string) (runs []*run) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, r := range g.tenants[tenant] {
		runs = append(runs, r)
	}
	slices.SortFunc(runs, func(a, b *run) int { return cmp.Compare(a.order, b.order) })
	return runs
}

func (g *registry) count() (runs int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, own := range g.tenants {
		runs += len(own)
	}
	return runs
}

// newRun returns a run that is not yet listed, and that the job has taken.
func (j *job) newRun() *run {
	r := &run{server: j.server, id: "run-" + strings.ToLower(rand.Text()[:16]), tenant: j.tenant, turn: make(chan struct{}, 1)}
	r.feed = newFeed(j.server, r.id)
	r.alive, r.kill = context.WithCancelCause(context.Background())
	r.turn <- struct{}{}
	r.leave = r.tie(j)
	return r
}

// tie stops a job if the run is deleted.
func (r *run) tie(j *job) (untie func() bool) {
	return context.AfterFunc(r.alive, func() { j.cancel(context.Cause(r.alive)) })
}

// list makes the run known, unless its tenant has more than extra over the limit.
func (r *run) list(extra int) error {
	if err := r.server.runs.add(r, extra); err != nil {
		return err
	}
	r.server.log.Debug("run begun", zap.String("run_id", r.id), zap.String("tenant", r.tenant))
	return nil
}

// hold makes a run that outlives the job, which must give it back.
func (j *job) hold(l *loading) (*run, error) {
	if bytes := unstoredBytes(l.first.Routes, j.items); bytes > 0 {
		if err := j.store("the run's network and routes", &item{value: l.first.Routes, bytes: bytes, needs: slices.Clone(j.items)}); err != nil {
			return nil, err
		}
	}
	return j.holdOn(l, slices.Clone(j.items))
}

// holdOn is hold for a loading whose network and routes are among some items.
func (j *job) holdOn(l *loading, needs []*item) (*run, error) {
	r := j.newRun()
	r.loading, r.item = l, &item{bytes: l.bytes(), needs: needs, kept: true}
	r.item.onEvict = func() { r.unlist(status.Error(codes.Aborted, "the run was dropped, for being idle or to make room")) }
	if err := j.store("the run", r.item); err != nil {
		return nil, err
	}
	l.grow = r.grow
	r.feed.begin(l)
	if err := r.list(0); err != nil {
		j.server.store.remove(r.item)
		return nil, err
	}
	return r, nil
}

func (r *run) grow(j *job, what string, bytes float64) error {
	if err := j.reserve(what, bytes); err != nil {
		return err
	}
	defer func() { j.memory.set(j.memory.held() - int64(bytes)) }()
	return r.server.store.grow(what, r.item, int64(bytes))
}

func (l *loading) state() pb.RunState {
	if l.stop != 0 {
		return pb.RunState_RUN_STATE_FINISHED
	}
	return pb.RunState_RUN_STATE_PAUSED
}

// The codes with which a call fails if the run is moving.
const (
	visiting  = codes.FailedPrecondition
	advancing = codes.Aborted
)

// take waits until no other call has a run's loading, unless that call moves it.
// The caller must give it back.
func (j *job) take(id string, ifMoving codes.Code) (*run, error) {
	r, err := j.server.runs.find(j.tenant, id)
	if err != nil {
		return nil, err
	}
	if r.item == nil {
		return nil, status.Errorf(ifMoving, "run %s belongs to a Load or Iterate call, and can only be watched or deleted", r.id)
	}
	if !j.server.store.claim(r.item) {
		return nil, noRun(id)
	}
	j.items = append(j.items, r.item)
	// A call that its client has just cancelled needs a moment to let go.
	grace := time.NewTicker(500 * time.Millisecond)
	defer grace.Stop()
	for {
		select {
		case r.turn <- struct{}{}:
			r.leave = r.tie(j)
			return r, nil
		case <-j.ctx.Done():
			return nil, contextError(j.ctx)
		case <-grace.C:
			if r.feed.moving() {
				return nil, status.Errorf(ifMoving, "run %s is not paused: another call is advancing it", r.id)
			}
		}
	}
}

func (r *run) giveBack() {
	r.leave()
	r.feed.stand(r.loading)
	if r.item != nil && r.loading.stop != 0 && !r.finished {
		r.finished = true
		r.feed.end(r.loading.summary())
		r.feed.close(nil)
		r.server.store.allowEviction(r.item)
	}
	<-r.turn
}

// discard stops and frees the run. Its watchers end with the reason, which may be nil.
func (r *run) discard(reason error) {
	if r.unlist(reason); r.item != nil {
		r.server.store.remove(r.item)
	}
}

func (r *run) unlist(reason error) {
	r.feed.close(reason)
	if reason != nil {
		r.kill(reason)
	}
	if r.server.runs.remove(r) {
		info := r.feed.describe()
		r.server.log.Info("run ended", zap.String("run_id", r.id), zap.String("tenant", r.tenant),
			zap.Uint64("loadings", info.GetLoading()), zap.Float64("time_s", info.GetTimeS()), zap.Error(reason))
	}
}

func (r *run) describe() *pb.RunInfo {
	r.feed.stand(r.loading)
	return r.feed.describe()
}

// abortion returns what watchers are told of a call that ended with an error.
func abortion(err error) error {
	if err == nil || status.Code(err) == codes.Unavailable || status.Code(err) == codes.Aborted {
		return err
	}
	return status.Errorf(codes.Aborted, "the run was stopped: %s", status.Convert(err).Message())
}
