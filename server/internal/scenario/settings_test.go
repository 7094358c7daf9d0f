package scenario

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func settingsFor(s *Scenario, given *pb.Settings) Settings {
	return new(Compiler).SetSettings(s, "", given).Settings(4)
}

func TestTheGridIsKeptOrRepaired(t *testing.T) {
	s := compiled(t, fixture.Bottleneck()) // its demand ends at 200 s
	for _, c := range []struct {
		given, want [3]float64 // step, report interval, horizon
		repair      string
	}{
		{[3]float64{}, [3]float64{5, 60, 240}, ""},
		{[3]float64{0.1, 0.3, 0.7}, [3]float64{0.1, 0.3, 0.7}, ""},
		{[3]float64{7, 0, 0}, [3]float64{7, 63, 252}, ""},
		{[3]float64{0, 0, 1002}, [3]float64{3, 60, 1002}, ""},
		{[3]float64{0, 2, 100}, [3]float64{2, 2, 100}, ""},
		{[3]float64{0, 1000, 100}, [3]float64{5, 1000, 100}, ""},
		{[3]float64{7, 60, 3600}, [3]float64{60. / 9, 60, 3600}, "shortened"},
		{[3]float64{6, 60, 1000}, [3]float64{5, 60, 1000}, "shortened"},
		{[3]float64{100, 10, 600}, [3]float64{10, 10, 600}, "shortened"},
		{[3]float64{6, 60, 1000.01}, [3]float64{6, 60, 1002}, "rounded up"},
	} {
		set := settingsFor(s, &pb.Settings{TimeStepS: c.given[0], ReportIntervalS: c.given[1], HorizonS: c.given[2]})
		notices := strings.Join(set.Notices, " ")
		repaired := strings.Contains(notices, "shortened") || strings.Contains(notices, "rounded up")
		if got := [3]float64{set.Step, set.Report, set.Horizon}; got != c.want || repaired != (c.repair != "") || !strings.Contains(notices, c.repair) {
			t.Errorf("%v became %v, want %v: %s", c.given, got, c.want, notices)
		}
	}
}

func TestAnySettingsGiveAGridThatNeedsNoFurtherRepair(t *testing.T) {
	s, random := compiled(t, fixture.Bottleneck()), rand.New(rand.NewPCG(1, 2))
	time := func(scale float64) float64 {
		value := scale * random.ExpFloat64()
		return []float64{0, value, math.Ceil(value), math.Ceil(10*value) / 10}[random.IntN(4)]
	}
	for range 5000 {
		given := &pb.Settings{TimeStepS: time(5), ReportIntervalS: time(60), HorizonS: time(3000), UntilEmpty: random.IntN(2) == 0}
		set := settingsFor(s, given)
		for _, span := range []float64{set.Report, set.Horizon, set.MaxHorizon} {
			if steps := span / set.Step; math.Abs(steps-math.Round(steps)) > 1e-9*steps || steps < 0.5 {
				t.Fatalf("%v became %+v", given, set)
			}
		}
		if given.TimeStepS > 0 && set.Step > given.TimeStepS || set.Horizon < given.HorizonS || given.HorizonS > 0 && set.Horizon >= given.HorizonS+set.Step {
			t.Fatalf("%v became %+v", given, set)
		}
		if again := settingsFor(s, set.Proto()); !proto.Equal(again.Proto(), set.Proto()) {
			t.Fatalf("%v became %v", set.Proto(), again.Proto())
		}
	}
}
