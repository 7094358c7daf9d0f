package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/client"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Even arrivals q at a signal of cycle C, red r and saturation flow s wait
// r^2 / (2 C (1 - q/s)) on average.
func TestEachMovementHasItsClosedFormDelay(t *testing.T) {
	got := read(t, sample(t, "crossing"), nil)
	got.Settings = &pb.Settings{HorizonS: 900, ReportIntervalS: 1}
	result, err := connect(t).Run(t.Context(), got.Scenario, client.RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	const cycle, freeTime, from, to = 90.0, 20, 180, 900
	movements := map[string]struct{ q, s, green float64 }{
		"west_left": {0.1, 0.5, 22}, "west_thru": {0.2, 1, 42}, "south": {0.05, 0.5, 14},
	}
	for _, l := range result.GetLinks() {
		m, ok := movements[l.GetId()]
		if !ok {
			continue
		}
		delete(movements, l.GetId())
		in, out, waited := l.GetCumulativeInVeh(), l.GetCumulativeOutVeh(), 0.0
		for s := from; s < to; s++ {
			waited += in[s-freeTime] - out[s]
		}
		red := cycle - m.green
		near(t, l.GetId()+"'s delay", waited/(out[to]-out[from]), red*red/(2*cycle*(1-m.q/m.s)), 1e-3)
	}
	if len(movements) > 0 {
		t.Errorf("no links for %v", movements)
	}
}

func (got imported) signals() string {
	var all []string
	for _, s := range got.GetControls().GetSignals() {
		text := fmt.Sprintf("%s %g+%g", s.GetLink(), s.GetCycleS(), s.GetOffsetS())
		for _, green := range s.GetGreens() {
			text += fmt.Sprintf(" %g-%g", green.GetStartS(), green.GetEndS())
		}
		all = append(all, text)
	}
	return strings.Join(all, ", ")
}

func TestSignalPlans(t *testing.T) {
	crossing := sample(t, "crossing")
	phases := func(rows string) files {
		return crossing.with(files{"signal_timing_phase.csv": "timing_phase_id,timing_plan_id,signal_phase_num,min_green,clearance,ring,barrier,position\n" + rows})
	}
	coordinated := func(reference string) files {
		return crossing.with(files{"signal_coordination.csv": "timing_plan_id,controller_id,coord_phase,coord_ref_to,offset\n1,2,2," + reference + ",30\n"})
	}
	for name, c := range map[string]struct {
		files   files
		options *pb.ImportOptions
		want    string
	}{
		"morning":            {crossing, nil, "west_left 90+0 0-22, west_thru 90+0 26-68, south 90+0 72-86"},
		"evening, one green": {crossing, &pb.ImportOptions{StartTime: "17:00"}, "west 60+0 0-35.5, south 60+0 40-55.5"},
		"offset to green":    {coordinated("begin_of_green"), nil, "west_left 90+4 0-22, west_thru 90+4 26-68, south 90+4 72-86"},
		"offset to yellow":   {coordinated("begin_of_yellow"), nil, "west_left 90+52 0-22, west_thru 90+52 26-68, south 90+52 72-86"},
		"two rings":          {phases("1,1,5,20,5,2,1,1\n2,1,2,55,5,1,1,1\n3,1,4,25,5,1,2,1\n"), nil, "west_left 90+0 0-20, west_thru 90+0 0-55, south 90+0 60-85"},
		"rings by number":    {phases("1,1,5,20,5,,,\n2,1,2,55,5,,,\n3,1,4,25,5,,,\n"), nil, "west_left 90+0 0-20, west_thru 90+0 0-55, south 90+0 60-85"},
		"too long":           {phases("1,1,1,50,10,1,1,1\n2,1,2,50,10,1,1,2\n3,1,4,50,10,1,2,1\n"), nil, "west_left 90+0 0-25, west_thru 90+0 30-55, south 90+0 60-85"},
		"two phases":         {crossing.edit("signal_phase_mvmt.csv", "4,4,1", "4,3,1"), nil, "west_left 90+0 0-22 72-86, west_thru 90+0 26-68, south 90+0 72-86"},
	} {
		if got := read(t, c.files, c.options).signals(); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestLaneGroupsKeepTheirSourceAndTheirTurns(t *testing.T) {
	got := read(t, sample(t, "crossing").edit("movement.csv", "1,2,west", "1,4,west"), nil)
	if want := "west_left:1>2:west west_thru:1>2:west east:2>3 north:2>4 south:5>2"; got.links() != want {
		t.Errorf("the links are %s", got.links())
	}
	var bans []string
	for _, turn := range got.GetNetwork().GetBannedTurns() {
		bans = append(bans, turn.GetFromLink()+">"+turn.GetToLink())
	}
	if want := "west_left>east west_thru>north south>east"; strings.Join(bans, " ") != want {
		t.Errorf("the bans are %v", bans)
	}
	got.checkNote(t, "movement_nodes", "movement.csv line 2")
	near(t, "trips over a banned turn", got.note("unreachable_trips").GetVolumeVeh(), 12.5, 0)
}

// twoStreets is a crossing of a to b and c to d, with a right turn from a to d. Phases
// are rows of id, number, min_green, max_green, extension, clearance, ring and barrier.
func twoStreets(cycle, phases, served string) files {
	return files{
		"link.csv": "link_id,from_node_id,to_node_id,length_m,speed_kmh,capacity,lanes\n" +
			"a,1,2,1000,50,1800,1\nb,2,3,1000,50,1800,2\nc,4,2,1000,50,1800,1\nd,2,5,1000,50,1800,2\n",
		"demand.csv":             "o_node_id,d_node_id,volume\n1,3,600\n4,5,300\n",
		"movement.csv":           "mvmt_id,ib_link_id,start_ib_lane,ob_link_id,type,capacity\nab,a,1,b,thru,\ncd,c,1,d,thru,\nad,a,1,d,right,\n",
		"signal_timing_plan.csv": "timing_plan_id,controller_id,cycle_length\n1,1," + cycle + "\n",
		"signal_timing_phase.csv": "timing_plan_id,timing_phase_id,signal_phase_num,min_green,max_green,extension,clearance,ring,barrier\n1," +
			strings.ReplaceAll(phases, " ", "\n1,") + "\n",
		"signal_phase_mvmt.csv": "timing_phase_id,mvmt_id,protection\np,ab,\nq,cd,\n" + strings.ReplaceAll(served, " ", "\n") + "\n",
	}
}

func TestPlansFollowTheSpecification(t *testing.T) {
	const fixed = "p,2,40,,,5,1,1 q,4,40,,,5,1,2"
	for name, c := range map[string]struct {
		files       files
		want, topic string
	}{
		"greens grow to their most": {twoStreets("90", "p,2,10,50,3,5,1,1 q,4,6,30,3,5,1,2", "p,ad,"), "a 90+0 0-50, c 90+0 55-85", "actuated_greens"},
		"greens grow half way":      {twoStreets("58", "p,2,10,50,3,5,1,1 q,4,6,30,3,5,1,2", "p,ad,"), "a 58+0 0-30, c 58+0 35-53", "actuated_greens"},
		"rings end together":        {twoStreets("", "p,2,10,20,3,5,1,1 r,6,10,50,3,5,2,1 q,4,10,,5,5,1,2", "p,ad,"), "a 75+0 0-50, c 75+0 55-70", "actuated_plans"},
		"a least green of 0":        {twoStreets("90", "p,2,80,80,,5,1,1 q,4,0,20,3,0,1,2", "p,ad,"), "a 90+0 0-80, c 90+0 85-90", "actuated_greens"},
		"no green at all":           {twoStreets("90", "p,2,85,,,5,1,1 q,4,0,,,0,1,2", "p,ad,"), "a 90+0 0-85", "unserved_movements"},
		"only a turn on red":        {twoStreets("90", fixed, "q,ad,rtor"), "a 90+0 0-40, c 90+0 45-85", "red_only_turns"},
		"a shared lane":             {twoStreets("90", fixed, "p,ad, q,ad,"), "a 90+0 0-40, c 90+0 45-85", "shared_greens"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, c.files, nil)
			if got.signals() != c.want {
				t.Errorf("got %s, want %s", got.signals(), c.want)
			}
			near(t, "the one lane's capacity", got.link(t, "a").GetCapacityVps(), 0.5, 1e-12)
			got.checkNote(t, c.topic, "")
		})
	}
	plain := twoStreets("90", fixed, "p,ad,")
	near(t, "a movement's capacity", read(t, plain.edit("movement.csv", "d,thru,", "d,thru,900"), nil).link(t, "c").GetCapacityVps(), 0.25, 1e-12)
	pocket := plain.edit("link.csv", "a,1,2,1000,50,1800,1", "a,1,2,1000,50,1800,").with(files{"lane.csv": "link_id,lane_num\na,-1\na,1\n"})
	near(t, "a lane and a pocket", read(t, pocket, nil).link(t, "a").GetCapacityVps(), 0.5, 1e-12)
}
