package ltm

import (
	"github.com/linkwave/linkwave/ltm/internal/demand"
	"github.com/linkwave/linkwave/ltm/internal/gates"
)

type tape struct{}

func (t *tape) separateSwitches(map[gates.Place]*gates.Gate) {}
func (t *tape) beginPeriod(*steppedJunction, *period)        {}
func (t *tape) beginRound(*steppedJunction, float64, bool)   {}
func (t *tape) noteLog(*steppedJunction, int)                {}
func (t *tape) noteDepartures(*queue, bool, int)             {}
func (t *tape) noteArrivals(*queue)                          {}
func (t *tape) noteChange(*queue, *demand.Change, []int32)   {}
