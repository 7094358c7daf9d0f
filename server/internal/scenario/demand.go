package scenario

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// shortestTime keeps times that are divided by within reason.
const shortestTime = 1e-9

// longestMixedInterval keeps class counts exact. The engine counts them back from
// an interval's end, which loses digits in proportion to its length.
const longestMixedInterval = 1e9

// UpdateDemand returns the scenario with new departures. Trips take a route that
// the scenario already has, if their shortest route is one; if not, it is appended.
func (c *Compiler) UpdateDemand(s *Scenario, path string, update *pb.DemandUpdate) *Scenario {
	if s == nil || update == nil {
		return s
	}
	changed := *s
	if !c.demand(&changed, Join(path, "demand"), update.GetDemand(), demandRules{update.GetKeepOthers(), true}) {
		return nil
	}
	c.checkEarlyCosts(&changed)
	return &changed
}

type demandRules struct {
	keepOthers  bool
	reuseRoutes bool
}

// demand replaces s.demand, and reports whether s can still be checked against.
func (c *Compiler) demand(s *Scenario, path string, source *pb.Demand, rules demandRules) bool {
	start, onRoutes := time.Now(), c.routesTime
	defer func() { c.DemandTime += time.Since(start) - (c.routesTime - onRoutes) }()
	old := s.demand
	s.staying = 0
	next := ltm.Demand{Interval: source.GetIntervalS(), Intervals: intervalCount(source)}
	if next.Interval == 0 {
		next.Interval = old.Interval
	}
	if rules.keepOthers {
		next.Intervals = max(next.Intervals, old.Intervals)
	}
	choices := source.GetDepartureChoices()
	if len(choices) > 0 {
		s.choices = c.departureChoices(s.Network(), Join(path, "departure_choices"), choices)
	}
	next.Intervals = max(next.Intervals, c.windowIntervals(s.choices, next.Interval))
	switch it := c.Message(path); {
	case !it.NotNegative("interval_s", next.Interval):
	case next.Interval < shortestTime && (next.Intervals > 0 || next.Interval > 0):
		it.Fault("interval_s", "must be at least %g s where there are rates, not %g", shortestTime, next.Interval)
	case next.Interval > longestMixedInterval && s.Network().Classes() > 0:
		it.Fault("interval_s", "must be at most %g s with vehicle classes, not %g", longestMixedInterval, next.Interval)
	case next.Intervals > mostIntervals:
		it.Fault("", "must have at most %d intervals, not %d", mostIntervals, next.Intervals)
	case rules.keepOthers && old.Intervals > 0 && next.Interval != old.Interval:
		it.Fault("interval_s", "must stay %g s with keep_others, not become %g s", old.Interval, next.Interval)
	}
	rows := c.routeRows(s.Routes, Join(path, "routes"), source.GetRoutes())
	packed := c.packedRates(s.Routes, Join(path, "packed"), source.GetPacked())
	rows = append(rows, c.tripRows(s, Join(path, "trips"), source.GetTrips(), rules.reuseRoutes)...)
	switch cells := float64(s.Routes.Len()) * float64(next.Intervals); {
	case !c.sound():
	case len(rows) == 0 && packed.routes == nil && float64(len(packed.rates)) == cells:
		next.Rates = packed.rates
	case c.reserve("the matrix of routes by demand intervals", 8*cells):
		next.Rates = make([]float64, s.Routes.Len()*next.Intervals)
		if rules.keepOthers {
			keepOthers(next, old, rows, packed)
		}
		c.sum(next, path, rows, packed)
	}
	s.demand = next
	if len(choices) > 0 && c.sound() {
		c.spreadTrips(s, rules.reuseRoutes)
	}
	return c.refusal == nil
}

func intervalCount(source *pb.Demand) int {
	count := int(source.GetPacked().GetIntervals())
	for _, route := range source.GetRoutes() {
		count = max(count, len(route.GetRatesVps()))
	}
	for _, trips := range source.GetTrips() {
		count = max(count, len(trips.GetRatesVps()))
	}
	return count
}

// A row is departures to add to one route's.
type row struct {
	route int
	rates []float64
}

