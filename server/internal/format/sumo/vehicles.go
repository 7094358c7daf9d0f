package sumo

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

var unstated = math.NaN()

// A departure is a vehicle, a flow or an OD relation. It has a route, or two ends.
type departure struct {
	typeID   string
	routeID  string
	from, to end
	volume   float64
	span     draft.Span
	at       draft.Where
	// relation keeps a pair without trips, whose demand is still to be estimated.
	relation bool
}

// A route is a list of edges. One within a vehicle has a made-up key, and no name.
type route struct {
	name  string
	edges []string
}

// readDefinition reads what vehicles may refer to, and signal programs.
func (r *reader) readDefinition(e *element) bool {
	switch e.name {
	case "vType":
		r.fleet.readType(e)
	case "vTypeDistribution":
		r.fleet.readMix(e)
	case "route":
		r.readRoute(e, e.id("id"))
	case "routeDistribution":
		r.readRouteMix(e, e.id("id"))
	case "taz":
		r.readZone(e)
	case "tlLogic":
		r.readProgram(e)
	default:
		return false
	}
	return true
}

// readDemand reads vehicles, flows and relations. The period is that of an interval around them.
func (r *reader) readDemand(e *element, period draft.Span) bool {
	switch e.name {
	case "vehicle", "trip":
		r.readVehicle(e)
	case "flow":
		r.readFlow(e, period)
	case "interval":
		period = draft.Span{Start: e.time("begin", required), End: e.time("end", required)}
		if period.End <= period.Start {
			e.fail("it must end after it begins")
		}
		// As in od2trips, an interval's id is its vehicles' type, if there is one of that name.
		typeID := e.text("id")
		for _, child := range e.all("tazRelation") {
			r.departures = append(r.departures, departure{
				typeID: typeID, from: end{zoneEnd, child.id("from")}, to: end{zoneEnd, child.id("to")},
				volume: child.amount("count", required), span: period, at: child.at(), relation: true,
			})
		}
		for _, child := range e.children {
			child.read = child.read || r.readDemand(child, period)
		}
	default:
		return r.readDefinition(e)
	}
	return true
}

// readRoute returns the route's key. Unnamed routes of the same edges share one.
func (r *reader) readRoute(e *element, name string) string {
	edges := e.text("edges")
	if edges == "" {
		e.fail("edges must be given")
	}
	key := cmp.Or(name, " "+edges) // no id starts with a space
	if _, known := r.routes[key]; known && name != "" {
		e.fail("an earlier route has the id %q too", name)
	} else if !known {
		r.routes[key] = route{name, strings.Fields(edges)}
	}
	r.routeWeights[key] = e.amount("probability", 1)
	return key
}

func (r *reader) readRouteMix(e *element, id string) string {
	mix := readShares(e, "routes")
	for _, child := range e.all("route") {
		key := child.text("refId")
		if key == "" {
			key = r.readRoute(child, draft.Clip(child.text("id")))
		}
		mix = append(mix, share{key, child.amount("probability", 1)})
	}
	r.routeMixes[id] = mix
	return id
}

// readWay reads what vehicles and flows have in common.
func (r *reader) readWay(e *element) departure {
	e.text("id")
	v := departure{typeID: cmp.Or(e.text("type"), defaultType), routeID: e.text("route"), at: e.at()}
	for _, child := range e.all("route") {
		child.text("id")
		v.routeID = r.readRoute(child, "")
	}
	for _, child := range e.all("routeDistribution") {
		child.text("id")
		v.routeID = r.readRouteMix(child, " "+strconv.Itoa(len(r.routeMixes)))
	}
	if v.routeID == "" {
		v.from, v.to = readEnd(e, "from"), readEnd(e, "to")
	}
	return v
}

// readEnd prefers an edge to a zone, as SUMO does where od2trips has written both.
func readEnd(e *element, side string) end {
	edge, zone, junction := e.text(side), e.text(side+"Taz"), e.text(side+"Junction")
	switch {
	case edge != "":
		return end{edgeEnd, edge}
	case zone != "":
		return end{zoneEnd, zone}
	case junction != "":
		return end{junctionEnd, junction}
	}
	return end{}
}

func (r *reader) readVehicle(e *element) {
	v := r.readWay(e)
	v.volume, v.span.Start = 1, r.startOf(e, "depart", required)
	v.span.End = v.span.Start
	r.departures = append(r.departures, v)
}

// startOf is NaN for a vehicle that waits for a passenger, a load or a train.
func (r *reader) startOf(e *element, name string, fallback float64) float64 {
	switch e.text(name) {
	case "triggered", "containerTriggered", "split":
		return math.NaN()
	case "now", "begin":
		return r.begin
	}
	return e.time(name, fallback)
}

// readFlow spreads a flow evenly. A random one gets its expected number.
func (r *reader) readFlow(e *element, period draft.Span) {
	v := r.readWay(e)
	start, end := r.startOf(e, "begin", period.Start), e.time("end", unstated)
	number, rate := e.amount("number", unstated), readRate(e)
	if !draft.Known(end) && draft.Known(number) && rate > 0 {
		end = min(start+number/rate, draft.Largest)
	}
	end = draft.Or(end, draft.Or(period.End, start+draft.Day))
	switch {
	case !draft.Known(number) && !draft.Known(rate):
		e.fail("it needs one of number, vehsPerHour, period and probability")
	case end < start:
		e.fail("it must not end before it begins")
	case !draft.Known(number) && !draft.Known(start):
		e.fail("a flow with a rate needs a time to begin")
	case !draft.Known(number):
		number = rate * (end - start)
	}
	if number > draft.Largest {
		e.fail("it has %g vehicles, but may have %g", number, draft.Largest)
	}
	v.volume, v.span = number, draft.Span{Start: start, End: end}
	r.departures = append(r.departures, v)
}

// readRate returns vehicles a second, or NaN.
func readRate(e *element) float64 {
	rate := unstated
	for _, given := range []float64{
		e.amount("vehsPerHour", unstated) / draft.Hour, e.amount("perHour", unstated) / draft.Hour, e.amount("probability", unstated),
		e.parsed("period", unstated, parsePeriod, "a time above 0, or a rate such as exp(0.1)"),
	} {
		if draft.Known(rate) && draft.Known(given) {
			e.fail("it may have only one of vehsPerHour, period and probability")
		}
		rate = draft.Or(rate, given)
	}
	return rate
}

// parsePeriod returns the rate that a period stands for.
func parsePeriod(text string) (float64, bool) {
	if rate, random := strings.CutPrefix(text, "exp("); random {
		return parseAmount(strings.TrimSuffix(rate, ")"))
	}
	seconds, ok := parseTime(text)
	return 1 / seconds, ok && seconds >= 1/draft.Largest
}
