package city

import (
	"math"
	"math/rand/v2"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const (
	blocksPerDistrict = 4
	blockM            = 260.0
	riverWidthM       = 330.0
)

// terrain bends a square grid, measured in blocks, into a map in metres.
type terrain struct {
	blocks   int        // across the grid
	riverRow int        // the river runs between this row, an arterial, and the next
	phases   [5]float64 // of the waves that bend streets, river and outline
}

func newTerrain(blocks int, random *rand.Rand) terrain {
	t := terrain{blocks: blocks, riverRow: (blocks/blocksPerDistrict/2 - 1) * blocksPerDistrict}
	for i := range t.phases {
		t.phases[i] = 2 * math.Pi * random.Float64()
	}
	return t
}

func (t terrain) radius() float64 { return float64(t.blocks) / 2 }

// position maps a place on the grid to whole metres.
func (t terrain) position(x, y float64) *linkwavev1.Point {
	pastRiver := y - float64(t.riverRow)
	meander := 1.7 * math.Sin(x/4.3+t.phases[0]) * math.Exp(-pastRiver*pastRiver/90)
	east := x + 0.8*math.Sin(y/6.5+t.phases[1])
	north := y + 0.6*math.Sin(x/8+t.phases[2]) + meander
	return &linkwavev1.Point{
		X: math.Round(east * blockM),
		Y: math.Round(north*blockM + min(max(pastRiver, 0), 1)*riverWidthM),
	}
}

// remoteness is 0 at the city's centre and 1 on its uneven outline.
func (t terrain) remoteness(x, y float64) float64 {
	dx, dy := x-t.radius(), y-t.radius()
	angle := math.Atan2(dy, dx)
	outline := 0.92 + 0.05*math.Sin(3*angle+t.phases[3]) + 0.03*math.Sin(7*angle+t.phases[4])
	return math.Hypot(dx, dy) / (outline * t.radius())
}
