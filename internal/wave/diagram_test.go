package wave

import (
	"math"
	"slices"
	"testing"
)

func TestCostIsTheMostThatCanPass(t *testing.T) {
	triangle := NewDiagram(diagrams[0])
	for speed := -1.0; speed <= 2; speed += 0.25 {
		// Daganzo 2006, eq. 7, with capacity 2 and free speed 2.
		if got, want := triangle.Cost(3, 3*speed), 3*(1-speed/2)*2; got != want {
			t.Errorf("cost at speed %g = %g, want %g", speed, got, want)
		}
	}
}

func TestADiagramDropsCornersThatDoNotBend(t *testing.T) {
	if got, want := NewDiagram(diagrams[2]).corners, []Corner{{0, 0}, {1, 2}, {2, 3}, {3, 3}, {6, 0}}; !slices.Equal(got, want) {
		t.Errorf("corners %v, want %v", got, want)
	}
}

func TestCurve(t *testing.T) {
	c := Curve{}.Append(0, 0).Append(1, 2).Append(2, 4).Append(2, 9).Append(4, 4).Append(5, 7)
	if want := (Curve{{0, 0}, {2, 4}, {4, 4}, {5, 7}}); !slices.Equal(c, want) {
		t.Fatalf("curve %v, want %v", c, want)
	}
	lowest, where := c.Lowest(1, 5, 1, 0)
	got := []float64{c.At(-1), c.At(4.5), c.At(9), c.Slope(2), c.Slope(4), c.Integral(1, 6), lowest, where}
	if want := []float64{0, 5.5, 7, 0, 3, 3 + 8 + 5.5 + 7, 0, 4}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// BenchmarkStep takes one step of a road with ever-changing flows.
func BenchmarkStep(b *testing.B) {
	for name, bottlenecks := range map[string][]Bottleneck{"curved": nil, "incident": {{[]Waypoint{{0, 40}, {1e15, 40}}, 1.5}}} {
		b.Run(name, func(b *testing.B) {
			r := NewRoad(100, diagrams[1], nil, bottlenecks)
			var t, in, out float64
			for b.Loop() {
				t++
				in, out = min(in+1.5+math.Sin(t/20), r.Receivable(t)), min(out+3, r.Sendable(t))
				r.RecordEntry(t, in)
				r.RecordExit(t, out)
				r.Forget()
			}
		})
	}
}
