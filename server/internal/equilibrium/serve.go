package equilibrium

import (
	"context"
	"errors"
	"io"
	"time"

	"google.golang.org/grpc"

	"github.com/linkwave/linkwave/internal/limits"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

type assignStream = grpc.BidiStreamingServer[pb.AssignRequest, pb.AssignResponse]

// Assign serves one call of AssignmentService.Assign.
func Assign(g *admission.Gate, stream assignStream) error {
	request, err := stream.Recv()
	if errors.Is(err, io.EOF) || err == nil && request.GetStart() == nil {
		return faults.One("start", "the first message must start the search")
	}
	if err != nil {
		return err
	}
	return admission.Serve(stream.Context(), g, stream.Send, func(j *admission.Job, send func(*pb.AssignResponse) error) error {
		start, c := request.GetStart(), inputs.Compiler(j)
		p := Problem{Options: NewOptions(c, "options", start.GetOptions())}
		sources := []source{{"scenario", start.GetScenario(), &p.Scenario}}
		if start.GetStartFrom() != nil {
			sources = append(sources, source{"start_from", start.GetStartFrom(), &p.StartFrom})
		}
		if err := compile(j, c, sources...); err != nil {
			return err
		}
		paced := start.GetPaced()
		request.Reset() // frees its large parts
		caller := listen(j, stream)
		p.Stop, p.Report = caller.stopped, func(it *pb.Iteration, more bool) error {
			if err := send(&pb.AssignResponse{Part: &pb.AssignResponse_Iteration{Iteration: it}}); err != nil || !paced || !more {
				return err
			}
			return caller.await(g.Serving(), j)
		}
		solution, failure := Solve(j, p)
		if solution == nil {
			return failure
		}
		err := solution.SendFlows(j, func(part *pb.AssignedFlows) error {
			return send(&pb.AssignResponse{Part: &pb.AssignResponse_Flows{Flows: part}})
		})
		if err == nil {
			err = send(&pb.AssignResponse{Part: &pb.AssignResponse_Assignment{Assignment: solution.Assignment}})
		}
		if failure != nil {
			return failure
		}
		return err
	})
}

// A source is a scenario in a request, and where its compiled form goes.
type source struct {
	path     string
	message  *pb.Scenario
	compiled **scenario.Scenario
}

// compile compiles a request's scenarios, and keeps only their memory reserved.
func compile(j *admission.Job, c *scenario.Compiler, sources ...source) (err error) {
	for _, s := range sources {
		if *s.compiled, err = inputs.CompileWith(j, c, s.message, s.path); err != nil {
			return err
		}
	}
	if err := c.Err(); err != nil {
		return err
	}
	var bytes int64
	for _, s := range sources {
		bytes += (*s.compiled).Bytes() + inputs.UnstoredBytes((*s.compiled).Routes, j.Items())
	}
	j.Keep(bytes)
	return nil
}

// A caller is the client's side of an Assign stream after its first message.
type caller struct {
	stopped  context.Context
	proceeds chan struct{} // closed when the caller has closed its side
}

func listen(j *admission.Job, stream assignStream) *caller {
	stopped, stop := context.WithCancel(j.Context())
	c := &caller{stopped, make(chan struct{}, mostIterations)}
	go func() {
		for {
			request, err := stream.Recv()
			switch {
			case errors.Is(err, io.EOF):
				close(c.proceeds)
				return
			case err != nil:
				j.Cancel(err)
				return
			case request.GetStop() != nil:
				stop()
				return
			case request.GetProceed() == nil:
				j.Cancel(faults.One("start", "only the first message may start a search; the others must proceed or stop"))
				return
			}
			select {
			case c.proceeds <- struct{}{}:
			default:
			}
		}
	}()
	context.AfterFunc(j.Context(), stop)
	return c
}

// await lends the job's slot to others until the caller says how to go on.
func (c *caller) await(serving context.Context, j *admission.Job) error {
	return j.Wait(func() error {
		select {
		case <-c.proceeds:
			return nil
		case <-c.stopped.Done():
			return ErrStopped
		case <-serving.Done():
			return admission.ErrClosed
		case <-time.After(j.Limits().Idle):
			return limits.Exceeded(limits.FlagIdle, j.Limits().Idle, "the client has not said whether to go on for too long")
		}
	})
}
