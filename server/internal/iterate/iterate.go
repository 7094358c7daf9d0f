// Package iterate serves Iterate streams, which keep a scenario between loadings.
package iterate

import (
	"context"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/tenant"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/answer"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/runs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// An iteration is the state of an Iterate stream. A request works on a copy of
// it, and the copy takes its place only if all went well.
type iteration struct {
	scenario *scenario.Scenario
	last     *loading.Loading
	items    []*admission.Item // what the scenario's ids name
}

// An iterator serves one Iterate stream.
type iterator struct {
	iteration
	gate   *admission.Gate
	runs   *runs.Registry
	stream grpc.BidiStreamingServer[pb.IterateRequest, pb.IterateResponse]
	memory *admission.Lease
	run    *runs.Run // nil until there is a scenario
}

// Serve serves one Iterate stream to its end.
func Serve(g *admission.Gate, registry *runs.Registry, stream grpc.BidiStreamingServer[pb.IterateRequest, pb.IterateResponse]) (err error) {
	it := &iterator{gate: g, runs: registry, stream: stream, memory: g.NewLease(tenant.From(stream.Context()))}
	defer func() {
		it.memory.Set(0)
		g.Store.Release(it.items...)
		if it.run != nil {
			it.run.Discard(runs.Abortion(err))
		}
	}()
	for number := uint64(1); ; number++ {
		request, err := it.receive()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = it.answer(number, request)
		} else if !admission.IsRefusal(err) {
			return err
		}
		g.ForgetRequest(stream.Context())
		if err != nil {
			err = it.report(number, err)
		}
		if err != nil {
			return err
		}
	}
}

// receive is Recv that also ends when the run is deleted or the server drains.
func (it *iterator) receive() (*pb.IterateRequest, error) {
	type received struct {
		request *pb.IterateRequest
		err     error
	}
	result, alive := make(chan received, 1), context.Background()
	if it.run != nil {
		alive = it.run.Alive
	}
	if it.gate.Serving().Err() != nil {
		return nil, admission.ErrClosed
	}
	go func() {
		request, err := it.stream.Recv()
		result <- received{request, err}
	}()
	select {
	case r := <-result:
		return r.request, r.err
	case <-alive.Done():
		return nil, context.Cause(alive)
	case <-it.gate.Serving().Done():
		return nil, admission.ErrClosed
	}
}

// report sends a request's error, or returns it if it ends the stream.
func (it *iterator) report(number uint64, err error) error {
	failure := status.Convert(err)
	if !slices.Contains([]codes.Code{codes.InvalidArgument, codes.NotFound, codes.ResourceExhausted, codes.FailedPrecondition}, failure.Code()) {
		return err
	}
	part := &pb.IterateError{Code: int32(failure.Code()), Message: failure.Message()}
	for _, fault := range faults.Of(err) {
		part.Faults = append(part.Faults, &pb.Fault{Field: fault.Field, Description: fault.Description})
	}
	return it.stream.Send(&pb.IterateResponse{Request: number, Part: &pb.IterateResponse_Error{Error: part}})
}

func (it *iterator) answer(number uint64, request *pb.IterateRequest) error {
	wrap := func(output *pb.LoadResponse) error {
		return it.stream.Send(&pb.IterateResponse{Request: number, Part: &pb.IterateResponse_Output{Output: output}})
	}
	first := it.run == nil
	err := admission.Serve(it.stream.Context(), it.gate, wrap, func(j *admission.Job, send func(*pb.LoadResponse) error) error {
		if !first {
			defer it.run.Tie(j)()
		}
		return it.apply(j, request, send)
	})
	if err != nil {
		return err
	}
	return it.stream.Send(&pb.IterateResponse{Request: number, Part: &pb.IterateResponse_Done{Done: &pb.IterateDone{
		RunId: it.run.ID, RouteCount: uint32(it.scenario.Routes.Len()), IntervalCount: uint32(it.scenario.Intervals()),
		Loadings: it.run.Feed.Describe().GetLoading(),
	}}})
}

func (it *iterator) apply(j *admission.Job, request *pb.IterateRequest, send func(*pb.LoadResponse) error) error {
	next, q, err := it.prepare(j, request)
	if err != nil {
		return err
	}
	if err := it.list(j); err != nil {
		return err
	}
	if q != nil {
		if err := it.act(j, q, next.last, send); err != nil {
			return err
		}
	}
	it.adopt(next)
	return nil
}

