package answer

import (
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

func TestALargeGradientComesWholeInSmallParts(t *testing.T) {
	rising := func(n int) (values []float64) {
		for i := range n {
			values = append(values, float64(i))
		}
		return values
	}
	const intervals = 7
	g := &ltm.Gradient{Rates: rising(100_000 * intervals), Capacities: rising(600_000), Exits: rising(3)}
	var rates, capacities, exits []float64
	for _, part := range gradientParts(g, intervals) {
		if size := proto.Size(part); size > admission.MessageBytes {
			t.Errorf("a part has %d bytes", size)
		}
		if len(part.GetRatesVps()) > 0 && int(part.GetFirstRoute())*intervals != len(rates) {
			t.Errorf("the part after %d rates starts at route %d", len(rates), part.GetFirstRoute())
		}
		rates = append(rates, scenario.UnpackFloats(part.GetRatesVps())...)
		capacities, exits = append(capacities, part.GetLinkCapacitiesVps()...), append(exits, part.GetExitCapacitiesVps()...)
	}
	if !slices.Equal(rates, g.Rates) || !slices.Equal(capacities, g.Capacities) || !slices.Equal(exits, g.Exits) {
		t.Error("the parts do not add up to the gradient")
	}
}
