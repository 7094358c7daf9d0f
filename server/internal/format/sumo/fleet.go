package sumo

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

const (
	passenger   = "passenger"
	ignoring    = "ignoring" // may use every lane
	defaultType = "DEFAULT_VEHTYPE"
	usualGap    = 2.5 // m
	carLength   = 5.0
	// mostClasses bounds the classes that types become, since each costs a loading time.
	mostClasses = 8
)

// A body is a vehicle's length in metres and its top speed in km/h.
type body struct{ length, topSpeed float64 }

// roadVehicles has SUMO's defaults for the classes that drive on roads.
var roadVehicles = map[string]body{
	passenger: {5, 200}, "private": {5, 200}, "authority": {5, 200}, "army": {5, 200}, "vip": {5, 200}, "hov": {5, 200},
	"taxi": {5, 200}, "evehicle": {5, 200}, "custom1": {5, 200}, "custom2": {5, 200}, ignoring: {5, 200},
	"emergency": {6.5, 200}, "delivery": {6.5, 200}, "truck": {7.1, 130}, "trailer": {16.5, 130},
	"bus": {12, 100}, "coach": {14, 100}, "motorcycle": {2.2, 200}, "moped": {2.1, 60},
}

var otherVehicles = setOf(`pedestrian bicycle scooter wheelchair tram subway rail rail_urban rail_electric rail_fast
	cable_car ship container aircraft drone`)

// A vehicleType is what a loading can tell of a vType.
type vehicleType struct {
	vClass                     string
	pce, maxSpeed, speedFactor float64
}

// A share is one member of a distribution of types or routes.
type share struct {
	id     string
	weight float64 // NaN leaves it to the member's own probability
}

// A fleet is the vehicle types of the files, and the classes that they become.
type fleet struct {
	types   map[string]vehicleType
	weights map[string]float64
	mixes   map[string][]share

	vClasses []string       // of the demand or the options; the one with most trips first
	classOf  map[string]int // by type
	members  []string       // by class: its vClass
}

func newFleet() fleet {
	f := fleet{types: map[string]vehicleType{}, weights: map[string]float64{}, mixes: map[string][]share{}, classOf: map[string]int{}}
	for id, vClass := range map[string]string{
		defaultType: passenger, "DEFAULT_TAXITYPE": "taxi", "DEFAULT_BIKETYPE": "bicycle", "DEFAULT_PEDTYPE": "pedestrian", "DEFAULT_RAILTYPE": "rail",
	} {
		f.types[id], f.weights[id] = vehicleType{vClass, 1, roadVehicles[passenger].topSpeed / 3.6, 1}, 1
	}
	return f
}

func (f *fleet) readType(e *element) string {
	id, vClass := e.id("id"), cmp.Or(e.text("vClass"), passenger)
	usual, onRoads := roadVehicles[vClass]
	if !onRoads && !otherVehicles[vClass] {
		e.fail("vClass %.40q is none of SUMO's", vClass)
	}
	t := vehicleType{
		vClass: vClass, pce: (e.amount("length", usual.length) + e.amount("minGap", usualGap)) / (carLength + usualGap),
		maxSpeed:    min(e.amount("maxSpeed", usual.topSpeed/3.6), e.amount("desiredMaxSpeed", draft.Largest)),
		speedFactor: e.parsed("speedFactor", 1, parseMean, "a number, or a distribution such as normc(1,0.1,0.2,2)"),
	}
	f.types[id], f.weights[id] = t, e.amount("probability", 1)
	if !onRoads {
		e.skip()
	} else if t.pce < 0.1 || t.pce > 100 || t.maxSpeed < 0.1 || t.speedFactor < 0.01 {
		e.fail("type %q must take up 0.75 to 750 m with its gap, and have a maxSpeed of 0.1 and a speedFactor of 0.01 or more", id)
	}
	return id
}

// parseMean reads a number, or the first parameter of norm(...) or normc(...).
func parseMean(text string) (float64, bool) {
	if name, parameters, ok := strings.Cut(text, "("); ok && strings.HasPrefix(name, "norm") {
		text, _, _ = strings.Cut(parameters, ",")
	}
	return parseAmount(strings.TrimSpace(text))
}

func (f *fleet) readMix(e *element) {
	mix := readShares(e, "vTypes")
	for _, child := range e.all("vType") {
		if id := child.text("refId"); id != "" {
			mix = append(mix, share{id, child.amount("probability", unstated)})
		} else {
			mix = append(mix, share{f.readType(child), unstated})
		}
	}
	f.mixes[e.id("id")] = mix
}

// readShares reads a distribution's list of members, and their probabilities.
func readShares(e *element, attribute string) (shares []share) {
	ids, weights := strings.Fields(e.text(attribute)), strings.Fields(e.text("probabilities"))
	for i, id := range ids {
		s, ok := share{id, unstated}, len(weights) == 0
		if len(weights) == len(ids) {
			s.weight, ok = parseAmount(weights[i])
		}
		if !ok {
			e.fail("probabilities must have a number for each of the %d %s", len(ids), attribute)
		}
		shares = append(shares, s)
	}
	return shares
}

// resolve returns the members that an id stands for, with weights that add up to 1.
// weights holds every single member's own probability.
func resolve(what, id string, mixes map[string][]share, weights map[string]float64, at draft.Where) ([]share, error) {
	shares, isMix := mixes[id]
	if !isMix {
		shares = []share{{id, 1}}
	}
	shares, total := slices.Clone(shares), 0.0
	for i, s := range shares {
		own, known := weights[s.id]
		if !known {
			return nil, at.Errorf("no file that was read defines the %s %.60q", what, s.id)
		}
		shares[i].weight = draft.Or(s.weight, own)
		total += shares[i].weight
	}
	if total == 0 {
		return nil, at.Errorf("the distribution %.60q has no %s with a probability above 0", id, what)
	}
	for i := range shares {
		shares[i].weight /= total
	}
	return slices.DeleteFunc(shares, func(s share) bool { return s.weight == 0 }), nil
}

