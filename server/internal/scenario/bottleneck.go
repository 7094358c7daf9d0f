package scenario

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const illPosed = "not well posed (variational theory, theorems 1 and 2): "

// slack forgives the rounding in a position or speed that a user computed.
const slack = 1 + 1e-9

func fixedBottleneck(s *Scenario, it Item, source *pb.FixedBottleneck) {
	n := s.Routes.Network
	link, known := n.FindLink(it, "link", source.GetLink())
	it = it.About("link", source.GetLink())
	limit := ltm.Limit{At: link, Start: source.GetStartS(), End: source.GetEndS(), Capacity: source.GetCapacityVps()}
	limit.Check(func(field, problem string) {
		if field == "capacity_vps" && limit.Capacity < 0 {
			problem = illPosed + "the passing rate " + problem
		}
		it.report(field, problem)
	})
	if !known || n.unsound[link] {
		return
	}
	position, length := source.GetPositionM(), n.links[link].Length
	switch {
	case !(position >= 0 && position <= length*slack):
		it.Fault("position_m", illPosed+"the bottleneck must stay on the road, but is at %g m of %g m", position, length)
	case n.IsPoint(link):
		s.Controls.Exits = append(s.Controls.Exits, limit)
	default:
		position = min(position, length)
		s.Controls.Bottlenecks = append(s.Controls.Bottlenecks, ltm.Bottleneck{
			Link: link, PassingRate: limit.Capacity,
			Path: []ltm.Waypoint{{Time: limit.Start, Position: position}, {Time: limit.End, Position: position}},
		})
	}
}

// A journey is a moving bottleneck's way, with positions from its first link's entry.
type journey struct {
	Item
	network *Network
	links   []int32
	length  float64
	points  []ltm.Waypoint
	given   int // how many of the points after the first are the user's waypoints
}

func (c *Compiler) movingBottleneck(s *Scenario, it Item, source *pb.MovingBottleneck) {
	j := journey{Item: it.About("link", source.GetLink()), network: s.Routes.Network, links: linksAhead(s.Routes, it, source)}
	rate := source.GetPassingRateVps()
	if rate < 0 {
		j.Fault("passing_rate_vps", illPosed+"the passing rate must not be negative, but is %g", rate)
	} else {
		j.NotNegative("passing_rate_vps", rate)
	}
	if len(j.links) == 0 || !c.reserve("the moving bottlenecks", 400*float64(len(j.links)+len(source.GetWaypoints()))) {
		return
	}
	for _, link := range j.links {
		if j.network.unsound[int(link)] {
			return
		}
		j.length += j.network.links[link].Length
	}
	if j.trace(source) {
		s.Controls.Bottlenecks = append(s.Controls.Bottlenecks, j.cut(rate)...)
	}
}

func linksAhead(routes *Routes, it Item, source *pb.MovingBottleneck) []int32 {
	link, known := routes.Network.FindLink(it, "link", source.GetLink())
	links := []int32{int32(link)}
	if source.GetRoute() != "" {
		route, routeKnown := routes.Find(it, "route", source.GetRoute())
		if !routeKnown {
			return nil
		}
		links = routes.Links(route)
	}
	if !known || len(links) == 0 {
		return nil
	}
	first := slices.Index(links, int32(link))
	if first < 0 {
		it.About("route", source.GetRoute()).Fault("route", "does not use link %s", routes.Network.quoteLink(link))
		return nil
	}
	return links[first:]
}

// trace sets the journey's points, and reports whether they are sound.
func (j *journey) trace(source *pb.MovingBottleneck) bool {
	speed, sound := source.GetSpeedMps(), j.NotNegative("start_s", source.GetStartS())
	if length := j.network.links[j.links[0]].Length; !(source.GetStartM() >= 0 && source.GetStartM() <= length*slack) {
		j.Fault("start_m", illPosed+"the bottleneck must stay on the road, but is at %g m of %g m", source.GetStartM(), length)
		sound = false
	}
	if speed < 0 {
		j.Fault("speed_mps", illPosed+"the bottleneck must not move backwards, but its speed is %g m/s", speed)
		return false
	}
	if !j.NotNegative("speed_mps", speed) || !sound {
		return false
	}
	j.points, j.given = []ltm.Waypoint{{Time: source.GetStartS(), Position: min(source.GetStartM(), j.length)}}, len(source.GetWaypoints())
	for i, waypoint := range source.GetWaypoints() {
		if !j.visit(indexed("waypoints", i), waypoint) {
			return false
		}
	}
	const never = 1e15 // the latest time that the engine takes
	last := j.points[len(j.points)-1]
	if last.Position < j.length && speed > 0 || speed == 0 && j.given == 0 {
		end := ltm.Waypoint{Time: last.Time + (j.length-last.Position)/speed, Position: j.length}
		if !(end.Time <= never) {
			end = ltm.Waypoint{Time: never, Position: last.Position + speed*(never-last.Time)}
		}
		j.points = append(j.points, end)
	}
	return true
}

