package estimate

import (
	"context"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
)

type estimateStream = grpc.BidiStreamingServer[pb.EstimateRequest, pb.EstimateResponse]

// Serve serves one call of EstimationService.Estimate.
func Serve(g *admission.Gate, stream estimateStream) error {
	request, err := stream.Recv()
	if errors.Is(err, io.EOF) || err == nil && request.GetStart() == nil {
		return faults.One("start", "the first message must start the search")
	}
	if err != nil {
		return err
	}
	return admission.Serve(stream.Context(), g, stream.Send, func(j *admission.Job, send func(*pb.EstimateResponse) error) error {
		c := inputs.Compiler(j)
		given, err := inputs.CompileWith(j, c, request.GetStart().GetScenario(), "scenario")
		if err != nil {
			return err
		}
		s := &search{problem: newProblem(c, given, request.GetStart()), job: j}
		if err := c.Err(); err != nil {
			return err
		}
		s.stopped, s.report = listen(j, stream), func(round *pb.EstimateRound) error {
			return send(&pb.EstimateResponse{Part: &pb.EstimateResponse_Round{Round: round}})
		}
		release := j.Scope()
		failure := j.Explain(s.run())
		if s.best == nil || j.Context().Err() != nil {
			return failure
		}
		release() // A search that ran out of memory must still be able to answer.
		if s.record.Interrupted = errors.Is(failure, errStopped); s.record.GetInterrupted() {
			failure = nil
		}
		if failure != nil {
			s.notice("The search failed. This is its best demand until then.")
		}
		if err := s.send(send); failure == nil {
			return err
		}
		return failure
	})
}

// listen returns a context that ends when the caller asks to stop.
func listen(j *admission.Job, stream estimateStream) context.Context {
	stopped, stop := context.WithCancel(j.Context())
	context.AfterFunc(j.Context(), stop)
	go func() {
		switch request, err := stream.Recv(); {
		case errors.Is(err, io.EOF):
		case err != nil:
			j.Cancel(err)
		case request.GetStop() == nil:
			j.Cancel(faults.One("start", "only the first message may start a search; another must stop it"))
		default:
			stop()
		}
	}()
	return stopped
}

func (s *search) send(send func(*pb.EstimateResponse) error) error {
	if err := s.job.Reserve("the fitted demand", 2*float64(s.best.base.scenario.Bytes())+200*float64(len(s.counts))); err != nil {
		return err
	}
	fitted := s.best.base.scaled(s.logFactors(s.best.unknowns))
	err := s.best.base.flows.WithRates(fitted.Demand().Rates).SendFlows(s.job, func(part *pb.AssignedFlows) error {
		if len(part.GetDemand().GetDepartureChoices()) > 0 {
			part = proto.CloneOf(part)
		}
		for _, choice := range part.GetDemand().GetDepartureChoices() {
			choice.TripsVeh = 0 // It would top the fitted departures up again.
		}
		return send(&pb.EstimateResponse{Part: &pb.EstimateResponse_Flows{Flows: part}})
	})
	if err != nil {
		return err
	}
	sendPart := func(part *pb.Estimation) error {
		return send(&pb.EstimateResponse{Part: &pb.EstimateResponse_Estimation{Estimation: part}})
	}
	if err := admission.InBatches(s.record.GetRounds(), func(rounds []*pb.EstimateRound) error { return sendPart(&pb.Estimation{Rounds: rounds}) }); err != nil {
		return err
	}
	if err := admission.InBatches(s.fittedCounts(), func(counts []*pb.FittedCount) error { return sendPart(&pb.Estimation{Counts: counts}) }); err != nil {
		return err
	}
	s.diagnose()
	s.record.Rounds, s.record.Summary = nil, s.best.summary
	s.record.Notices = slices.Concat(s.notices, fitted.Notices(fitted.Settings(s.job.Threads())))
	return sendPart(s.record)
}
