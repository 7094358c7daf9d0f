package runs

import (
	"cmp"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/linkstate"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A feed is what others may know of a run. While the run has watchers, it holds
// the latest steps for them. The run only ever writes to it, and so never waits.
type feed struct {
	limit  int64
	Memory *admission.Lease

	mu      sync.Mutex
	changed admission.Signal
	info    *pb.RunInfo
	current *loadingStatus // nil before the first loading
	script  loading.Script // of the current loading
	work    float64        // to replay it
	closed  bool
	reason  error

	wanted  map[*pb.StepSelection]bool // one entry for each watcher
	columns map[linkstate.Column]bool  // that any of them wants of the current loading
	frames  []*frame                   // oldest first
}

// A loadingStatus is how far one loading of a run has come.
type loadingStatus struct {
	number      uint64
	network     *scenario.Network
	report      float64 // the interval, s
	stepsBefore uint64  // of the loading before
	steps       uint64  // reported so far
	ended       bool
	summary     *pb.Summary // nil if it failed
}

// A frame is one step of all links. It never changes.
type frame struct {
	loading *loadingStatus
	step    *pb.Step // without links
	columns map[linkstate.Column][]float64
	bytes   int64
}

func (f *frame) Heading() *pb.Step { return f.step }

func (f *frame) Read(dst []float64, c linkstate.Column, links []int) {
	values := f.columns[c]
	for i, link := range links {
		dst[i] = values[link]
	}
}

func (f *frame) has(columns []linkstate.Column) bool {
	return !slices.ContainsFunc(columns, func(c linkstate.Column) bool { return f.columns[c] == nil })
}

func newFeed(g *Registry, tenant, id string) *feed {
	return &feed{
		limit: g.gate.Limits.HistoryBytes, Memory: g.gate.NewLease(tenant), wanted: map[*pb.StepSelection]bool{},
		info: &pb.RunInfo{Id: id, Replica: g.replica, State: pb.RunState_RUN_STATE_PAUSED},
	}
}

func (f *feed) update(change func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change()
	f.changed.Raise()
}

func (f *feed) Describe() *pb.RunInfo {
	f.mu.Lock()
	defer f.mu.Unlock()
	return proto.CloneOf(f.info)
}

func (f *feed) SetState(state pb.RunState) { f.update(func() { f.info.State = state }) }
func (f *feed) SetName(name string)        { f.update(func() { f.info.Name = name }) }

func (f *feed) moving() bool {
	state := f.Describe().GetState()
	return state == pb.RunState_RUN_STATE_QUEUED || state == pb.RunState_RUN_STATE_RUNNING
}

// Begin starts to report a loading, which may be under way.
func (f *feed) Begin(l *loading.Loading) {
	f.update(func() {
		next := &loadingStatus{number: f.info.GetLoading() + 1, network: l.Scenario.Network(), report: l.Settings.Report}
		if f.current != nil {
			next.stepsBefore = f.current.steps
		}
		if l.Engine != nil {
			next.steps = l.Report() + 1
		}
		f.current, f.info.Loading, f.info.Name, f.info.Settings = next, next.number, l.Scenario.Name, l.Settings.Proto()
		f.follow(l)
		f.chooseColumns()
	})
}

func (f *feed) follow(l *loading.Loading) {
	f.script, f.work, f.info.TimeS, f.info.Notices = l.Script, l.Work(l.Steps()), l.Time(), l.Notices
}

// stand notes that no call is moving a loading.
func (f *feed) stand(l *loading.Loading) {
	f.update(func() {
		f.follow(l)
		f.info.State = stateOf(l)
	})
}

// Publish notes a loading's progress, and at a report keeps what watchers want.
func (f *feed) Publish(l *loading.Loading, report bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.follow(l)
	if !report {
		return
	}
	f.current.steps = l.Report() + 1
	if len(f.wanted) > 0 {
		f.keep(linkstate.Now{Loading: l})
		f.changed.Raise()
	}
}

func (f *feed) keep(state linkstate.Now) {
	network := f.current.network
	kept := &frame{loading: f.current, columns: make(map[linkstate.Column][]float64, len(f.columns)), bytes: int64(1024 + (8*network.Len()+64)*len(f.columns))}
	for len(f.frames) > 0 && f.Memory.Held()+kept.bytes > f.limit {
		f.dropOldest()
	}
	for !f.Memory.AddSpare(kept.bytes) {
		if len(f.frames) == 0 {
			return
		}
		f.dropOldest()
	}
	kept.step = state.Heading()
	for c := range f.columns {
		kept.columns[c] = make([]float64, network.Len())
		state.Read(kept.columns[c], c, nil)
	}
	f.frames = append(f.frames, kept)
}

func (f *feed) dropOldest() {
	f.Memory.Set(f.Memory.Held() - f.frames[0].bytes)
	f.frames[0], f.frames = nil, f.frames[1:]
}

// from returns the first frame at or after a step of a loading, or nil.
func (f *feed) from(number, step uint64) *frame {
	i, _ := slices.BinarySearchFunc(f.frames, step, func(held *frame, step uint64) int {
		return cmp.Or(cmp.Compare(held.loading.number, number), cmp.Compare(held.step.GetNumber(), step))
	})
	if i == len(f.frames) {
		return nil
	}
	return f.frames[i]
}

// End closes the current loading, unless it is closed.
func (f *feed) End(summary *pb.Summary) {
	f.update(func() {
		if !f.current.ended {
			f.current.ended, f.current.summary = true, proto.CloneOf(summary)
		}
	})
}

// close tells watchers that no more will come, and why if that is an error.
func (f *feed) close(reason error) {
	f.update(func() {
		if f.closed {
			return
		}
		f.closed, f.reason, f.info.State = true, reason, pb.RunState_RUN_STATE_FINISHED
		if reason != nil {
			f.info.State = pb.RunState_RUN_STATE_ABORTED
		}
	})
}

func (f *feed) chooseColumns() {
	f.columns = map[linkstate.Column]bool{}
	for source := range f.wanted {
		for _, c := range linkstate.ColumnsOf(source, f.current.network) {
			f.columns[c] = true
		}
	}
}

// enter adds a watcher, known by its selection. The caller holds the lock.
func (f *feed) enter(watcher *pb.StepSelection) {
	f.wanted[watcher] = true
	if f.current != nil {
		f.chooseColumns()
	}
}

func (f *feed) leave(watcher *pb.StepSelection) {
	f.update(func() {
		delete(f.wanted, watcher)
		if f.current != nil {
			f.chooseColumns()
		}
		if len(f.wanted) == 0 {
			f.frames = nil
			f.Memory.Set(0)
		}
	})
}
