package estimate

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/equilibrium"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	defaultRounds         = 200
	defaultPriorError     = 0.3
	blankPriorError       = 1
	defaultCountError     = 0.02
	defaultRouteTimeError = 0.05
	mostEquilibria        = 100
	// Errors outside these bounds would take the objective out of a float's digits.
	leastError, mostError = 1e-6, 100
	// A real road beats its stated capacity at times, and counts are whole numbers.
	capacitySlack, countSlack = 1.1, 2
)

// A problem is a checked EstimateStart.
type problem struct {
	given      *scenario.Scenario
	blank      bool // whether it has no departures
	counts     []count
	routeTimes []routeTime
	notices    []string

	rounds, equilibria                     int
	priorError, countError, routeTimeError float64
	assign                                 equilibrium.Options
}

type count struct {
	*pb.LinkCount
	link    int
	heldOut bool
	weight  float64 // 1 over its standard deviation, or 0 if it is held out
}

// A routeTime is an observed mean over a period, which ends with the demand at the latest.
type routeTime struct {
	route             int
	start, end, value float64
}

// newProblem leaves a request's faults in c. The scenario may be nil.
func newProblem(c *scenario.Compiler, s *scenario.Scenario, start *pb.EstimateStart) *problem {
	p, options := &problem{given: s}, start.GetOptions()
	p.setOptions(c, options)
	if s == nil || c.Err() != nil {
		p.checkLinks(c, start)
		return p
	}
	if p.equilibria > 0 && len(s.GivenDepartureChoices()) > 0 {
		c.Faults.Add("options.equilibria", "must be 0 with departure choices, since an equilibrium would undo the fitted departure times")
	}
	p.addCounts(c, "counts", start.GetCounts(), options.GetSkipImpossible())
	fitted := len(p.counts)
	p.holdOut(options.GetHoldOut())
	p.addCounts(c, "held_out_counts", start.GetHeldOutCounts(), options.GetSkipImpossible())
	for i := fitted; i < len(p.counts); i++ {
		p.counts[i].heldOut = true
	}
	p.weighCounts()
	for i, observed := range start.GetRouteTimes() {
		p.addRouteTime(c.Item("route_times", i), observed)
	}
	switch {
	case c.Err() != nil:
	case fitted+len(p.routeTimes) == 0:
		c.Faults.Add("counts", "there is no count or route time to fit")
	case s.Routes.Len()*s.Intervals() == 0:
		c.Faults.Add("scenario.demand", "has no routes or no intervals, so there is nothing to fit; rates of zero will do")
	}
	if p.blank = floats.Sum(s.Demand().Rates) == 0; p.blank {
		p.priorError = cmp.Or(options.GetPriorError(), blankPriorError)
	}
	return p
}

// checkLinks names unknown links beside the faults of a scenario or of the options.
func (p *problem) checkLinks(c *scenario.Compiler, start *pb.EstimateStart) {
	for i, source := range start.GetCounts() {
		if p.given != nil {
			p.given.Network().FindLink(c.Item("counts", i), "link", source.GetLink())
		}
	}
}

func (p *problem) setOptions(c *scenario.Compiler, source *pb.EstimateOptions) {
	it := c.Message("options")
	relativeError := func(field string, given, usual float64) float64 {
		if given != 0 && !(given >= leastError && given <= mostError) {
			it.Fault(field, "must be 0 or from %g to %d, not %g", leastError, mostError, given)
		}
		return cmp.Or(given, usual)
	}
	p.priorError = relativeError("prior_error", source.GetPriorError(), defaultPriorError)
	p.countError = relativeError("count_error", source.GetCountError(), defaultCountError)
	p.routeTimeError = relativeError("route_time_error", source.GetRouteTimeError(), defaultRouteTimeError)
	p.rounds, p.equilibria = int(min(cmp.Or(source.GetRounds(), defaultRounds), math.MaxInt32)), int(min(source.GetEquilibria(), mostEquilibria))
	if source.GetEquilibria() > mostEquilibria {
		it.Fault("equilibria", "must be at most %d, not %d", mostEquilibria, source.GetEquilibria())
	}
	if part := source.GetHoldOut(); !(part >= 0 && part < 1) {
		it.Fault("hold_out", "must be at least 0 and under 1, not %g", part)
	}
	if p.assign = equilibrium.NewOptions(c, "options.assign", source.GetAssign()); source.GetAssign() != nil && p.equilibria == 0 {
		p.notice("The options of the equilibrium search have no effect without --equilibria.")
	}
}

func (p *problem) notice(format string, args ...any) {
	p.notices = append(p.notices, fmt.Sprintf(format, args...))
}