// chooseClasses makes a class of each kind of road vehicle that has trips.
func (r *reader) chooseClasses() error {
	volumes, err := r.volumesByType()
	if err != nil {
		return err
	}
	f, byClass := &r.fleet, map[string]float64{}
	ids := slices.Sorted(maps.Keys(volumes))
	for _, id := range ids {
		if vClass := f.types[id].vClass; !otherVehicles[vClass] {
			byClass[vClass] += volumes[id]
		}
	}
	if f.vClasses, err = r.wantedVClasses(byClass); err != nil {
		return err
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { return !slices.Contains(f.vClasses, f.types[id].vClass) })
	slices.SortStableFunc(ids, func(a, b string) int { return cmp.Compare(volumes[b], volumes[a]) })
	r.simplifyTypes(ids, volumes)
	r.measureInCars(ids)
	classes, names := map[vehicleType]int{}, draft.Names{}
	for _, id := range ids {
		t := f.types[id]
		if _, known := classes[t]; !known {
			classes[t], f.members = r.Class(names.Claim(id), t.pce), append(f.members, t.vClass)
			r.Classes[classes[t]].MaxSpeedMps = t.maxSpeed
			if t.speedFactor < 1 {
				r.Classes[classes[t]].SpeedFactor = t.speedFactor
			}
		}
		f.classOf[id] = classes[t]
	}
	return nil
}

// measureInCars makes the first type of passenger car count as one.
func (r *reader) measureInCars(ids []string) {
	types, car := r.fleet.types, 1.0
	if i := slices.IndexFunc(ids, func(id string) bool { return types[id].vClass == passenger }); i >= 0 {
		car = types[ids[i]].pce
	}
	if slices.ContainsFunc(ids, func(id string) bool { return types[id].pce != 1 }) {
		r.Note(draft.Assumed, "vehicle_sizes", "a vehicle counts as one passenger car for each %.3g m of its length and minGap", car*(carLength+usualGap))
	}
	for _, id := range ids {
		t := types[id]
		t.pce /= car
		types[id] = t
	}
}

// wantedVClasses are those of the options, or else of the demand, or else cars.
func (r *reader) wantedVClasses(volumes map[string]float64) ([]string, error) {
	var wanted []string
	for _, use := range r.Options.Uses {
		vClass := strings.ToLower(use)
		if vClass == "auto" || vClass == "car" {
			vClass = passenger
		}
		if _, known := roadVehicles[vClass]; !known {
			return nil, faults.One("options.uses", "%s is none of SUMO's classes of road vehicle: %s",
				faults.Quote(use), strings.Join(slices.Sorted(maps.Keys(roadVehicles)), ", "))
		}
		wanted = append(wanted, vClass)
	}
	if wanted == nil {
		wanted = slices.Collect(maps.Keys(volumes))
	}
	if wanted == nil {
		return []string{passenger}, nil
	}
	slices.SortFunc(wanted, func(a, b string) int { return cmp.Or(cmp.Compare(volumes[b], volumes[a]), cmp.Compare(a, b)) })
	return slices.Compact(wanted), nil
}

// simplifyTypes drops the differences that a loading cannot tell, and gives the types of
// each vClass their mean if there would be too many classes.
func (r *reader) simplifyTypes(ids []string, volumes map[string]float64) {
	types, distinct := r.fleet.types, map[vehicleType]bool{}
	fastest := 0.0
	for _, e := range r.net.edges {
		for _, l := range e.lanes {
			fastest = max(fastest, l.speed)
		}
	}
	var speeding []string
	sums, totals := map[string]vehicleType{}, map[string]float64{}
	for _, id := range ids {
		t := types[id]
		if t.speedFactor > 1 {
			speeding = append(speeding, id)
		}
		t.maxSpeed, t.speedFactor = min(t.maxSpeed, fastest), min(t.speedFactor, 1)
		types[id], distinct[t] = t, true
		sum, weight := sums[t.vClass], volumes[id]+1e-9 // pairs without trips have a type too
		sums[t.vClass] = vehicleType{t.vClass, sum.pce + weight*t.pce, sum.maxSpeed + weight*t.maxSpeed, sum.speedFactor + weight*t.speedFactor}
		totals[t.vClass] += weight
	}
	if speeding != nil {
		r.Note(draft.Warning, "speed_factors", "vehicle types with a speedFactor above 1, which keep to the speed limit here: %s", draft.List(speeding, 8))
	}
	merge := len(distinct) > mostClasses
	if merge {
		r.Note(draft.Assumed, "merged_types", "the %d kinds of vehicle became one class for each vClass, with their mean size and speed", len(distinct))
	}
	for _, id := range ids {
		t := types[id]
		if merge {
			sum, total := sums[t.vClass], totals[t.vClass]
			t = vehicleType{t.vClass, rounded(sum.pce / total), rounded(sum.maxSpeed / total), rounded(sum.speedFactor / total)}
		}
		if t.maxSpeed >= rounded(fastest)-1e-6 {
			t.maxSpeed = 0
		}
		types[id] = t
	}
}

// rounded makes the mean of equal values equal to them.
func rounded(value float64) float64 { return math.Round(value*1e6) / 1e6 }

// barredFrom returns the classes that no lane of an edge admits.
func (f *fleet) barredFrom(e *edge) (classes []int) {
	for class, vClass := range f.members {
		if !e.admits(vClass) {
			classes = append(classes, class)
		}
	}
	return classes
}
