package draft

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A PairKey is two places, and the class of the vehicles between them.
type PairKey struct{ Origin, Destination, Class int }

// Trips are a volume between two places, before the options' scale.
type Trips struct {
	Origin, Destination, Class int
	Volume                     float64
	Departs                    Departs
	At                         Where
}

// A flow is the trips of a pair or a route.
type flow struct {
	volume  float64 // in all; that within the period, once keepPeriod has run
	untimed float64 // the part that follows the profile
	timed   []timedVolume
	at      Where
}

type timedVolume struct {
	volume  float64
	departs Departs
}

type pair struct {
	PairKey
	flow
	listed bool // it stays even without trips
}

func (p pair) isVoid() bool { return p.volume == 0 && !p.listed }

// add returns true if the volume joins one of the same departure times.
func (f *flow) add(volume float64, departs Departs) (repeats bool) {
	f.volume += volume
	switch last := len(f.timed) - 1; {
	case departs == nil:
		repeats = f.untimed > 0
		f.untimed += volume
	case last >= 0 && slices.Equal(f.timed[last].departs, departs):
		f.timed[last].volume += volume
		repeats = departs[0].End > departs[0].Start
	default:
		f.timed = append(f.timed, timedVolume{volume, departs})
	}
	return repeats
}

// A ledger counts the trips as the files give them.
type ledger struct {
	read        float64
	generated   bool
	firstLost   Where // of the trips that the scenario should have had
	partlyKnown bool  // some trips were lost for one unknown end
	untimed     bool  // some trips have no departure times
	timed       bool  // some have, from first to last
	first, last float64
	instants    bool // some depart at one instant
}

func (l *ledger) enter(volume float64, departs Departs) {
	l.read += volume
	l.untimed = l.untimed || departs == nil && volume > 0
	for _, s := range departs {
		end := s.End
		if end == s.Start {
			end, l.instants = 60*math.Floor(end/60)+60, true
		}
		if !l.timed {
			l.timed, l.first, l.last = true, s.Start, end
		}
		l.first, l.last = min(l.first, s.Start), max(l.last, end)
	}
}

// AddTrips adds trips to their pair, or accounts for them. It returns true if they
// repeat the pair and its departure times.
func (d *Draft) AddTrips(t Trips) (repeats bool) {
	if t.Volume == 0 {
		return false
	}
	d.ledger.enter(t.Volume, t.Departs)
	return d.placeTrips(t)
}

// AddEmptyPair keeps a pair without trips, whose demand is to be estimated.
func (d *Draft) AddEmptyPair(t Trips) {
	d.ledger.enter(0, t.Departs)
	d.placeTrips(Trips{Origin: t.Origin, Destination: t.Destination, Class: t.Class, At: t.At})
	if i, ok := d.pairIndex[PairKey{t.Origin, t.Destination, t.Class}]; ok {
		d.pairs[i].listed = true
	}
}

func (d *Draft) placeTrips(t Trips) (repeats bool) {
	hasOrigin, hasDestination := len(d.Places[t.Origin].Nodes) > 0, len(d.Places[t.Destination].Nodes) > 0
	switch {
	case t.Origin == t.Destination:
		d.dropTrips("intrazonal_trips", "intrazonal pairs, which use no link", t.At, t.Volume)
	case !hasOrigin || !hasDestination:
		d.ledger.partlyKnown = d.ledger.partlyKnown || hasOrigin || hasDestination
		d.dropTrips("unknown_places", "pairs with a zone or node that is not in the network", t.At, t.Volume)
	default:
		key := PairKey{t.Origin, t.Destination, t.Class}
		i, ok := d.pairIndex[key]
		if !ok {
			i = len(d.pairs)
			d.pairIndex[key] = i
			d.pairs = append(d.pairs, pair{PairKey: key, flow: flow{at: t.At}})
		}
		return d.pairs[i].add(t.Volume, t.Departs)
	}
	return false
}

// SkipTrips accounts for trips that a reader finds and does not add.
func (d *Draft) SkipTrips(topic, what string, at Where, volume float64) {
	d.ledger.read += volume
	d.dropTrips(topic, what, at, volume)
}

func (d *Draft) dropTrips(topic, what string, at Where, volume float64) {
	d.Count(LeftOut, topic, what, at).VolumeVeh += volume * d.Options.TripFactor
	if volume > 0 && topic != "intrazonal_trips" {
		d.ledger.firstLost = cmp.Or(d.ledger.firstLost, at)
	}
}

