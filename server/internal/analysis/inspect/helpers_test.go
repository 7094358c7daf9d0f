package inspect_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/inspect"
)

// exact allows for rounding alone.
const exact = 1e-8

// A study is a scenario with every link recorded.
type study struct {
	links   []ltm.Link
	classes []ltm.Class
	routes  []ltm.Route
	ltm.Input
}

// street has V = 20 m/s, W = 5 m/s, C = 1 veh/s and K = 0.25 veh/m.
func street(length float64) ltm.Link {
	return ltm.Link{Length: length, FreeSpeed: 20, Capacity: 1, JamDensity: 0.25}
}

// curved has waves of 25, 10, -4 and -8 m/s.
func curved(length float64) ltm.Link {
	return ltm.Link{Length: length, Diagram: corners(0, 0, 0.02, 0.5, 0.05, 0.8, 0.1, 0.6, 0.175, 0)}
}

func corners(pairs ...float64) (diagram []ltm.Corner) {
	for i := 0; i < len(pairs); i += 2 {
		diagram = append(diagram, ltm.Corner{Density: pairs[i], Flow: pairs[i+1]})
	}
	return diagram
}

// bottleneck takes a time and a position for each waypoint.
func bottleneck(link int, rate float64, pairs ...float64) ltm.Bottleneck {
	b := ltm.Bottleneck{Link: link, PassingRate: rate}
	for i := 0; i < len(pairs); i += 2 {
		b.Path = append(b.Path, ltm.Waypoint{Time: pairs[i], Position: pairs[i+1]})
	}
	return b
}

// corridor is one route over links in a row, with steps of a second.
func corridor(links ...ltm.Link) *study {
	s := &study{links: links, routes: []ltm.Route{{}}}
	for i := range links {
		links[i].From, links[i].To = i, i+1
		s.routes[0].Links = append(s.routes[0].Links, int32(i))
	}
	s.Options.Step = 1
	return s.demand(1, 0)
}

// demand takes the rates of one route after another.
func (s *study) demand(interval float64, rates ...float64) *study {
	s.Demand = ltm.Demand{Interval: interval, Intervals: len(rates) / len(s.routes), Rates: rates}
	return s
}

// mix gives each class a copy of the first route.
func (s *study) mix(classes ...ltm.Class) *study {
	s.classes = classes
	for class := 1; class < len(classes); class++ {
		s.routes = append(s.routes, ltm.Route{Links: s.routes[0].Links, Class: class})
	}
	return s
}

func (s *study) fill(link int, from, to, density float64) *study {
	s.Initial = append(s.Initial, ltm.InitialLink{
		Link: link, Segments: []ltm.Segment{{From: from, To: to, Density: density}}, Shares: []ltm.Share{{Share: 1}},
	})
	return s
}

func (s *study) with(bottlenecks ...ltm.Bottleneck) *study {
	s.Controls.Bottlenecks = append(s.Controls.Bottlenecks, bottlenecks...)
	return s
}

func (s *study) limitExit(link int, start, end, capacity float64) *study {
	s.Controls.Exits = append(s.Controls.Exits, ltm.Limit{At: link, Start: start, End: end, Capacity: capacity})
	return s
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s *study) start() (*ltm.Run, *ltm.Network, error) {
	network, err := ltm.NewNetwork(s.links, s.classes)
	if err != nil {
		return nil, nil, err
	}
	in := s.Input
	in.Options.Record = s.all()
	run, err := ltm.Start(must(ltm.NewRoutes(network, s.routes)), in)
	return run, network, err
}

func (s *study) all() (links []int) {
	for link := range s.links {
		links = append(links, link)
	}
	return links
}

// An outcome is a study at some time.
type outcome struct {
	*study
	*ltm.Run
	*inspect.Loading
}

func (s *study) runTo(t float64) outcome {
	run, network, err := s.start()
	return outcome{s, must(run, err), inspect.New(run, network, s.Initial, s.Controls.Bottlenecks)}.goOn(t)
}

func (o outcome) goOn(t float64) outcome {
	return must(o, o.Advance(context.Background(), int(math.Round(t/o.Options.Step))-o.Steps()))
}

func (o outcome) read(field ltm.Field, link int) float64 {
	var value [1]float64
	o.Read(value[:], field, []int{link})
	return value[0]
}

func (o outcome) classOut(class, link int) float64 {
	var value [1]float64
	o.ReadClass(value[:], ltm.CumulativeOut, class, []int{link})
	return value[0]
}

func (o outcome) route(route int) *inspect.Route {
	return must(o.Route(o.routes[route], o.Times(), context.Background().Err))
}

func (o outcome) travel(links []int, times ...float64) []inspect.Travel {
	return must(o.Travel(links, times, context.Background().Err))
}

func expect(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, within)
	}
}

func expectState(t *testing.T, p inspect.Profile, x, density, flow float64) {
	t.Helper()
	s := p.At(x)
	expect(t, fmt.Sprintf("density at %g m", x), s.Density, density, exact)
	expect(t, fmt.Sprintf("flow at %g m", x), s.Flow, flow, exact)
	if density > 0 {
		expect(t, fmt.Sprintf("speed at %g m", x), s.Speed, flow/density, exact)
	}
}

// expectStates takes a position, and then the density and flow up to the next one.
// It checks each state a millimetre inside both of its ends.
func expectStates(t *testing.T, p inspect.Profile, values ...float64) {
	t.Helper()
	for ; len(values) > 1; values = values[3:] {
		expectState(t, p, values[0]+1e-3, values[1], values[2])
		expectState(t, p, values[3]-1e-3, values[1], values[2])
	}
}
