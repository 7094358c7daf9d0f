package server

import (
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/limits"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/format/importer"
)

const mebibyte = 1 << 20

type importService struct {
	pb.UnimplementedImportServiceServer
	*Server
}

func (s importService) Import(request *pb.ImportRequest, stream grpc.ServerStreamingServer[pb.ImportResponse]) error {
	return admission.Serve(stream.Context(), s.gate, stream.Send, func(j *admission.Job, send func(*pb.ImportResponse) error) error {
		if err := j.Compute(); err != nil {
			return err
		}
		scenario, account, err := importer.Import(j.Context(), request, &importBudget{job: j})
		if err != nil {
			return err
		}
		parts, err := splitScenario(scenario)
		if err == nil {
			err = send(&pb.ImportResponse{Part: &pb.ImportResponse_Account{Account: account}})
		}
		for i := 0; i < len(parts) && err == nil; i++ {
			err = send(&pb.ImportResponse{Part: &pb.ImportResponse_Scenario{Scenario: parts[i]}})
		}
		return err
	})
}

// An importBudget charges an import to its job.
type importBudget struct {
	job   *admission.Job
	spare int64 // reserved ahead, so that most small requests need no lock
}

func (b *importBudget) Reserve(bytes int64) error {
	b.spare -= bytes
	if b.spare >= 0 {
		return nil
	}
	const ahead = 64 << 10
	more := ahead - b.spare
	b.spare = ahead
	return b.job.Reserve("the import", float64(more))
}

func (b *importBudget) Spend(workNs float64) error { return b.job.Afford("the import", workNs) }

// scenarioParts fills parts of about a mebibyte.
type scenarioParts struct {
	parts   []*pb.Scenario
	filled  int // bytes in the last part
	largest int // bytes of any one item
}

// splitScenario returns parts that merge into an imported scenario.
func splitScenario(s *pb.Scenario) ([]*pb.Scenario, error) {
	if proto.Size(s) < mebibyte {
		return []*pb.Scenario{s}, nil
	}
	n, d, c := s.GetNetwork(), s.GetDemand(), s.GetControls()
	p := &scenarioParts{parts: []*pb.Scenario{{
		Name: s.GetName(), Notes: s.GetNotes(), Settings: s.GetSettings(),
		Network: &pb.Network{Coordinates: n.GetCoordinates()}, Demand: &pb.Demand{IntervalS: d.GetIntervalS()},
	}}}
	controls := func(s *pb.Scenario) *pb.Controls {
		if s.Controls == nil {
			s.Controls = &pb.Controls{}
		}
		return s.Controls
	}
	addToParts(p, n.GetVehicleClasses(), func(s *pb.Scenario) *[]*pb.VehicleClass { return &s.Network.VehicleClasses })
	addToParts(p, n.GetLinks(), func(s *pb.Scenario) *[]*pb.Link { return &s.Network.Links })
	addToParts(p, n.GetNodes(), func(s *pb.Scenario) *[]*pb.Node { return &s.Network.Nodes })
	addToParts(p, n.GetZones(), func(s *pb.Scenario) *[]*pb.Zone { return &s.Network.Zones })
	addToParts(p, n.GetBannedTurns(), func(s *pb.Scenario) *[]*pb.Turn { return &s.Network.BannedTurns })
	addToParts(p, n.GetTurnPenalties(), func(s *pb.Scenario) *[]*pb.TurnPenalty { return &s.Network.TurnPenalties })
	addToParts(p, n.GetTurnCapacities(), func(s *pb.Scenario) *[]*pb.TurnCapacity { return &s.Network.TurnCapacities })
	addToParts(p, s.GetRoutes(), func(s *pb.Scenario) *[]*pb.Route { return &s.Routes })
	addToParts(p, d.GetRoutes(), func(s *pb.Scenario) *[]*pb.RouteDemand { return &s.Demand.Routes })
	addToParts(p, d.GetTrips(), func(s *pb.Scenario) *[]*pb.Trips { return &s.Demand.Trips })
	addToParts(p, c.GetExitCapacities(), func(s *pb.Scenario) *[]*pb.LinkCapacity { return &controls(s).ExitCapacities })
	addToParts(p, c.GetEntryCapacities(), func(s *pb.Scenario) *[]*pb.LinkCapacity { return &controls(s).EntryCapacities })
	addToParts(p, c.GetSignals(), func(s *pb.Scenario) *[]*pb.Signal { return &controls(s).Signals })
	addToParts(p, c.GetTolls(), func(s *pb.Scenario) *[]*pb.Toll { return &controls(s).Tolls })
	if p.largest > 3*mebibyte {
		return nil, faults.One("files", "one route or zone takes %s, which no response can hold", limits.FormatBytes(int64(p.largest)))
	}
	return p.parts, nil
}

func addToParts[M proto.Message](p *scenarioParts, items []M, listIn func(*pb.Scenario) *[]M) {
	for _, item := range items {
		const framing = 6
		bytes := proto.Size(item) + framing
		p.filled += bytes
		if p.filled > mebibyte {
			p.parts, p.filled = append(p.parts, &pb.Scenario{Network: &pb.Network{}, Demand: &pb.Demand{}}), bytes
		}
		list := listIn(p.parts[len(p.parts)-1])
		*list = append(*list, item)
		p.largest = max(p.largest, bytes)
	}
}
