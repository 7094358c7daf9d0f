package scenario

import (
	"cmp"
	"math"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// DefaultValueOfTime is the money that an hour is worth where nothing says.
const DefaultValueOfTime = 20

// leastValueOfTime keeps money finite when it is turned into seconds.
const leastValueOfTime = 1e-9

const hour = 3600 // s

// AllClasses stands for a class where a rule holds for every one.
const AllClasses = -1

// A Toll is money paid on entering a link in [Start, End).
type Toll struct {
	Link, Class        int
	Start, End, Amount float64 // End may be +Inf
}

func (c *Compiler) tolls(n *Network, path string, list []*pb.Toll) []Toll {
	var tolls []Toll
	for i, source := range list {
		toll := Toll{Class: AllClasses, Start: source.GetStartS(), End: cmp.Or(source.GetEndS(), math.Inf(1)), Amount: source.GetAmount()}
		toll.Link, _ = n.FindLink(c.Item(path, i), "link", source.GetLink())
		it := c.Item(path, i).About("link", source.GetLink())
		if id := source.GetVehicleClass(); id != "" {
			toll.Class, _ = n.FindClass(it, "vehicle_class", id)
		}
		it.NotNegative("amount", toll.Amount)
		if it.NotNegative("start_s", toll.Start) && !(toll.End > toll.Start) {
			it.Fault("end_s", "must be after the start at %g s, or 0 for no end, not %g s", toll.Start, toll.End)
		}
		tolls = append(tolls, toll)
	}
	return tolls
}

// checkRatesOfMoney checks the prices that a class and the settings both have.
func checkRatesOfMoney(it Item, valueOfTime, distanceCost float64) {
	if it.NotNegative("value_of_time_per_h", valueOfTime) && valueOfTime > 0 && valueOfTime < leastValueOfTime {
		it.Fault("value_of_time_per_h", "must be 0 or at least %g, not %g", leastValueOfTime, valueOfTime)
	}
	it.NotNegative("distance_cost_per_m", distanceCost)
}

// checkPrices checks the prices in the settings at a path, and against them the
// departure choices of s, which may be nil.
func (c *Compiler) checkPrices(s *Scenario, path string, source *pb.Settings) {
	checkRatesOfMoney(c.Message(path), source.GetValueOfTimePerH(), source.GetDistanceCostPerM())
	if s != nil && source != nil && c.sound() {
		changed := *s
		changed.settings = source
		c.checkEarlyCosts(&changed)
	}
}

func (s *Scenario) classSource(class int) *pb.VehicleClass {
	if classes := s.Network().source.GetVehicleClasses(); class < len(classes) {
		return classes[class]
	}
	return nil
}

// ValueOfTime returns the money that an hour is worth to a class, and whether the
// scenario says so.
func (s *Scenario) ValueOfTime(class int) (perHour float64, given bool) {
	perHour = cmp.Or(s.classSource(class).GetValueOfTimePerH(), s.settings.GetValueOfTimePerH())
	return cmp.Or(perHour, DefaultValueOfTime), perHour > 0
}

// Seconds returns the travel time that is worth some money to a class.
func (s *Scenario) Seconds(class int, money float64) float64 {
	perHour, _ := s.ValueOfTime(class)
	return money * hour / perHour
}

// DistanceCost returns the money that a metre costs a class.
func (s *Scenario) DistanceCost(class int) float64 {
	if source := s.classSource(class); source != nil && source.DistanceCostPerM != nil {
		return source.GetDistanceCostPerM()
	}
	return s.settings.GetDistanceCostPerM()
}
