// Package linkstate selects links and fields, and reads them into Step messages.
package linkstate

import (
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/loading"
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

// A Column is one field of all vehicles, or of one class.
type Column struct {
	field pb.LinkField
	class int
}

const allClasses = -1

// A Selection is a checked StepSelection.
type Selection struct {
	Links   []int
	Columns []Column
	classes int // how many entries Step.classes has
}

// DefaultSteps selects the cumulative counts of every link.
func DefaultSteps() *pb.StepSelection {
	return &pb.StepSelection{Fields: []pb.LinkField{pb.LinkField_LINK_FIELD_CUMULATIVE_IN, pb.LinkField_LINK_FIELD_CUMULATIVE_OUT}}
}

// NewSelection checks a selection against a network, and reports its faults to it.
func NewSelection(it scenario.Item, network *scenario.Network, source *pb.StepSelection) *Selection {
	s := &Selection{Links: network.FindLinks(it, "links", source.GetLinks()), Columns: ColumnsOf(source, network)}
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

// ColumnsOf returns the columns that a selection asks of a network.
func ColumnsOf(source *pb.StepSelection, network *scenario.Network) (columns []Column) {
	for field, known := range linkFields {
		if !slices.Contains(source.GetFields(), field) {
			continue
		}
		columns = append(columns, Column{field, allClasses})
		for class := 0; source.GetByClass() && known.byClass && class < network.Classes(); class++ {
			columns = append(columns, Column{field, class})
		}
	}
	return columns
}

// Cost forecasts sending some steps.
func (s *Selection) Cost(steps int) admission.Cost {
	bytes := 100 + 8*float64(len(s.Links))*float64(len(s.Columns))
	return admission.Cost{
		Bytes:  min(bytes*float64(steps), (admission.SendAhead+3)*min(bytes, admission.MessageBytes)) + 8*float64(len(s.Links)),
		Work:   float64(steps) * (2*bytes + 2000),
		Output: float64(steps) * bytes,
	}
}

// A Moment is the state of a run at one time.
type Moment interface {
	// Heading returns a step without its links.
	Heading() *pb.Step
	Read(dst []float64, c Column, links []int)
}

// Now is the moment at which a loading stands.
type Now struct{ *loading.Loading }

// Heading implements Moment.
func (n Now) Heading() *pb.Step {
	defer n.Clock()()
	c := n.Engine.Census()
	return &pb.Step{Number: n.Report(), TimeS: n.Time(), Totals: &pb.Totals{
		DepartedVeh: c.Departed, WaitingVeh: c.Waiting, EnRouteVeh: c.EnRoute, ArrivedVeh: c.Arrived, QueuedVeh: c.Queued,
	}}
}

// Read implements Moment.
func (n Now) Read(dst []float64, c Column, links []int) {
	defer n.Clock()()
	if field := linkFields[c.field].engine; c.class == allClasses {
		n.Engine.Read(dst, field, links)
	} else {
		n.Engine.ReadClass(dst, field, c.class, links)
	}
}

// Send sends a moment as one step, in as few parts as fit.
func (s *Selection) Send(m Moment, send func(*pb.Step) error) error {
	heading := m.Heading()
	if len(s.Columns) == 0 {
		return send(heading)
	}
	most := admission.MessageBytes / 8 / len(s.Columns)
	for first := 0; first < len(s.Links); first += most {
		links := s.Links[first:min(first+most, len(s.Links))]
		step := &pb.Step{
			Number: heading.GetNumber(), TimeS: heading.GetTimeS(), Totals: heading.GetTotals(),
			Links: &pb.LinkStates{}, FirstLink: uint32(first), More: first+most < len(s.Links),
		}
		for range s.classes {
			step.Classes = append(step.Classes, &pb.LinkStates{})
		}
		values := make([]float64, len(links)*len(s.Columns))
		for i, c := range s.Columns {
			states, dst := step.GetLinks(), values[i*len(links):][:len(links)]
			if c.class != allClasses {
				states = step.GetClasses()[c.class]
			}
			m.Read(dst, c, links)
			*linkFields[c.field].place(states) = dst
		}
		if err := send(step); err != nil {
			return err
		}
	}
	return nil
}
