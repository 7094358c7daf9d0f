package importer

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

const defaultPairs = 2000

// generate makes seeded random trips, just enough to make queues.
func (im *importer) generate(g *graph) error {
	wanted := int(cmp.Or(im.options.GeneratePairs, defaultPairs))
	ends, kind := im.tripEnds()
	// About as many origins as each has destinations keeps the searches few.
	each := min(len(ends)-1, max(int(math.Ceil(math.Sqrt(float64(wanted)))), 2*wanted/len(ends)+1))
	if err := im.budget.Reserve(int64(min(wanted, len(ends)*each)) * bytesPerRow); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(im.options.Seed, 0))
	shuffle := func(places []int) {
		random.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
	}
	shuffle(ends)
	destinations := slices.Clone(ends)
	load, passing := make([]float64, len(im.links)), make([]float64, len(im.links))
	for i := 0; i < len(ends) && len(im.pairs) < wanted; i++ {
		if err := g.affordSearches(1); err != nil {
			return err
		}
		if err := g.search(im.places[ends[i]], true); err != nil {
			return err
		}
		shuffle(destinations)
		limit := min(wanted, len(im.pairs)+each)
		for _, to := range destinations {
			if last := g.lastLink(im.places[to]); len(im.pairs) < limit && to != ends[i] && last != unreached {
				volume := 0.5 + random.Float64()
				im.pairs = append(im.pairs, pair{pairKey: pairKey{ends[i], to, 0}, volume: volume})
				passing[last] += volume
			}
		}
		for _, l := range slices.Backward(g.order) {
			if before := g.previous[l]; before != firstLink {
				passing[before] += passing[l]
			}
			load[l], passing[l] = load[l]+passing[l], 0
		}
	}
	if len(im.pairs) == 0 {
		return where{file: im.networkFile}.errorf("there is no demand, and none can be made: no route joins two %s", kind)
	}
	im.sizeVolumes(load)
	noteKind, why := assumed, "--generate-pairs asks for it"
	if im.options.GeneratePairs == 0 {
		noteKind, why = warning, "the files have no trips"
	}
	im.note(noteKind, "generated_demand", "the demand is random, as %s: %s pairs of %s, sized to overload the busiest link by a tenth; "+
		"--generate-pairs, --seed and --scale change it", why, figure(float64(len(im.pairs))), kind)
	if im.options.GeneratePairs > 0 && len(im.pairs) < wanted {
		im.note(warning, "generated_pairs", "fewer pairs than the %s asked for were found", figure(float64(wanted)))
	}
	return nil
}

// sizeVolumes puts the busiest link a tenth over its capacity. Much more, and fixed
// routes lock a town's short blocks.
func (im *importer) sizeVolumes(load []float64) {
	busiest := 0.0
	for i, l := range im.links {
		busiest = max(busiest, load[i]/(l.capacity*l.signal.greenShare()*im.options.period))
	}
	for i := range im.pairs {
		im.pairs[i].volume *= 1.1 / busiest
	}
}

// tripEnds returns the zones, or failing those the centroids, the nodes on the
// boundary, or all nodes.
func (im *importer) tripEnds() (places []int, kind string) {
	for key, i := range im.placeIndex {
		if strings.HasPrefix(key, zoneKey) {
			places = append(places, i)
		}
	}
	if slices.Sort(places); len(places) >= 2 {
		return places, "zones"
	}
	used := im.usedNodes()
	for _, choice := range []struct {
		kind string
		fits func(node) bool
	}{
		{"zones", func(n node) bool { return n.centroid }},
		{"boundary nodes", func(n node) bool { return n.boundary }},
		{"nodes", func(node) bool { return true }},
	} {
		places, kind = nil, choice.kind
		for _, i := range used {
			if choice.fits(im.nodes[i]) {
				places = append(places, im.placeOfNode(im.nodes[i].id))
			}
		}
		if len(places) >= 2 {
			break
		}
	}
	return places, kind
}
