package assign

import (
	"cmp"
	"math"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// none marks a missing index.
const none = -1

// A layout is what a model needs of the scenario's network and controls.
type layout struct {
	roads   []road // by link
	nodes   int
	classes []class
	classOf []*class // by pair
}

type road struct {
	from, to           int
	capacity, priority float64 // passenger cars a second
	backward           float64 // s for a wave from exit to entry
	initial            float64 // vehicles on it at time 0
	signals            []*linkwavev1.Signal
	exitCaps           []*linkwavev1.LinkCapacity
	entryCaps          []*linkwavev1.LinkCapacity
}

type class struct {
	pce  float64
	free []float64 // by link, s
}

func newLayout(p *problem) *layout {
	l, nodes := &layout{}, map[string]int{}
	nodeOf := func(id string) int {
		if _, known := nodes[id]; !known {
			nodes[id], l.nodes = l.nodes, l.nodes+1
		}
		return nodes[id]
	}
	for _, link := range p.links {
		_, capacity, wave := diagramOf(link)
		l.roads = append(l.roads, road{
			from: nodeOf(link.GetFromNode()), to: nodeOf(link.GetToNode()), capacity: capacity,
			priority: cmp.Or(link.GetMergePriority(), capacity), backward: link.GetLengthM() / wave,
		})
	}
	named := func(id string) *road { return &l.roads[p.linkIndex[id]] }
	for _, link := range p.source.GetInitialState().GetLinks() {
		for _, s := range link.GetSegments() {
			named(link.GetLink()).initial += (s.GetToM() - s.GetFromM()) * s.GetDensityVpm()
		}
	}
	for _, signal := range p.source.GetControls().GetSignals() {
		named(signal.GetLink()).signals = append(named(signal.GetLink()).signals, signal)
	}
	for _, limit := range p.source.GetControls().GetExitCapacities() {
		named(limit.GetLink()).exitCaps = append(named(limit.GetLink()).exitCaps, limit)
	}
	for _, limit := range p.source.GetControls().GetEntryCapacities() {
		named(limit.GetLink()).entryCaps = append(named(limit.GetLink()).entryCaps, limit)
	}
	l.addClasses(p)
	return l
}

// diagramOf returns a link's free speed, capacity and fastest backward wave.
func diagramOf(link *linkwavev1.Link) (speed, capacity, wave float64) {
	corners := link.GetDiagram()
	if len(corners) == 0 {
		speed, capacity = link.GetFreeSpeedMps(), link.GetCapacityVps()
		return speed, capacity, capacity / (link.GetJamDensityVpm() - capacity/speed)
	}
	for _, corner := range corners {
		capacity = max(capacity, corner.GetFlowVps())
	}
	first, last, jam := corners[1], corners[len(corners)-2], corners[len(corners)-1]
	return first.GetFlowVps() / first.GetDensityVpm(), capacity, last.GetFlowVps() / (jam.GetDensityVpm() - last.GetDensityVpm())
}

func (l *layout) addClasses(p *problem) {
	given, numbers := p.source.GetNetwork().GetVehicleClasses(), map[string]int{}
	if len(given) == 0 {
		given = []*linkwavev1.VehicleClass{{}}
	}
	for i, c := range given {
		free := make([]float64, len(p.links))
		for link, source := range p.links {
			speed, _, _ := diagramOf(source)
			free[link] = source.GetLengthM() / min(speed*cmp.Or(c.GetSpeedFactor(), 1), cmp.Or(c.GetMaxSpeedMps(), speed))
		}
		numbers[c.GetId()], l.classes = i, append(l.classes, class{cmp.Or(c.GetPce(), 1), free})
	}
	for _, pair := range p.pairs {
		l.classOf = append(l.classOf, &l.classes[numbers[pair.class]])
	}
}

// exitRoom returns about how much may leave the road between two times.
func (r *road) exitRoom(start, end float64) float64 {
	open := 1.0
	for _, signal := range r.signals {
		open = min(open, (greenUntil(signal, end)-greenUntil(signal, start))/(end-start))
	}
	return open * r.room(r.exitCaps, start, end)
}

func (r *road) room(limits []*linkwavev1.LinkCapacity, start, end float64) float64 {
	room := r.capacity * (end - start)
	for _, limit := range limits {
		overlap := max(min(end, limit.GetEndS())-max(start, limit.GetStartS()), 0)
		room = min(room, r.capacity*(end-start-overlap)+limit.GetCapacityVps()*overlap)
	}
	return room
}

// greenUntil returns the green time from the signal's offset to some time.
func greenUntil(signal *linkwavev1.Signal, time float64) (green float64) {
	cycles := math.Floor((time - signal.GetOffsetS()) / signal.GetCycleS())
	phase := time - signal.GetOffsetS() - cycles*signal.GetCycleS()
	for _, g := range signal.GetGreens() {
		green += cycles*(g.GetEndS()-g.GetStartS()) + min(max(phase, g.GetStartS()), g.GetEndS()) - g.GetStartS()
	}
	return green
}
