package scenario

import (
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Scenario is all that one loading needs, compiled. Changes make a new one that
// shares what stayed the same.
type Scenario struct {
	Name     string
	Notes    []string
	Routes   *Routes
	Controls ltm.Controls
	Tolls    []Toll
	Initial  []ltm.InitialLink
	// Generated holds the routes that were appended for trips, in order.
	Generated []Span

	demand   ltm.Demand // its matrix lacks the rows of routes added since
	staying  float64    // the sum of the rates of trips that end where they start
	choices  departureChoices
	controls *pb.Controls
	initial  *pb.InitialState
	settings *pb.Settings // as given, because defaults follow routes and demand
}

// A Span is the routes from First up to End.
type Span struct{ First, End int }

// Compile compiles a scenario that names nothing stored and has no trips, without limits.
func Compile(source *pb.Scenario) (*Scenario, error) {
	var c Compiler
	s := c.Scenario("", source, nil)
	if err := c.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

// Scenario compiles a scenario. Stored holds what its network_id or route_set_id
// names, and is nil if it has neither. The result is nil if checking cannot go on.
func (c *Compiler) Scenario(path string, source *pb.Scenario, stored *Routes) *Scenario {
	c.checkForms(c.Message(path), source)
	routes := stored
	if routes == nil {
		if n := c.Network(Join(path, "network"), source.GetNetwork()); n != nil {
			routes = n.NoRoutes()
		}
	}
	routes = c.AddRoutes(routes, Join(path, "routes"), source.GetRoutes())
	routes = c.AddPackedRoutes(routes, Join(path, "packed_routes"), source.GetPackedRoutes())
	s := &Scenario{Name: source.GetName(), Notes: source.GetNotes(), Routes: routes, initial: source.GetInitialState()}
	if routes == nil || !c.demand(s, Join(path, "demand"), source.GetDemand(), demandRules{}) {
		return c.SetSettings(nil, Join(path, "settings"), source.GetSettings())
	}
	s = c.SetControls(s, Join(path, "controls"), source.GetControls())
	if source.GetSettings() == nil && c.sound() {
		c.checkEarlyCosts(s)
	}
	s.Initial = c.initialState(s.Routes, Join(path, "initial_state"), source.GetInitialState())
	return c.SetSettings(s, Join(path, "settings"), source.GetSettings())
}

// longestName keeps lists of runs short.
const longestName = 1000

func (c *Compiler) checkForms(it Item, source *pb.Scenario) {
	if source.GetNetwork() != nil && (source.GetNetworkId() != "" || source.GetRouteSetId() != "") {
		it.Fault("network", "must be left out with network_id or route_set_id")
	}
	listed, packed := len(source.GetRoutes()) > 0, len(source.GetPackedRoutes().GetLinkCounts()) > 0
	if listed && packed || source.GetRouteSetId() != "" && (listed || packed) {
		it.Fault("routes", "give at most one of routes, packed_routes and route_set_id")
	}
	if len(source.GetName()) > longestName {
		it.Fault("name", "must be at most %d bytes long", longestName)
	}
}

// WithRoutes returns the scenario on a longer route set. New routes have no departures.
func (s *Scenario) WithRoutes(routes *Routes) *Scenario {
	if s == nil || routes == nil {
		return nil
	}
	changed := *s
	changed.Routes = routes
	return &changed
}

// Network returns the scenario's network.
func (s *Scenario) Network() *Network { return s.Routes.Network }

// Interval returns the length of a demand interval.
func (s *Scenario) Interval() float64 { return s.demand.Interval }

// Intervals returns the number of demand intervals.
func (s *Scenario) Intervals() int { return s.demand.Intervals }

// Rates returns a route's departure rates, or nil if it was added without any.
func (s *Scenario) Rates(route int) []float64 {
	if d := s.demand; route*d.Intervals < len(d.Rates) {
		return d.Rates[route*d.Intervals:][:d.Intervals]
	}
	return nil
}

// Demand returns the departures of all routes. If routes were added after the
// demand, it makes a copy.
func (s *Scenario) Demand() ltm.Demand {
	d := s.demand
	if cells := s.Routes.Len() * d.Intervals; len(d.Rates) < cells {
		d.Rates = make([]float64, cells)
		copy(d.Rates, s.demand.Rates)
	}
	return d
}

// Bytes estimates the scenario's memory, without its routes and network.
func (s *Scenario) Bytes() int64 {
	sources := proto.Size(s.controls) + proto.Size(s.initial)
	for _, note := range s.Notes {
		sources += 1 + len(note)/16
	}
	return 1024 + 8*int64(s.Routes.Len())*int64(s.demand.Intervals) + 16*int64(sources) +
		100*int64(len(s.Controls.Bottlenecks)) + 300*int64(len(s.choices.list))
}

// Source writes the scenario out in full, with the given settings. It compiles to
// the same inputs, and shares memory with s.
func (s *Scenario) Source(settings *pb.Settings) *pb.Scenario {
	d := s.Demand()
	return &pb.Scenario{
		Name: s.Name, Notes: s.Notes, Network: s.Network().Source(), PackedRoutes: s.Routes.Packed(0, s.Routes.Len()),
		Demand: &pb.Demand{
			IntervalS: d.Interval, Packed: &pb.PackedRates{Intervals: uint32(d.Intervals), RatesVps: PackFloats(d.Rates)},
			DepartureChoices: s.choices.withoutTrips(),
		},
		Controls: s.controls, InitialState: s.initial, Settings: settings,
	}
}
