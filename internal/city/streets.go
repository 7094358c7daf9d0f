package city

import (
	"fmt"
	"math"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// corner is a point of the grid. Every fourth row and column is an arterial.
type corner struct{ x, y int }

func (p corner) onArterialRow() bool    { return p.y%blocksPerDistrict == 0 }
func (p corner) onArterialColumn() bool { return p.x%blocksPerDistrict == 0 }

// street is one block of a two-way street, running east or north.
type street struct{ from, to corner }

func (s street) runsEast() bool { return s.from.y == s.to.y }

func (s street) isArterial() bool {
	if s.runsEast() {
		return s.from.onArterialRow()
	}
	return s.from.onArterialColumn()
}

// addStreets adds the streets that can be reached from the centre.
func (c *city) addStreets() {
	var streets []street
	neighbours := map[corner][]corner{}
	for y := range c.blocks + 1 {
		for x := range c.blocks + 1 {
			for _, s := range []street{{corner{x, y}, corner{x + 1, y}}, {corner{x, y}, corner{x, y + 1}}} {
				if c.isBuilt(s) {
					streets = append(streets, s)
					neighbours[s.from] = append(neighbours[s.from], s.to)
					neighbours[s.to] = append(neighbours[s.to], s.from)
				}
			}
		}
	}
	middle := c.blocks / blocksPerDistrict / 2 * blocksPerDistrict
	for queue := []corner{{middle, middle}}; len(queue) > 0; queue = queue[1:] {
		if at := queue[0]; c.corners[at] == nil {
			c.addCorner(at)
			queue = append(queue, neighbours[at]...)
		}
	}
	for _, s := range streets {
		if c.corners[s.from] != nil {
			c.addStreet(s)
		}
	}
}

// isBuilt leaves out what lies beyond the outline, most river crossings, and some
// local streets, more of them in the suburbs.
func (c *city) isBuilt(s street) bool {
	remoteness := max(c.remoteness(float64(s.from.x), float64(s.from.y)), c.remoteness(float64(s.to.x), float64(s.to.y)))
	switch {
	case !s.runsEast() && s.from.y == c.riverRow:
		return remoteness <= 1 && c.hasBridge(s.from.x)
	case s.isArterial():
		return remoteness <= 1.05
	}
	return remoteness <= 1 && c.random.Float64() > 0.03+0.22*remoteness*remoteness
}

// hasBridge is true of every second arterial, the middle one among them.
func (c *city) hasBridge(column int) bool {
	middle := c.blocks / blocksPerDistrict / 2 * blocksPerDistrict
	return (column-middle)%(2*blocksPerDistrict) == 0
}

func (c *city) addCorner(at corner) {
	x, y := float64(at.x), float64(at.y)
	const scatter = 0.22 // blocks; arterials stay smooth
	if !at.onArterialColumn() {
		x += scatter * (c.random.Float64() - 0.5)
	}
	if !at.onArterialRow() && at.y != c.riverRow+1 {
		y += scatter * (c.random.Float64() - 0.5)
	}
	c.corners[at] = c.addNode(fmt.Sprintf("x%dy%d", at.x, at.y), c.position(x, y))
}

func (c *city) addStreet(s street) {
	road, name := localStreet, fmt.Sprintf("Street %d", s.from.y)
	if !s.runsEast() {
		name = fmt.Sprintf("Avenue %d", s.from.x)
		if s.from.y == c.riverRow {
			name += " Bridge"
		}
	}
	if s.isArterial() {
		road = arterial
	}
	for _, ends := range [][2]corner{{s.from, s.to}, {s.to, s.from}} {
		link := c.addLink(c.corners[ends[0]], c.corners[ends[1]], road, name)
		if exit := ends[1]; exit.onArterialRow() && exit.onArterialColumn() {
			c.signalled[link.GetToNode()] = true
			c.controls.Signals = append(c.controls.Signals, c.signal(link, exit, s.runsEast()))
		}
	}
}

const cycleS, greenS = 90.0, 40.0

// signal gives the two arterials of a crossing a green each. Offsets make green
// waves toward the centre.
func (c *city) signal(link *linkwavev1.Link, at corner, eastWest bool) *linkwavev1.Signal {
	green := &linkwavev1.Green{StartS: 0, EndS: greenS}
	if eastWest {
		green = &linkwavev1.Green{StartS: cycleS / 2, EndS: cycleS/2 + greenS}
	}
	blocksOut := math.Abs(float64(at.x)-c.radius()) + math.Abs(float64(at.y)-c.radius())
	lead := math.Mod(5*math.Round(blocksOut*blockM/arterial.speedMps/5), cycleS)
	return &linkwavev1.Signal{Link: link.GetId(), CycleS: cycleS, OffsetS: math.Mod(cycleS-lead, cycleS), Greens: []*linkwavev1.Green{green}}
}