func (j *journey) visit(field string, waypoint *pb.Waypoint) bool {
	last, time, position := j.points[len(j.points)-1], waypoint.GetTimeS(), waypoint.GetPositionM()
	switch {
	case !j.NotNegative(field+".time_s", time):
	case time <= last.Time:
		j.Fault(field+".time_s", "times must rise, but %g s follows %g s", time, last.Time)
	case position < last.Position:
		j.Fault(field+".position_m", illPosed+"the bottleneck must not move backwards, but goes from %g m to %g m", last.Position, position)
	case !(position <= j.length*slack):
		j.Fault(field+".position_m", illPosed+"the bottleneck must stay on the road, but is at %g m of %g m", position, j.length)
	default:
		j.points = append(j.points, ltm.Waypoint{Time: time, Position: min(position, j.length)})
		return true
	}
	return false
}

// cut splits the journey into one path for each link. A stop at a node belongs to
// the link before it.
func (j *journey) cut(passingRate float64) []ltm.Bottleneck {
	var pieces []ltm.Bottleneck
	leg, entry := 1, 0.0
	for _, link := range j.links {
		road := j.network.links[link]
		exit, piece := entry+road.Length, ltm.Bottleneck{Link: int(link), PassingRate: passingRate}
		for ; leg < len(j.points) && !j.network.IsPoint(int(link)); leg++ {
			from, to := j.points[leg-1], j.points[leg]
			if to.Position < entry {
				continue
			}
			if from.Position > exit || from.Position == exit && to.Position > exit {
				break
			}
			if !j.checkSpeed(leg, int(link)) {
				return nil
			}
			for _, p := range [...]ltm.Waypoint{within(from, to, entry, exit), within(to, from, entry, exit)} {
				piece.Path = extend(piece.Path, ltm.Waypoint{Time: p.Time, Position: min(p.Position-entry, road.Length)}, road)
			}
			if to.Position > exit {
				break
			}
		}
		if entry = exit; len(piece.Path) >= 2 {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

func (j *journey) checkSpeed(leg, link int) bool {
	from, to, free := j.points[leg-1], j.points[leg], j.network.links[link].Triangle().FreeSpeed
	duration, distance := to.Time-from.Time, to.Position-from.Position
	if distance <= (duration+(math.Nextafter(to.Time, math.Inf(1))-to.Time))*free*slack {
		return true
	}
	field := "speed_mps"
	if leg <= j.given {
		field = indexed("waypoints", leg-1)
	}
	j.About("link", j.network.LinkID(link)).Fault(field,
		illPosed+"the trajectory must be a valid path, but its speed %.6g m/s exceeds the free speed %g m/s", distance/duration, free)
	return false
}

// within returns p, moved along the line to other until it lies in [low, high].
func within(p, other ltm.Waypoint, low, high float64) ltm.Waypoint {
	position := min(max(p.Position, low), high)
	if position == p.Position {
		return p
	}
	if other.Time < p.Time {
		p, other = other, p // so that the links on both sides of a node get the same time
	}
	return ltm.Waypoint{Time: p.Time + (other.Time-p.Time)*(position-p.Position)/(other.Position-p.Position), Position: position}
}

// extend appends a later point to a path, and keeps the rounding of its time from
// making it faster than the road.
func extend(path []ltm.Waypoint, p ltm.Waypoint, road ltm.Link) []ltm.Waypoint {
	if len(path) > 0 {
		last := path[len(path)-1]
		if p.Time <= last.Time {
			return path
		}
		p.Position = min(p.Position, last.Position+(p.Time-last.Time)*road.Triangle().FreeSpeed)
	}
	return append(path, p)
}
