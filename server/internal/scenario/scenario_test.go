package scenario

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// extended returns fixture.Bottleneck with more, in text format, merged into it.
func extended(t testing.TB, more string) *pb.Scenario {
	t.Helper()
	s, extra := fixture.Bottleneck(), &pb.Scenario{}
	if err := prototext.Unmarshal([]byte(more), extra); err != nil {
		t.Fatal(err)
	}
	proto.Merge(s, extra)
	return s
}

func compiled(t testing.TB, source *pb.Scenario) *Scenario {
	t.Helper()
	s, err := Compile(source)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEachFaultIsNamedOnce(t *testing.T) {
	const road = `from_node:"C" to_node:"D" length_m:100 free_speed_mps:20 capacity_vps:1`
	const point = `network{links{id:"p" from_node:"C" to_node:"D" free_speed_mps:20 capacity_vps:1 jam_density_vpm:1}}`
	const choice = `demand{departure_choices{origin:"A" destination:"C" `
	const bus = `controls{moving_bottlenecks{link:"a" `
	for _, c := range []struct{ more, field, words string }{
		{`network{links{id:"a" ` + road + ` jam_density_vpm:1}}`, "network.links[3].id", `link "a": the id is repeated`},
		{`network{links{` + road + ` jam_density_vpm:1}}`, "network.links[3].id", "empty"},
		{`network{links{id:"` + strings.Repeat("x", 5000) + `" ` + road + ` jam_density_vpm:1}}`, "network.links[3].id", "4096 bytes"},
		{`network{links{id:"d" ` + road + ` jam_density_vpm:0.05}}`, "network.links[3].jam_density_vpm", `link "d": the diagram has no congested branch`},
		{`network{links{id:"d" ` + road + ` jam_density_vpm:1 shape{x:nan}}}`, "network.links[3].shape[0]", "finite"},
		{`network{nodes{id:"A"} nodes{id:"A"}}`, "network.nodes[1].id", "repeated"},
		{`network{zones{id:"A" nodes:"B"}}`, "network.zones[0].id", "a node"},
		{`network{zones{id:"Z" nodes:"Q"}}`, "network.zones[0].nodes[0]", `"Q"`},
		{`network{banned_turns{from_link:"b" to_link:"a"}}`, "network.banned_turns[0].to_link", "gap"},
		{`network{vehicle_classes{id:"fast" speed_factor:2}}`, "network.vehicle_classes[0].speed_factor", `class "fast"`},
		{`network{banned_turns{from_link:"a" to_link:"b"}}`, "routes[0].links[1]", `route "narrow": the turn from link "a" to link "b" is banned`},
		{`network{nodes{id:"B" no_through:true} nodes{id:"A" no_through:true}}`, "routes[0].links[1]", `node "B", which is no_through`},
		{`routes{id:"r" links:["a","z","b"]}`, "routes[2].links[1]", `route "r": unknown link "z"`},
		{`routes{id:"r" links:["c","b"]}`, "routes[2].links[1]", `link "c" ends at node "C", but link "b" starts at node "B"`},
		{`routes{id:"r"}`, "routes[2].links", "at least one"},
		{`routes{id:"bypass" links:"c"}`, "routes[2].id", "repeated"},
		{`routes{id:"r" links:"c" origin:"B"}`, "routes[2].origin", `starts at node "A"`},
		{`routes{id:"r" links:"c" vehicle_class:"bus"}`, "routes[2].vehicle_class", `unknown vehicle class "bus"`},
		{`packed_routes{link_counts:1 link_indices:0}`, "routes", "at most one"},
		{`demand{routes{route:"z"}}`, "demand.routes[1].route", `unknown route "z"`},
		{`demand{routes{route:"narrow"}}`, "demand.routes[1].route", "earlier entry"},
		{`demand{routes{route:"bypass" rates_vps:[0,-1]}}`, "demand.routes[1].rates_vps[1]", `route "bypass": must not be negative`},
		{`demand{interval_s:nan}`, "demand.interval_s", "finite"},
		{`demand{packed{intervals:2 rates_vps:"12345678"}}`, "demand.packed.rates_vps", "make 32"},
		{`demand{packed{intervals:1 rates_vps:"12345678" route_indices:2}}`, "demand.packed.route_indices[0]", "2 routes"},
		{`demand{packed{intervals:1 rates_vps:"\0\0\0\0\0\0\xf0\x7f" route_indices:1}}`, "demand.packed.rates_vps", `route "bypass": row 0, column 0 must be finite`},
		{`demand{trips{origin:"A" destination:"Q"}}`, "demand.trips[0].destination", `"Q"`},
		{`controls{exit_capacities{link:"a" start_s:5 end_s:5}}`, "controls.exit_capacities[0].end_s", `link "a"`},
		{`controls{destination_capacities{node:"Q" end_s:5}}`, "controls.destination_capacities[0].node", `"Q"`},
		{`controls{signals:[{link:"a" cycle_s:9 greens{end_s:4}}, {link:"a" cycle_s:9 greens{end_s:4}}]}`, "controls.signals[1].link", "earlier entry"},
		{point + `controls{capacity_drops{link:"p" discharge_vps:1}}`, "controls.capacity_drops[0].link", "no queue"},
		{`controls{fixed_bottlenecks{link:"a" position_m:1001 end_s:5}}`, "controls.fixed_bottlenecks[0].position_m", "must stay on the road"},
		{bus + `speed_mps:21}}`, "controls.moving_bottlenecks[0].speed_mps", "not well posed (variational theory, theorems 1 and 2): the trajectory must be a valid path"},
		{bus + `speed_mps:-1}}`, "controls.moving_bottlenecks[0].speed_mps", "backwards"},
		{bus + `speed_mps:5 passing_rate_vps:-1}}`, "controls.moving_bottlenecks[0].passing_rate_vps", "not well posed"},
		{bus + `speed_mps:5 route:"bypass"}}`, "controls.moving_bottlenecks[0].route", `does not use link "a"`},
		{bus + `waypoints:[{time_s:50 position_m:500}, {time_s:60 position_m:400}]}}`, "controls.moving_bottlenecks[0].waypoints[1].position_m", "backwards"},
		{bus + `route:"narrow" waypoints:[{time_s:100 position_m:1200}, {time_s:101 position_m:1300}]}}`, "controls.moving_bottlenecks[0].waypoints[1]", `link "b"`},
		{`initial_state{links{link:"a" segments{to_m:9 density_vpm:1} routes{route:"narrow" share:1}}}`, "initial_state.links[0].segments[0].density_vpm", "above the jam density"},
		{`initial_state{links{link:"a" routes{route:"bypass" share:1}}}`, "initial_state.links[0].routes[0].route", `does not use link "a"`},
		{`initial_state{links{link:"a" routes{route:"narrow" share:1 pass:1}}}`, "initial_state.links[0].routes[0].pass", "below 1"},
		{`network{turn_penalties{from_link:"a" to_link:"b" penalty_s:-1}}`, "network.turn_penalties[0].penalty_s", "negative"},
		{`network{turn_penalties:[{from_link:"a" to_link:"b"}, {from_link:"a" to_link:"b"}]}`, "network.turn_penalties[1].to_link", "earlier entry"},
		{`network{turn_capacities{from_link:"a" to_link:"b"}}`, "network.turn_capacities[0].capacity_vps", "above 0"},
		{`network{turn_capacities{from_link:"b" to_link:"a" capacity_vps:1}}`, "network.turn_capacities[0].to_link", "gap"},
		{`network{vehicle_classes{id:"car" value_of_time_per_h:-1}}`, "network.vehicle_classes[0].value_of_time_per_h", `class "car"`},
		{`network{links{id:"d" ` + road + ` jam_density_vpm:1 closed_to_classes:"bus"}}`, "network.links[3].closed_to_classes[0]", `unknown vehicle class "bus"`},
		{
			`network{vehicle_classes{id:"car"} links{id:"d" ` + road + ` jam_density_vpm:1 closed_to_classes:"car"}} routes{id:"r" links:"d"}`,
			"routes[2].vehicle_class", `link "d" is closed to class "car"`,
		},
		{`controls{tolls{link:"a" amount:-1}}`, "controls.tolls[0].amount", "negative"},
		{`controls{tolls{link:"a" start_s:9 end_s:5}}`, "controls.tolls[0].end_s", "after the start"},
		{`controls{tolls{link:"a" vehicle_class:"bus"}}`, "controls.tolls[0].vehicle_class", `"bus"`},
		{choice + `arrival_start_s:9 arrival_end_s:5}}`, "demand.departure_choices[0].arrival_end_s", "before"},
		{choice + `departure_start_s:1 departure_end_s:2}}`, "demand.departure_choices[0].departure_end_s", "midpoint"},
		{choice + `early_cost_per_h:20}}`, "demand.departure_choices[0].early_cost_per_h", "below the value of time"},
		{choice + `trips_veh:1}}`, "demand.departure_choices[0].trips_veh", "already leave"},
		{`settings{distance_cost_per_m:nan}`, "settings.distance_cost_per_m", "finite"},
		{`settings{time_step_s:-1}`, "settings.time_step_s", "negative"},
		{`settings{max_horizon_s:10}`, "settings.max_horizon_s", "at least the horizon"},
		{`settings{junction_model:9}`, "settings.junction_model", "unknown"},
	} {
		_, err := Compile(extended(t, c.more))
		if found := faults.Of(err); len(found) != 1 || found[0].Field != c.field || !strings.Contains(found[0].Description, c.words) {
			t.Errorf("%.100s: got %v, want %s with %q", c.more, err, c.field, c.words)
		}
	}
}

func TestFaultsInPackedRoutes(t *testing.T) {
	n := compiled(t, fixture.Bottleneck()).Network()
	for field, packed := range map[string]*pb.PackedRoutes{
		"link_indices":    {LinkCounts: []uint32{math.MaxUint32, 2}, LinkIndices: []uint32{0}},
		"link_indices[1]": {LinkCounts: []uint32{1, 1}, LinkIndices: []uint32{0, 3}},
		"link_indices[2]": {LinkCounts: []uint32{1, 2}, LinkIndices: []uint32{0, 1, 0}},
		"link_counts[0]":  {LinkCounts: []uint32{0}},
		"origins":         {LinkCounts: []uint32{1}, LinkIndices: []uint32{0}, Origins: []string{"A", "A"}},
		"ids[1]":          {LinkCounts: []uint32{1, 1}, LinkIndices: []uint32{0, 0}, Ids: []string{"0", "0"}},
	} {
		var c Compiler
		c.AddPackedRoutes(n.NoRoutes(), "", packed)
		if found := faults.Of(c.Err()); len(found) != 1 || found[0].Field != field {
			t.Errorf("got %v, want a fault in %s", c.Err(), field)
		}
	}
}

func TestRoutesAddedOneByOneKeepTheirIdsAndLeaveOlderSetsAlone(t *testing.T) {
	var c Compiler
	sets := []*Routes{compiled(t, fixture.Bottleneck()).Network().NoRoutes()}
	var want []string
	for i := range 300 {
		// Each "i+1" takes the name of the next route, which has none.
		id := []string{fmt.Sprint("r", i), fmt.Sprint(i + 1), "", ""}[i%4]
		want = append(want, []string{id, id, fmt.Sprint(i, "_2"), fmt.Sprint(i)}[i%4])
		sets = append(sets, c.AddPackedRoutes(sets[i], "", &pb.PackedRoutes{LinkCounts: []uint32{1}, LinkIndices: []uint32{uint32(i % 3)}, Ids: []string{id}}))
	}
	if c.Err() != nil || len(sets[300].named) > 9 {
		t.Fatalf("%v, with %d maps", c.Err(), len(sets[300].named))
	}
	for size, set := range sets {
		for route, id := range want {
			index, known := set.Index(id)
			if known != (route < size) || known && (index != route || set.ID(route) != id || set.Links(route)[0] != int32(route%3)) {
				t.Fatalf("in the set of %d, %q is route %d (%v)", size, id, index, known)
			}
		}
	}
}

func TestDemandFormsAddUp(t *testing.T) {
	source := extended(t, `network{zones{id:"Z" nodes:["B","C"]}}
		demand{trips:[{origin:"A" destination:"Z" rates_vps:0.5}, {origin:"A" destination:"Z" rates_vps:[0.25,0,1]}]}`)
	source.Demand.Packed = &pb.PackedRates{Intervals: 1, RatesVps: append([]byte{0}, PackFloats([]float64{1, 2})...)[1:]} // not aligned
	c := Compiler{Router: func(_ *Network, pairs []Pair) ([][]int32, error) {
		return slices.Repeat([][]int32{{0}}, len(pairs)), nil
	}}
	s := c.Scenario("", source, nil)
	if c.Err() != nil {
		t.Fatal(c.Err())
	}
	if got, want := s.Demand().Rates, []float64{1.8, 0, 0, 2, 0, 0, 0.75, 0, 1}; !slices.Equal(got, want) || s.Network().PlaceID(s.Routes.Pair(2).Destination) != "Z" {
		t.Errorf("rates %v, want %v", got, want)
	}
}

func TestAScenarioWrittenOutCompilesToTheSame(t *testing.T) {
	s := compiled(t, extended(t, `network{zones{id:"Z" nodes:["B","C"]} vehicle_classes:[{id:"car"},{id:"bus"}]}
		routes{id:"7" links:"a" destination:"Z" vehicle_class:"bus"} routes{id:"3" links:"b"}`))
	again := compiled(t, s.Source(nil))
	first, second := sha256.New(), sha256.New()
	s.Routes.HashContent(first)
	again.Routes.HashContent(second)
	if !slices.Equal(first.Sum(nil), second.Sum(nil)) || !slices.Equal(again.Demand().Rates, s.Demand().Rates) || again.Routes.Pair(2) != s.Routes.Pair(2) {
		t.Errorf("it became %v", again.Source(nil))
	}
}