// prepare checks a request and charges for it. It returns the state to come, and
// the outputs to send of its last loading, or nil if the request has no action.
func (it *iterator) prepare(j *admission.Job, request *pb.IterateRequest) (next iteration, q *answer.Query, err error) {
	elapsed, c, load, read := j.Stopwatch(), inputs.Compiler(j), request.GetLoad(), request.GetRead()
	if next, err = it.changed(j, c, request); err != nil {
		return next, nil, err
	}
	q = answer.NewQuery(c, next.scenario, "load", load)
	if read != nil && next.last != nil {
		q = answer.NewQuery(c, next.last.Scenario, "read", read)
	}
	if err := c.Err(); err != nil {
		return next, nil, err
	}
	request.Reset() // frees its large parts
	if next.last != nil {
		sent := len(next.last.Scenario.Generated)
		q.Generated = q.Generated[min(sent, len(q.Generated)):]
	}
	switch {
	case load != nil:
		// The stream's own lease covers what has not changed.
		j.Keep(next.bytesBeyond(it.iteration))
		if next.last, err = answer.Plan(j, next.scenario, q); err == nil {
			next.last.SplitTime(elapsed(), c)
		}
		return next, q, err
	case read == nil:
		return next, nil, nil
	case next.last == nil:
		return next, nil, status.Error(codes.FailedPrecondition, "read: the scenario has not been loaded yet")
	}
	return next, q, q.Charge(j, next.last, next.last.Steps())
}

// changed returns the state with the request's changes, and leaves their faults in c.
func (it *iterator) changed(j *admission.Job, c *scenario.Compiler, request *pb.IterateRequest) (next iteration, err error) {
	switch next = it.iteration; {
	case request.GetScenario() != nil:
		next = iteration{}
		if next.scenario, err = inputs.CompileWith(j, c, request.GetScenario(), "scenario"); err != nil {
			return next, err
		}
		next.items = j.Items()
	case next.scenario == nil:
		return next, faults.One("scenario", "the first request must have a scenario")
	}
	s := next.scenario
	if s != nil && (len(request.GetAddRoutes()) > 0 || request.GetAddPackedRoutes() != nil) {
		routes := c.AddRoutes(s.Routes, "add_routes", request.GetAddRoutes())
		s = s.WithRoutes(c.AddPackedRoutes(routes, "add_packed_routes", request.GetAddPackedRoutes()))
	}
	s = c.UpdateDemand(s, "demand", request.GetDemand())
	s = c.SetControls(s, "controls", request.GetControls())
	next.scenario = c.SetSettings(s, "settings", request.GetSettings())
	if c.Err() != nil || next.scenario == it.scenario {
		return next, nil
	}
	// New routes widen the demand matrix, even where no demand came with them.
	return next, j.Reserve("the stream's state", float64(max(next.bytesBeyond(it.iteration)-j.Held(), 0)))
}

func (it *iterator) list(j *admission.Job) error {
	if it.run != nil {
		return nil
	}
	r := it.runs.NewRun(j)
	err := r.List(0)
	if err == nil {
		it.run = r
	}
	return err
}

func (it *iterator) act(j *admission.Job, q *answer.Query, l *loading.Loading, send func(*pb.LoadResponse) error) error {
	feed := it.run.Feed
	if l.Engine == nil {
		feed.Begin(l)
		defer feed.End(nil) // in case it fails
	}
	defer feed.SetState(pb.RunState_RUN_STATE_PAUSED)
	return q.Answer(j, it.run, l, loading.ToTheEnd, send)
}

func (it *iterator) adopt(next iteration) {
	it.gate.Store.Share(next.items...)
	it.gate.Store.Release(it.items...)
	it.iteration = next
	it.run.Feed.SetName(next.scenario.Name)
	bytes := next.bytesBeyond(iteration{})
	if l := next.last; l != nil {
		bytes += int64(l.Reserved) + iteration{scenario: l.Scenario, items: next.items}.bytesBeyond(next)
	}
	it.memory.Set(bytes)
}

// bytesBeyond returns the memory of the scenario that another state does not share.
func (state iteration) bytesBeyond(other iteration) int64 {
	s, known := state.scenario, other.scenario
	switch {
	case s == known:
		return 0
	case known == nil || s.Network() != known.Network():
		return s.Bytes() + inputs.UnstoredBytes(s.Routes, state.items)
	case s.Routes != known.Routes:
		return s.Bytes() + s.Routes.Bytes()
	}
	return s.Bytes()
}