func (p *problem) addCounts(c *scenario.Compiler, path string, sources []*pb.LinkCount, skipImpossible bool) {
	var skipped, beyondCapacity examples
	n, horizon := p.given.Network(), p.given.Settings(1).MaxHorizon
	lightest := 1.0 // capacity counts passenger cars
	for _, class := range n.Source().GetVehicleClasses() {
		lightest = min(lightest, cmp.Or(class.GetPce(), 1))
	}
	for i, source := range sources {
		link, known := n.FindLink(c.Item(path, i), "link", source.GetLink())
		it := c.Item(path, i).About("link", source.GetLink())
		if sound := checkPeriod(it, source.GetStartS(), source.GetEndS(), shortestCount); !it.NotNegative("count_veh", source.GetCountVeh()) || !sound || !known {
			continue
		}
		most := n.Link(link).Triangle().Capacity * (source.GetEndS() - source.GetStartS()) / lightest
		var field, problem string
		switch {
		case source.GetEndS() > horizon*(1+1e-12):
			field, problem = "end_s", fmt.Sprintf("the count ends at %g s, after the horizon of %g s", source.GetEndS(), horizon)
		case source.GetCountVeh() > capacitySlack*most+countSlack:
			field, problem = "count_veh", fmt.Sprintf("a count of %g from %g s to %g s is impossible, as the link's capacity lets %.1f vehicles pass",
				source.GetCountVeh(), source.GetStartS(), source.GetEndS(), most)
		case source.GetCountVeh() > most+countSlack:
			beyondCapacity.add(describe(source))
		}
		switch {
		case field == "":
			p.counts = append(p.counts, count{LinkCount: source, link: link})
		case skipImpossible:
			skipped.add(describe(source))
		default:
			it.Fault(field, "%s; --skip-impossible leaves such counts out", problem)
		}
	}
	if skipped.count > 0 {
		p.notice("Counts that their link cannot carry, or that end after the horizon, were left out: %s.", skipped)
	}
	if beyondCapacity.count > 0 {
		p.notice("Counts a little above their link's capacity cannot be met in full: %s.", beyondCapacity)
	}
}

// shortestCount keeps hourly flows finite.
const shortestCount = 1e-3 // s

func checkPeriod(it scenario.Item, start, end, shortest float64) bool {
	if sound := it.NotNegative("start_s", start); !it.NotNegative("end_s", end) || !sound {
		return false
	}
	if end-start < shortest {
		it.Fault("end_s", "must be at least %g s after the start of %g s, not %g s", shortest, start, end)
	}
	return end-start >= shortest
}

// holdOut picks links by a hash of their ids, and leaves at least one to fit.
func (p *problem) holdOut(part float64) {
	if part == 0 {
		return
	}
	hashes := map[int][sha256.Size]byte{}
	var links []int
	for _, c := range p.counts {
		if _, seen := hashes[c.link]; !seen {
			hashes[c.link], links = sha256.Sum256([]byte(c.GetLink())), append(links, c.link)
		}
	}
	slices.SortFunc(links, func(a, b int) int {
		first, second := hashes[a], hashes[b]
		return slices.Compare(first[:], second[:])
	})
	held := links[:max(min(int(math.Ceil(part*float64(len(links))-1e-9)), len(links)-1), 0)]
	slices.Sort(held)
	for i, c := range p.counts {
		_, p.counts[i].heldOut = slices.BinarySearch(held, c.link)
	}
	p.notice("The counts of %d of the %d counted links are held out of the fit.", len(held), len(links))
}

func (p *problem) addRouteTime(it scenario.Item, source *pb.ObservedRouteTime) {
	s := p.given
	route, known := s.Routes.Find(it, "route", source.GetRoute())
	it = it.About("route", source.GetRoute())
	if sound := checkPeriod(it, source.GetStartS(), source.GetEndS(), 0); !it.NotNegative("travel_time_s", source.GetTravelTimeS()) || !sound || !known {
		return
	}
	const shortestTrip = 1e-3 // s
	switch demandEnd := s.Interval() * float64(s.Intervals()); {
	case source.GetTravelTimeS() < shortestTrip:
		it.Fault("travel_time_s", "must be at least %g s, not %g s", shortestTrip, source.GetTravelTimeS())
	case source.GetStartS() >= demandEnd:
		it.Fault("start_s", "must be before the demand ends at %g s, not %g s", demandEnd, source.GetStartS())
	case p.equilibria > 0 && len(s.Generated) > 0 && route >= s.Generated[0].First:
		it.Fault("route", "was made for trips, and an equilibrium may drop it: list it among the scenario's routes")
	default:
		p.routeTimes = append(p.routeTimes, routeTime{route, source.GetStartS(), min(source.GetEndS(), demandEnd), source.GetTravelTimeS()})
	}
}

// cells yields the cells of the table of route times that the observation is a mean of, with their weights.
func (r routeTime) cells(s *scenario.Scenario) func(yield func(int, float64) bool) {
	return func(yield func(int, float64) bool) {
		start, end := r.start/s.Interval(), r.end/s.Interval()
		first := min(int(start), s.Intervals()-1)
		if end <= float64(first+1) {
			yield(r.route*s.Intervals()+first, 1)
			return
		}
		for i := first; float64(i) < end && i < s.Intervals(); i++ {
			if !yield(r.route*s.Intervals()+i, (min(end, float64(i+1))-max(start, float64(i)))/(end-start)) {
				return
			}
		}
	}
}

// weighCounts gives each fitted count the variance of the mean of itself and of a usual
// count of its length. By itself alone, a small count would outweigh all others.
func (p *problem) weighCounts() {
	const reference, least = 100, 4 // vehicles
	var vehicles, seconds float64
	for _, c := range p.counts {
		if !c.heldOut {
			vehicles, seconds = vehicles+c.GetCountVeh(), seconds+c.GetEndS()-c.GetStartS()
		}
	}
	for i, c := range p.counts {
		if !c.heldOut {
			usual := vehicles * (c.GetEndS() - c.GetStartS()) / seconds
			p.counts[i].weight = 1 / (p.countError * math.Sqrt(reference*max((c.GetCountVeh()+usual)/2, least)))
		}
	}
}

func describe(c *pb.LinkCount) string {
	return fmt.Sprintf("link %s from %g s to %g s", faults.Quote(c.GetLink()), c.GetStartS(), c.GetEndS())
}