func (c *Compiler) routeRows(routes *Routes, path string, list []*pb.RouteDemand) []row {
	if len(list) == 0 {
		return nil
	}
	rows, seen := make([]row, 0, len(list)), make([]bool, routes.Len())
	next := 0 // demand is mostly in the order of the routes, which spares a lookup
	for i, source := range list {
		it := c.Item(path, i).About("route", source.GetRoute())
		checkRates(it, source.GetRatesVps())
		route, known := next, next < routes.Len() && routes.ID(next) == source.GetRoute()
		if !known {
			route, known = routes.Find(c.Item(path, i), "route", source.GetRoute())
		}
		if !known {
			continue
		}
		if seen[route] {
			it.Fault("route", "has an earlier entry too")
		}
		seen[route], next, rows = true, route+1, append(rows, row{route, source.GetRatesVps()})
	}
	return rows
}

func checkRates(it Item, rates []float64) {
	for i, rate := range rates {
		if !quantity.Valid(rate) {
			it.NotNegative(indexed("rates_vps", i), rate)
		}
	}
}

// A matrix is checked PackedRates.
type matrix struct {
	columns int
	rates   []float64
	routes  []uint32 // nil means every route
}

func (m matrix) rows(yield func(row) bool) {
	for i := 0; i*m.columns < len(m.rates); i++ {
		route := i
		if m.routes != nil {
			route = int(m.routes[i])
		}
		if !yield(row{route, m.rates[i*m.columns:][:m.columns]}) {
			return
		}
	}
}

func (c *Compiler) packedRates(routes *Routes, path string, source *pb.PackedRates) matrix {
	it, m, rows := c.Message(path), matrix{columns: int(source.GetIntervals())}, routes.Len()
	if indices := source.GetRouteIndices(); len(indices) > 0 {
		m.routes, rows = indices, len(indices)
		if !checkRouteIndices(it, routes, indices) {
			return matrix{}
		}
	}
	if want := 8 * float64(rows) * float64(m.columns); float64(len(source.GetRatesVps())) != want {
		it.Fault("rates_vps", "has %d bytes, but %d routes by %d intervals of 8 bytes make %.0f", len(source.GetRatesVps()), rows, m.columns, want)
		return matrix{}
	}
	m.rates = UnpackFloats(source.GetRatesVps())
	for i, rate := range m.rates {
		if !quantity.Valid(rate) {
			route := i / m.columns
			if m.routes != nil {
				route = int(m.routes[route])
			}
			it.About("route", routes.ID(route)).Fault("rates_vps", "row %d, column %d %s", i/m.columns, i%m.columns, quantity.Fault(rate))
		}
	}
	return m
}

func checkRouteIndices(it Item, routes *Routes, indices []uint32) bool {
	seen, sound := make([]bool, routes.Len()), true
	for i, route := range indices {
		switch {
		case uint64(route) >= uint64(routes.Len()):
			it.Fault(indexed("route_indices", i), "%d is not the index of one of the %d routes", route, routes.Len())
			sound = false
		case seen[route]:
			it.About("route", routes.ID(int(route))).Fault(indexed("route_indices", i), "has an earlier row too")
		default:
			seen[route] = true
		}
	}
	return sound
}

// keepOthers copies the old rates of the routes that the update leaves out.
func keepOthers(next, old ltm.Demand, rows []row, packed matrix) {
	for r := range (matrix{columns: old.Intervals, rates: old.Rates}).rows {
		copy(next.Rates[r.route*next.Intervals:], r.rates)
	}
	forget := func(r row) bool {
		clear(next.Rates[r.route*next.Intervals:][:next.Intervals])
		return true
	}
	slices.Values(rows)(forget)
	packed.rows(forget)
}

func (c *Compiler) sum(d ltm.Demand, path string, rows []row, packed matrix) {
	add := func(r row) bool {
		total := d.Rates[r.route*d.Intervals:][:len(r.rates)]
		for i, rate := range r.rates {
			if total[i] += rate; !quantity.Valid(total[i]) {
				c.Faults.Add(path, "the rates of route %d add up to %g, which is too much", r.route, total[i])
			}
		}
		return true
	}
	slices.Values(rows)(add)
	packed.rows(add)
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// anyAlignment says whether the processor reads a float from any address.
const anyAlignment = runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64"

// UnpackFloats reads little-endian floats, sharing data's memory where it can.
func UnpackFloats(data []byte) []float64 {
	if start := unsafe.Pointer(unsafe.SliceData(data)); littleEndian && len(data) > 0 && (anyAlignment || uintptr(start)%8 == 0) {
		return unsafe.Slice((*float64)(start), len(data)/8)
	}
	values := make([]float64, len(data)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
	return values
}

// PackFloats returns values as little-endian floats, sharing their memory where it can.
func PackFloats(values []float64) []byte {
	if littleEndian {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
	}
	data := make([]byte, 0, 8*len(values))
	for _, value := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
	}
	return data
}