// flows yields those of all pairs and routes.
func (d *Draft) flows(yield func(*flow) bool) {
	for i := range d.pairs {
		if !yield(&d.pairs[i].flow) {
			return
		}
	}
	for _, r := range d.routes {
		if !yield(&r.flow) {
			return
		}
	}
}

// volume is the unscaled total of pairs and routes.
func (d *Draft) volume() float64 {
	total := 0.0
	for f := range d.flows {
		total += f.volume
	}
	return total
}

// settleDemand leaves only trips that can be made, or generates some.
func (d *Draft) settleDemand(network *pb.Network) error {
	d.keepPeriod()
	router, err := d.newRouter(network)
	if err != nil {
		return err
	}
	if d.Options.GeneratePairs > 0 || !d.HasDemand && d.ledger.read == 0 {
		return d.generate(router)
	}
	tripTime, err := d.dropUnreachable(router)
	switch lost := d.ledger.firstLost; {
	case err != nil:
		return err
	case d.volume() > 0:
		d.warnOfOverload(tripTime)
	case len(d.pairs) > 0:
		d.Note(Warning, "no_trips", "none of the %s pairs has trips: `linkwave estimate` fits them to counts", Figure(float64(len(d.pairs))))
	case lost.File != "" && !d.ledger.partlyKnown:
		return lost.Errorf("none of the trips can be made, from this row on: %s; --generate-pairs makes other demand", d.losses())
	default:
		d.Note(Warning, "no_trips", "the scenario has no trips, as the files have none that can be made; --generate-pairs makes random ones")
	}
	return nil
}

// lostNotes are those of trips that were left out, but for the intrazonal ones.
func (d *Draft) lostNotes() []*pb.ImportNote {
	return slices.DeleteFunc(slices.Clone(d.notes), func(n *pb.ImportNote) bool {
		return n.GetVolumeVeh() == 0 || n.GetTopic() == "intrazonal_trips"
	})
}

func (d *Draft) losses() string {
	var all []string
	for _, note := range d.lostNotes() {
		all = append(all, note.GetText())
	}
	return "there are only " + strings.Join(all, ", and ")
}

// warnOfLoss keeps a large loss from hiding among the small ones that every import has.
func (d *Draft) warnOfLoss() {
	lost, read := 0.0, d.ledger.read*d.Options.TripFactor
	for _, note := range d.lostNotes() {
		lost += note.GetVolumeVeh()
	}
	if lost > 0.01*read {
		d.Note(Warning, "lost_trips", "%s of the %s trips in the files (%.0f%%) are left out, not counting intrazonal ones",
			Figure(lost), Figure(read), 100*lost/read)
	}
}

// checkLedger finds every trip of the files in the scenario's rates or in a note.
func (d *Draft) checkLedger(s *pb.Scenario, a *pb.ImportAccount) error {
	found := 0.0
	add := func(rates []float64) {
		for _, rate := range rates {
			found += rate * s.GetDemand().GetIntervalS()
		}
	}
	for _, trips := range s.GetDemand().GetTrips() {
		add(trips.GetRatesVps())
	}
	for _, route := range s.GetDemand().GetRoutes() {
		add(route.GetRatesVps())
	}
	for _, note := range a.GetNotes() {
		found += note.GetVolumeVeh()
	}
	if read := a.GetReadVeh(); !d.ledger.generated && !(math.Abs(found-read) <= 1e-8*read+1e-12) {
		return status.Errorf(codes.Internal, "the files hold %g trips, but the scenario and its notes have %g: this is a fault in the importer", read, found)
	}
	return nil
}

// warnOfOverload compares the vehicles that the demand would put on the roads in
// free flow with those that the roads hold at capacity.
func (d *Draft) warnOfOverload(tripTime float64) {
	for _, r := range d.routes {
		for _, l := range r.links {
			tripTime += r.volume * l.FreeTime()
		}
	}
	room := 0.0
	for _, l := range d.Links {
		room += l.Capacity * l.FreeTime()
	}
	// Traffic never spreads evenly, so the main roads are over capacity well before 100%.
	if use := tripTime * d.Options.TripFactor / d.Options.Period / room; use > 0.5 && len(d.Links) >= ManyLinks && room > 0 {
		d.Note(Warning, "overload", "the trips would take %.0f%% of the capacity of all roads together, so expect long queues or gridlock; "+
			"if they are for a longer time, set --period, or try --scale %.1g", 100*use, d.Options.TripFactor*0.25/use)
	}
}
