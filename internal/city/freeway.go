package city

import (
	"fmt"
	"math"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Distances are in blocks.
const (
	interchangeSpacing = 5.5
	rampReach          = 0.9 // along the freeway, each side of the arterial
	halfMedian         = 0.1
	ringSampling       = 0.25
)

// entryPriority makes ramps yield. A ring that fills faster than it drains locks up.
const entryPriority = 0.15

// interchange joins the ring to an arterial.
type interchange struct {
	angle  float64
	street *linkwavev1.Node
}

func (c *city) ringRadius() float64 { return 0.62 * c.radius() }

// onRing returns the grid position at an angle, some blocks outside the ring's centre line.
func (c *city) onRing(angle, outside float64) (x, y float64) {
	radius := c.ringRadius() + outside
	return c.radius() + radius*math.Cos(angle), c.radius() + radius*math.Sin(angle)
}

func (c *city) addFreeway() {
	interchanges := c.findInterchanges()
	c.addCarriageway(interchanges, 1, "outer")
	c.addCarriageway(interchanges, -1, "inner")
}

// findInterchanges walks round the ring and picks well-spaced corners of arterials.
// It avoids signals, which do not control ramps, and the river's banks.
func (c *city) findInterchanges() []interchange {
	var found []interchange
	spacing := interchangeSpacing / c.ringRadius()
	for angle, end := 0.0, 2*math.Pi; angle < end; angle += ringSampling / c.ringRadius() {
		x, y := c.onRing(angle, 0)
		at := corner{int(math.Round(x)), int(math.Round(y))}
		if at.onArterialRow() == at.onArterialColumn() || at.y == c.riverRow || at.y == c.riverRow+1 || c.corners[at] == nil {
			continue
		}
		if len(found) == 0 {
			end += angle - spacing
		}
		found = append(found, interchange{angle, c.corners[at]})
		angle += spacing
	}
	return found
}

// addCarriageway adds one direction of the ring with its ramps: turn is 1 for
// anticlockwise and -1 for clockwise.
func (c *city) addCarriageway(interchanges []interchange, turn float64, side string) {
	at := func(angle float64) *linkwavev1.Point { return c.position(c.onRing(angle, turn*halfMedian)) }
	reach := turn * rampReach / c.ringRadius()
	exits, entries := make([]*linkwavev1.Node, len(interchanges)), make([]*linkwavev1.Node, len(interchanges))
	for i, junction := range interchanges {
		exits[i] = c.addNode(fmt.Sprintf("%s%doff", side, i+1), at(junction.angle-reach))
		entries[i] = c.addNode(fmt.Sprintf("%s%don", side, i+1), at(junction.angle+reach))
		c.addLink(exits[i], junction.street, ramp, fmt.Sprintf("Ring exit %d", i+1))
		c.addLink(junction.street, entries[i], ramp, fmt.Sprintf("Ring entry %d", i+1)).MergePriority = entryPriority
	}
	addArc := func(from, to *linkwavev1.Node, start, end float64) {
		sweep := math.Mod(turn*(end-start)+2*math.Pi, 2*math.Pi)
		pieces := math.Ceil(sweep * c.ringRadius() / (2 * ringSampling))
		var via []*linkwavev1.Point
		for piece := 1.0; piece < pieces; piece++ {
			via = append(via, at(start+turn*sweep*piece/pieces))
		}
		c.addLink(from, to, freeway, "Ring freeway, "+side, via...)
	}
	for i, junction := range interchanges {
		next := (i + int(turn) + len(interchanges)) % len(interchanges)
		addArc(exits[i], entries[i], junction.angle-reach, junction.angle+reach)
		addArc(entries[i], exits[next], junction.angle+reach, interchanges[next].angle-reach)
	}
}
