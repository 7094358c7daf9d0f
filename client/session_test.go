package client_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestSessionExchangesMatrices(t *testing.T) {
	s := must(startServer(t).Iterate(t.Context(), fixture.Bottleneck()))(t)
	defer s.Close()
	checkClose(t, "as given", must(s.Load(client.Change{}, nil))(t).Times, 130, 110, 100, 100)
	// At 0.6 veh/s the midpoint's vehicle is number 30, delayed by 30/0.5 - 30/0.6.
	checkClose(t, "whole", must(s.Load(client.Change{Rates: []float64{0.6, 0, 0.2, 0}}, nil))(t).Times, 110, 100, 100, 100)

	added := client.Change{AddRoutes: []*linkwavev1.Route{{Id: "short", Links: []string{"a"}}}, Routes: []uint32{0}, Rates: []float64{0.4, 0}}
	loading := must(s.Load(added, nil))(t)
	checkClose(t, "partial", loading.Times, 100, 100, 100, 100, 50, 50)
	checkClose(t, "departed", []float64{loading.Result.GetSummary().GetDepartedVeh()}, 60)
	if s.Routes() != 3 || s.Intervals() != 2 || loading.Estimated != nil {
		t.Errorf("%d routes, %d intervals, estimates %v", s.Routes(), s.Intervals(), loading.Estimated)
	}

	if err := s.Apply(client.Change{Settings: &linkwavev1.Settings{HorizonS: 220, TimeStepS: 2}}); err != nil {
		t.Fatal(err)
	}
	must(s.Load(client.Change{}, &linkwavev1.Outputs{}))(t)
	if got := must(s.Read(nil))(t).Estimated; !slices.Equal(got, []bool{false, true, false, true, false, false}) {
		t.Errorf("estimates: %v", got)
	}
}

func TestARefusedChangeLeavesTheSessionAsItWas(t *testing.T) {
	s := must(startServer(t).Iterate(t.Context(), fixture.Bottleneck()))(t)
	defer s.Close()
	_, err := s.Load(client.Change{AddRoutes: []*linkwavev1.Route{{Id: "lost", Links: []string{"z"}}}}, nil)
	if faults := client.Faults(err); status.Code(err) != codes.InvalidArgument || len(faults) != 1 || faults[0].GetField() != "add_routes[0].links[0]" {
		t.Errorf("got %v with %v", err, faults)
	}
	for _, change := range []client.Change{{Rates: []float64{1, 2, 3}}, {Routes: []uint32{0}}, {Routes: []uint32{}, Rates: []float64{1, 2}}} {
		if err := s.Apply(change); status.Code(err) != codes.InvalidArgument {
			t.Errorf("%v: got %v", change, err)
		}
	}
	checkClose(t, "times", must(s.Load(client.Change{}, nil))(t).Times, 130, 110, 100, 100)
}

func randomChange(random *rand.Rand, routes int) (change client.Change) {
	if random.IntN(3) == 0 {
		change.AddRoutes = []*linkwavev1.Route{{Id: fmt.Sprint("r", routes), Links: []string{"a", "b"}[:1+random.IntN(2)]}}
		routes++
	}
	if random.IntN(3) > 0 {
		change.Routes = []uint32{uint32(random.IntN(routes))}
		routes = 1
	}
	change.Intervals = 1 + random.IntN(4)
	for range routes * change.Intervals {
		change.Rates = append(change.Rates, random.Float64()/2)
	}
	switch random.IntN(5) {
	case 0:
		change.Controls = &linkwavev1.Controls{ExitCapacities: []*linkwavev1.LinkCapacity{{Link: "b", EndS: 200, CapacityVps: random.Float64()}}}
	case 1:
		change.Settings = &linkwavev1.Settings{HorizonS: float64(300 + 60*random.IntN(5))}
	}
	return change
}

func TestARebuiltSessionGivesTheBitsOfAnUnbrokenOne(t *testing.T) {
	unbroken := must(startServer(t).Iterate(t.Context(), fixture.Bottleneck()))(t)
	defer unbroken.Close()
	c := newCluster(t, inTurn(startServer(t), startServer(t)))
	broken := must(c.Iterate(t.Context(), fixture.Bottleneck()))(t)
	defer broken.Close()
	random := rand.New(rand.NewPCG(3, 4))
	for turn := range 30 {
		if turn%3 == 2 {
			c.dropAfter = 1 + random.IntN(3)
		}
		change := randomChange(random, unbroken.Routes())
		got, want := must(broken.Load(change, nil))(t), must(unbroken.Load(change, nil))(t)
		checkSame(t, got.Result, want.Result)
		if !slices.Equal(got.Times, want.Times) {
			t.Fatalf("turn %d: got %v, want %v", turn, got.Times, want.Times)
		}
	}
	if len(c.methods) != 11 {
		t.Errorf("%d streams were opened", len(c.methods))
	}
}
