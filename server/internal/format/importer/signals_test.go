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
