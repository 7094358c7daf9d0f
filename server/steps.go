package server

import (
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// linkFields ties each field of the API to the engine's, and to its place in a message.
var linkFields = map[pb.LinkField]struct {
	engine  ltm.Field
	byClass bool
	place   func(*pb.LinkStates) *[]float64
}{
	pb.LinkField_LINK_FIELD_CUMULATIVE_IN:  {ltm.CumulativeIn, true, func(s *pb.LinkStates) *[]float64 { return &s.CumulativeInVeh }},
	pb.LinkField_LINK_FIELD_CUMULATIVE_OUT: {ltm.CumulativeOut, true, func(s *pb.LinkStates) *[]float64 { return &s.CumulativeOutVeh }},
	pb.LinkField_LINK_FIELD_QUEUE:          {ltm.Queue, true, func(s *pb.LinkStates) *[]float64 { return &s.QueueVeh }},
	pb.LinkField_LINK_FIELD_VACANCY:        {ltm.Vacancy, false, func(s *pb.LinkStates) *[]float64 { return &s.VacancyVeh }},
	pb.LinkField_LINK_FIELD_INFLOW:         {ltm.Inflow, false, func(s *pb.LinkStates) *[]float64 { return &s.InflowVps }},
	pb.LinkField_LINK_FIELD_OUTFLOW:        {ltm.Outflow, false, func(s *pb.LinkStates) *[]float64 { return &s.OutflowVps }},
	pb.LinkField_LINK_FIELD_DEMAND:         {ltm.LinkDemand, false, func(s *pb.LinkStates) *[]float64 { return &s.DemandVps }},
	pb.LinkField_LINK_FIELD_SUPPLY:         {ltm.LinkSupply, false, func(s *pb.LinkStates) *[]float64 { return &s.SupplyVps }},
	pb.LinkField_LINK_FIELD_ON_LINK:        {ltm.OnLink, false, func(s *pb.LinkStates) *[]float64 { return &s.OnLinkVeh }},
	pb.LinkField_LINK_FIELD_WAITING:        {ltm.Waiting, false, func(s *pb.LinkStates) *[]float64 { return &s.WaitingVeh }},
	pb.LinkField_LINK_FIELD_DELAY:          {ltm.Delay, false, func(s *pb.LinkStates) *[]float64 { return &s.DelayVehS }},
}

// A column is one field of all vehicles, or of one class.
type column struct {
	field pb.LinkField
	class int
}

const allClasses = -1

// A selection is a checked StepSelection.
type selection struct {
	links   []int
	columns []column
	classes int // how many entries Step.classes has
}

func defaultSteps() *pb.StepSelection {
	return &pb.StepSelection{Fields: []pb.LinkField{pb.LinkField_LINK_FIELD_CUMULATIVE_IN, pb.LinkField_LINK_FIELD_CUMULATIVE_OUT}}
}

func newSelection(it scenario.Item, network *scenario.Network, source *pb.StepSelection) *selection {
	s := &selection{links: network.FindLinks(it, "links", source.GetLinks()), columns: columnsOf(source, network)}
	if source.GetByClass() {
		s.classes = network.Classes()
	}
	for i, field := range source.GetFields() {
		if _, known := linkFields[field]; !known {
			it.Fault(fmt.Sprintf("fields[%d]", i), "%v is not a field of a link", field)
		}
	}
	return s
}

func columnsOf(source *pb.StepSelection, network *scenario.Network) (columns []column) {
	for field, known := range linkFields {
		if !slices.Contains(source.GetFields(), field) {
			continue
		}
		columns = append(columns, column{field, allClasses})
		for class := 0; source.GetByClass() && known.byClass && class < network.Classes(); class++ {
			columns = append(columns, column{field, class})
		}
	}
	return columns
}

// cost forecasts sending some steps.
func (s *selection) cost(steps int) cost {
	bytes := 100 + 8*float64(len(s.links))*float64(len(s.columns))
	return cost{
		bytes:  min(bytes*float64(steps), (sendAhead+3)*min(bytes, messageBytes)) + 8*float64(len(s.links)),
		work:   float64(steps) * (2*bytes + 2000),
		output: float64(steps) * bytes,
	}
}

// A moment is the state of a run at one time.
type moment interface {
	// heading returns a step without its links.
	heading() *pb.Step
	read(dst []float64, c column, links []int)
}

// now is the moment at which a loading stands.
type now struct{ *loading }

func (n now) heading() *pb.Step {
	c := n.engine.Census()
	return &pb.Step{Number: n.report(), TimeS: n.time(), Totals: &pb.Totals{
		DepartedVeh: c.Departed, WaitingVeh: c.Waiting, EnRouteVeh: c.EnRoute, ArrivedVeh: c.Arrived, QueuedVeh: c.Queued,
	}}
}

func (n now) read(dst []float64, c column, links []int) {
	if field := linkFields[c.field].engine; c.class == allClasses {
		n.engine.Read(dst, field, links)
	} else {
		n.engine.ReadClass(dst, field, c.class, links)
	}
}

// send sends a moment as one step, in as few parts as fit.
func (s *selection) send(m moment, send func(*pb.Step) error) error {
	heading := m.heading()
	if len(s.columns) == 0 {
		return send(heading)
	}
	most := messageBytes / 8 / len(s.columns)
	for first := 0; first < len(s.links); first += most {
		links := s.links[first:min(first+most, len(s.links))]
		step := &pb.Step{
			Number: heading.GetNumber(), TimeS: heading.GetTimeS(), Totals: heading.GetTotals(),
			Links: &pb.LinkStates{}, FirstLink: uint32(first), More: first+most < len(s.links),
		}
		for range s.classes {
			step.Classes = append(step.Classes, &pb.LinkStates{})
		}
		values := make([]float64, len(links)*len(s.columns))
		for i, c := range s.columns {
			states, dst := step.GetLinks(), values[i*len(links):][:len(links)]
			if c.class != allClasses {
				states = step.GetClasses()[c.class]
			}
			m.read(dst, c, links)
			*linkFields[c.field].place(states) = dst
		}
		if err := send(step); err != nil {
			return err
		}
	}
	return nil
}
