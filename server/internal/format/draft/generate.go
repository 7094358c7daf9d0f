package draft

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

const defaultPairs = 2000

// tripExtensions are those of data, as against programs, pictures and documents.
var tripExtensions = slices.Concat(dataExtensions, strings.Fields(".json .geojson .pkl .pickle .rds .rdata .gpkg .db .fma "+subfolder))

// checkNoDemand keeps random trips from standing in for those of a file that no reader took.
func (d *Draft) checkNoDemand() error {
	f := First(d.Folder.Filter(func(f *File) bool {
		return !f.Read && f.IsNamedAsTrips() && slices.Contains(tripExtensions, f.Extension)
	}))
	if f == nil {
		return nil
	}
	remedy := "save them in a form that " + d.Format + " has, or name the file with --demand-file"
	if f.Extension == subfolder {
		remedy = "move its files beside the network"
	}
	return Where{File: f.Name}.Errorf("by its name it holds the trips, but it was not read: %s; --generate-pairs makes random demand", remedy)
}

// generate makes seeded random trips, just enough to make queues.
func (d *Draft) generate(router *router) error {
	if d.Options.GeneratePairs == 0 {
		if err := d.checkNoDemand(); err != nil {
			return err
		}
	}
	wanted := int(cmp.Or(d.Options.GeneratePairs, defaultPairs))
	ends, kind := d.tripEnds()
	// About as many origins as each has destinations keeps the searches few.
	each := min(len(ends)-1, max(int(math.Ceil(math.Sqrt(float64(wanted)))), 2*wanted/len(ends)+1))
	if err := d.Budget.Reserve(int64(min(wanted, len(ends)*each)) * BytesPerRow); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(d.Options.Seed, 0))
	shuffle := func(places []int) {
		random.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
	}
	shuffle(ends)
	destinations := slices.Clone(ends)
	load := make([]float64, len(d.Links))
	for i := 0; i < len(ends) && len(d.pairs) < wanted; i++ {
		shuffle(destinations)
		limit := min(wanted, len(d.pairs)+each)
		// Most destinations can be reached, so a few spare ones mostly save a second search.
		for rest, batch := destinations, 2*each; len(rest) > 0 && len(d.pairs) < limit; batch = len(rest) {
			var keys []PairKey
			for _, to := range rest[:min(batch, len(rest))] {
				if to != ends[i] {
					keys = append(keys, PairKey{Origin: ends[i], Destination: to})
				}
			}
			rest = rest[min(batch, len(rest)):]
			if err := router.find(keys, func(k int, links []int32) {
				if links == nil || len(d.pairs) == limit {
					return
				}
				volume := 0.5 + random.Float64()
				d.pairs = append(d.pairs, pair{PairKey: keys[k], flow: flow{volume: volume, untimed: volume}})
				for _, l := range links {
					load[l] += volume
				}
			}); err != nil {
				return err
			}
		}
	}
	if len(d.pairs) == 0 {
		return Where{File: d.NetworkFile}.Errorf("there is no demand, and none can be made: no route joins two %s", kind)
	}
	d.sizeVolumes(load)
	d.ledger.generated = true
	noteKind, why := Assumed, "--generate-pairs asks for it"
	if d.Options.GeneratePairs == 0 {
		noteKind, why = Warning, "the files have no trips"
	}
	d.Note(noteKind, "generated_demand", "the demand is random, as %s: %s pairs of %s, sized to overload the busiest link by a tenth; "+
		"--generate-pairs, --seed and --scale change it", why, Figure(float64(len(d.pairs))), kind)
	if d.Options.GeneratePairs > 0 && len(d.pairs) < wanted {
		d.Note(Warning, "generated_pairs", "fewer pairs than the %s asked for were found", Figure(float64(wanted)))
	}
	return nil
}

// sizeVolumes puts the busiest link a tenth over its capacity. Much more, and fixed
// routes lock a town's short blocks.
func (d *Draft) sizeVolumes(load []float64) {
	busiest := 0.0
	for i, l := range d.Links {
		busiest = max(busiest, load[i]/(l.Capacity*l.Signal.greenShare()*d.Options.Period))
	}
	for i := range d.pairs {
		d.pairs[i].volume *= 1.1 / busiest
		d.pairs[i].untimed = d.pairs[i].volume
	}
}

// tripEnds returns the zones, or failing those the centroids, the nodes on the
// boundary, or all nodes.
func (d *Draft) tripEnds() (places []int, kind string) {
	places = slices.Sorted(maps.Values(d.zonePlaces))
	if len(places) >= 2 {
		return places, "zones"
	}
	used := d.UsedNodes()
	for _, choice := range []struct {
		kind string
		fits func(Node) bool
	}{
		{"zones", func(n Node) bool { return n.Centroid }},
		{"boundary nodes", func(n Node) bool { return n.Boundary }},
		{"nodes", func(Node) bool { return true }},
	} {
		places, kind = nil, choice.kind
		for _, i := range used {
			if choice.fits(d.Nodes[i]) {
				places = append(places, d.PlaceOfNode(d.Nodes[i].ID))
			}
		}
		if len(places) >= 2 {
			break
		}
	}
	return places, kind
}
