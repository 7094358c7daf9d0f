package report

import (
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

// The resolution of a time-space diagram.
const (
	diagramColumns      = 600 // times
	diagramRows         = 160 // positions
	diagramTrajectories = 40
	diagramShades       = 250
)

// Diagrams is a plan for time-space diagrams. The zero value has none.
type Diagrams struct {
	// Queries asks for the profiles and trajectories that they are drawn from.
	Queries *pb.Outputs
	plans   []diagramPlan // in the order of the trajectory queries
	strips  []strip       // by profile query
}

type diagramPlan struct {
	route      int
	start, end float64 // s
}

// A strip is the rows of one diagram that lie on one link.
type strip struct{ diagram, link, firstRow int }

// PlanDiagrams plans a diagram for each of the routes with these indices.
func PlanDiagrams(l *outcome.Loading, routes []int) Diagrams {
	d := Diagrams{Queries: &pb.Outputs{}}
	for _, route := range routes {
		start, lastDeparture, end := period(l, route)
		d.planStrips(l, l.Routes[route], midpoints(start, end, diagramColumns))
		d.plans = append(d.plans, diagramPlan{route, start, end})
		_, freeTime := l.Extent(l.Routes[route])
		d.Queries.Trajectories = append(d.Queries.Trajectories, &pb.TrajectoriesQuery{
			Route:       l.Routes[route].ID,
			DeparturesS: midpoints(start, lastDeparture, diagramTrajectories),
			IntervalS:   max(min(l.Result.Settings.GetTimeStepS(), freeTime/20), (end-start)/(3*diagramColumns)),
		})
	}
	return d
}

// period returns the times of a route's first departure, last departure and, with
// some room, last arrival. Without departures it is the whole loading.
func period(l *outcome.Loading, route int) (start, lastDeparture, end float64) {
	reached := l.Result.TimesS[l.Last()]
	gridlock := l.Result.Summary.Gridlock
	if slices.ContainsFunc(l.Routes[route].Links, func(link int32) bool {
		return slices.Contains(gridlock.GetLinks(), l.Network.Links[link].Id)
	}) && gridlock.TimeS > 0 {
		reached = min(reached, 2*gridlock.TimeS) // nothing moves any more
	}
	start = reached
	for interval, time := range l.Result.Routes[route].TravelTimesS {
		if l.Routes[route].Rate(interval) > 0 {
			start = min(start, float64(interval)*l.DemandInterval)
			lastDeparture = float64(interval+1) * l.DemandInterval
			end = max(end, lastDeparture+2*time)
		}
	}
	if start >= reached {
		return 0, reached, reached
	}
	return start, min(lastDeparture, reached), min(end, reached)
}

func (d *Diagrams) planStrips(l *outcome.Loading, route outcome.Route, times []float64) {
	length, _ := l.Extent(route)
	positions := midpoints(0, length, diagramRows)
	var entry float64
	row := 0
	for _, index := range route.Links {
		link := l.Network.Links[index]
		query, first := &pb.ProfileQuery{Link: link.Id, TimesS: times}, row
		for ; row < len(positions) && positions[row] < entry+link.LengthM; row++ {
			query.PositionsM = append(query.PositionsM, min(positions[row]-entry, link.LengthM))
		}
		if row > first {
			d.Queries.Profiles = append(d.Queries.Profiles, query)
			d.strips = append(d.strips, strip{len(d.plans), int(index), first})
		}
		entry += link.LengthM
	}
}

func midpoints(from, to float64, n int) []float64 {
	points := make([]float64, n)
	for i := range points {
		points[i] = from + (to-from)*(float64(i)+0.5)/float64(n)
	}
	return points
}

type diagramData struct {
	Route       string  `json:"route"`
	Origin      string  `json:"origin"`
	Destination string  `json:"destination"`
	Links       []int32 `json:"links"`
	Length      float64 `json:"length"`
	FreeTime    float64 `json:"freeTime"`
	Volume      float64 `json:"volume"`
	Delay       float64 `json:"delay"`
	Start       float64 `json:"start"`
	End         float64 `json:"end"`
	Columns     int     `json:"columns"`
	Shades      int     `json:"shades"`
	// Speed and Density hold shares of the free speed and the jam density in shades,
	// row after row from the route's start.
	Speed        []byte         `json:"speed"`
	Density      []byte         `json:"density"`
	Trajectories [][2][]float32 `json:"trajectories,omitempty"` // times and positions
}

// data arranges the answers to the queries.
func (d Diagrams) data(l *outcome.Loading) []diagramData {
	out := make([]diagramData, len(d.plans))
	for i, plan := range d.plans {
		route := l.Routes[plan.route]
		out[i] = diagramData{
			Route: route.ID, Origin: route.Origin, Destination: route.Destination, Links: route.Links,
			Start: plan.start, End: plan.end, Columns: diagramColumns, Shades: diagramShades,
			Speed: make([]byte, diagramRows*diagramColumns), Density: make([]byte, diagramRows*diagramColumns),
		}
		out[i].Length, out[i].FreeTime = l.Extent(route)
		out[i].Volume, out[i].Delay = l.RouteVolume(plan.route)
	}
	columns := make([]int, len(d.strips)) // filled so far; a query's answers come in the order of its times
	for _, profile := range l.Result.Profiles {
		s := d.strips[profile.Query]
		link := l.Link(s.link)
		for i, density := range profile.DensityVpm {
			cell := (s.firstRow+i)*diagramColumns + columns[profile.Query]
			out[s.diagram].Density[cell] = shade(density / link.JamDensity())
			out[s.diagram].Speed[cell] = shade(profile.SpeedMps[i] / link.FreeSpeed())
		}
		columns[profile.Query]++
	}
	for _, t := range l.Result.Trajectories {
		out[t.Query].Trajectories = append(out[t.Query].Trajectories, corners(t))
	}
	return out
}

func shade(share float64) byte { return byte(math.Round(min(max(share, 0), 1) * diagramShades)) }

// corners returns a trajectory without the points at which its speed stays the same.
func corners(t *pb.Trajectory) [2][]float32 {
	const sameSpeed = 1e-6 // m/s
	speed := func(i int) float64 {
		return (t.PositionsM[i+1] - t.PositionsM[i]) / (t.TimesS[i+1] - t.TimesS[i])
	}
	line := [2][]float32{{}, {}}
	for i := range t.TimesS {
		if i > 0 && i < len(t.TimesS)-1 && math.Abs(speed(i)-speed(i-1)) < sameSpeed {
			continue
		}
		line[0], line[1] = append(line[0], single(t.TimesS[i])), append(line[1], single(t.PositionsM[i]))
	}
	return line
}
