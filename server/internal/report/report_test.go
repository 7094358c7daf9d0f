package report

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestQuantisingErrorDoesNotAddUp(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	counts := make([]float64, mostFrames)
	for i := 1; i < len(counts); i++ {
		counts[i] = counts[i-1] + 30*random.Float64()
	}
	encoded := appendQuantised(nil, counts, 250)
	quantum, rest := float64(math.Float32frombits(binary.LittleEndian.Uint32(encoded))), encoded[4:]
	var sum int64
	for i, want := range counts {
		change, n := binary.Varint(rest)
		sum, rest = sum+change, rest[n:]
		if got := float64(sum) * quantum; math.Abs(got-want) > 30.0/250/2 {
			t.Fatalf("count %d is %v, want %v", i, got, want)
		}
	}
}

func TestThinningIsStated(t *testing.T) {
	for minutes, wantFrames := range map[int]int{999: 1000, 1000: 501, 2501: 627} {
		l := newLoading(minutes)
		addLink(l, "a", "1", "2", 0.1, 0.1)
		d, _ := Page{Loading: l}.describe()
		stated := slices.ContainsFunc(d.Notes[0].Notes, func(note string) bool { return strings.Contains(note, "To stay small") })
		if len(d.Times) != wantFrames || slices.Max(d.Times) != 60*float64(minutes) || stated != (wantFrames <= minutes) {
			t.Errorf("%d minutes: %d frames up to %v s, notes %q", minutes, len(d.Times), slices.Max(d.Times), d.Notes)
		}
	}
}

func TestBottlenecksCountOriginQueues(t *testing.T) {
	l := newLoading(11)
	addLink(l, "free", "1", "2", 0.4, 0.4)
	addLink(l, "queued", "2", "3", 0.4, 0.3) // 0.1 x 600^2 / 2 = 18,000 veh s
	addLink(l, "entry", "3", "4", 0.5, 0.5)
	l.Result.Links[2].WaitingVeh[5] = 400 // 400 x 60 = 24,000 veh s
	d, _ := Page{Loading: l}.describe()
	if got := d.Bottlenecks; !slices.Equal(got, []bottleneck{{2, true, 24_000}, {1, false, 18_000}}) {
		t.Errorf("got %v", got)
	}
}

func TestWorstRoutes(t *testing.T) {
	l := newLoading(10)
	for i, outflow := range []float64{0.4, 0.2, 0.2, 0.2, 0.4, 0.3, 0.4} {
		addLink(l, fmt.Sprint(i), "a", "a", 0.4, outflow)
	}
	addRoute(l, "busy and free", 0.4, 60, 0)
	addRoute(l, "slow but unused", 0, 900, 1)
	addRoute(l, "worst", 0.2, 600, 2, 3)
	addRoute(l, "on the same roads", 0.1, 600, 2, 3, 4)
	addRoute(l, "a little late", 0.1, 70, 5)
	addRoute(l, "held only at its origin", 0.3, 2000, 6)
	if got := WorstRoutes(l); !slices.Equal(got, []int{2, 4, 0, 5}) {
		t.Errorf("got %v", got)
	}
}

func TestDiagramPutsEachLinkInItsPlace(t *testing.T) {
	l := gridCity(2, 10)
	addRoute(l, "r", 0.2, 120, 0, 1)
	diagrams := PlanDiagrams(l, []int{0})
	answer(l, diagrams)
	d := diagrams.data(l)[0]
	for cell, speed := range d.Speed {
		row, column := cell/diagramColumns, cell%diagramColumns
		wantSpeed := byte(diagramShades)
		if row/(diagramRows/4)%2 == 1 && column >= diagramColumns/2 {
			wantSpeed = 0
		}
		if speed != wantSpeed || d.Density[cell] != diagramShades-wantSpeed {
			t.Fatalf("row %d, column %d has speed %d and density %d", row, column, speed, d.Density[cell])
		}
	}
	if len(d.Trajectories) != diagramTrajectories || !slices.Equal(d.Trajectories[0][1], []float32{0, 1200}) {
		t.Errorf("trajectories %v", d.Trajectories)
	}
}

func TestDiagramEndsSoonAfterGridlock(t *testing.T) {
	l := gridCity(2, 60)
	addRoute(l, "trapped", 0.2, 5000, 0)
	addRoute(l, "elsewhere", 0.2, 60, 1)
	l.Result.Summary.Gridlock = &pb.Gridlock{TimeS: 100, Links: []string{"0"}}
	if d := PlanDiagrams(l, []int{0, 1}).data(l); d[0].End != 200 || d[1].End != 720 {
		t.Errorf("the diagrams end at %v s and %v s", d[0].End, d[1].End)
	}
}

func TestGeometry(t *testing.T) {
	l := newLoading(1)
	addLink(l, "east", "a", "b", 0, 0)
	addLink(l, "north", "b", "c", 0, 0)
	addLink(l, "parallel", "a", "b", 0, 0)
	addLink(l, "loop", "c", "c", 0, 0)
	if g := newGeometry(l.Network); !strings.Contains(g.Note, "Schematic") || g.Metres != 0 || !slices.Equal(g.Counts, []int{2, 2, 17, 17}) {
		t.Errorf("without coordinates: %+v", g)
	}

	// At 60 degrees north, a degree of longitude is half as long as one of latitude.
	l.Network.Links, l.Network.Coordinates = l.Network.Links[:2], pb.Coordinates_COORDINATES_DEGREES
	addNode(l, "a", 10, 59.5)
	addNode(l, "c", 12, 60.5)
	if g := newGeometry(l.Network); !strings.Contains(g.Note, "between their neighbours") {
		t.Errorf("with a node missing: %+v", g)
	}
	addNode(l, "b", 12, 59.5)
	g := newGeometry(l.Network)
	if !slices.Equal(g.Moves, []int{0, gridSize, gridSize, 0, 0, 0, 0, -gridSize}) || math.Abs(g.Metres*gridSize-111_195) > 1 || g.Note != "" {
		t.Errorf("in degrees: %+v", g)
	}
}

func BenchmarkWrite75000Links(b *testing.B) {
	l := gridCity(138, 32)
	for b.Loop() {
		b.ReportMetric(float64(len(render(b, l, nil)))/1e6, "MB/page")
	}
}
