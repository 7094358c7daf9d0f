package importer_test

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/shareddata"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Each public folder's trips, as its files declare or add up to, and what else must hold.
var publicFolders = map[string]struct {
	trips float64
	units string
	check func(*testing.T, imported)
}{
	"Anaheim":                {104694.4, "ft:file min:file", nil},
	"Berlin-Center":          {168222.302, "m:evidence 3s:assumed", nil},
	"Chicago-Sketch":         {1260907.44, "mi:file min:file", nil},
	"Eastern-Massachusetts":  {65576.37543, "mi:assumed h:evidence", nil},
	"Munich":                 {2264377.3, "km:assumed km/h:evidence", nil},
	"SiouxFalls":             {360600, "mi:assumed min:evidence", nil},
	"Sydney":                 {0, "km:file min:file", nil},
	"dtalite_tucson":         {232143, "mi:evidence mph:assumed", checkTucson},
	"gmnsplus_sioux_falls":   {360600, "m:evidence km/h:evidence", nil},
	"gmnspy_leavenworth":     {0, "m:evidence km/h:evidence", checkLeavenworth},
	"osm2gmns_asu":           {0, "m:evidence km/h:assumed", nil},
	"spec_arlington_signals": {0, "mi:file mph:file", checkArlington},
	"spec_lima":              {32041, "ft:evidence mph:file", checkLima},
}

func TestEveryPublicFolderLoadsOrIsRefused(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data"), "[gt]*", "*"))
	if len(folders) <= len(publicFolders) {
		t.Fatalf("found only %v", folders)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			c := connect(t)
			s, account, err := c.ImportFolder(t.Context(), folder, nil)
			if filepath.Base(folder) == "Barcelona" {
				if err == nil || !strings.Contains(err.Error(), "every capacity is 1") {
					t.Errorf("got %v", err)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			got := imported{s, account}
			if want, ok := publicFolders[filepath.Base(folder)]; ok {
				got.checkTotal(t, want.trips)
				if got.units() != want.units {
					t.Errorf("the units are %s, want %s", got.units(), want.units)
				}
				if want.check != nil {
					want.check(t, got)
				}
			}
			const horizon = 120
			s.Settings.HorizonS, s.Settings.ReportIntervalS = horizon, horizon
			result, err := c.Run(t.Context(), s, client.RunOptions{Outputs: &pb.Outputs{}})
			if err != nil {
				t.Fatal(err)
			}
			sum := result.GetSummary()
			near(t, "departures", sum.GetDepartedVeh(), account.GetDemandVeh()*horizon/3600, 1e-9)
			near(t, "vehicles", sum.GetWaitingVeh()+sum.GetEnRouteVeh()+sum.GetArrivedVeh(), sum.GetDepartedVeh(), 1e-9)
		})
	}
}

// checkTotal finds every trip of the files in the scenario or in a note.
func (got imported) checkTotal(t *testing.T, want float64) {
	if want == 0 {
		got.checkNote(t, "generated_demand", "the files have no trips")
		return
	}
	total := got.account.GetDemandVeh()
	for _, note := range got.account.GetNotes() {
		total += note.GetVolumeVeh()
	}
	near(t, "the trips accounted for", total, want, 1e-6)
}

// Lima's coordinates are state plane feet, so its shapes measure its links.
func checkLima(t *testing.T, got imported) {
	var stated, drawn float64
	for _, l := range got.GetNetwork().GetLinks() {
		stated += l.GetLengthM()
		for i, b := range l.GetShape()[1:] {
			drawn += foot * math.Hypot(b.GetX()-l.GetShape()[i].GetX(), b.GetY()-l.GetShape()[i].GetY())
		}
	}
	near(t, "the length of all links", stated, drawn, 0.01)
	got.checkNote(t, "length_unit", "--length-unit")
}

func checkTucson(t *testing.T, got imported) {
	data, err := os.ReadFile(shareddata.Path(t, "data", "gmns", "dtalite_tucson", "link.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows := strings.Split(strings.TrimSpace(string(data)), "\n")[1:]
	if len(rows) != len(got.GetNetwork().GetLinks()) {
		t.Fatalf("%d links of %d", len(got.GetNetwork().GetLinks()), len(rows))
	}
	for i, l := range got.GetNetwork().GetLinks() {
		id := l.GetId()
		if l.GetSourceId() != "" {
			id = l.GetSourceId()
		}
		if !strings.HasPrefix(rows[i], id+",") || !strings.Contains(rows[i], ","+l.GetFromNode()+","+l.GetToNode()+",") {
			t.Fatalf("%v is not %s", l, rows[i])
		}
	}
}

func checkLeavenworth(t *testing.T, got imported) {
	if n := len(got.GetNetwork().GetLinks()); n != 214 {
		t.Errorf("%d links for 214 rows", n)
	}
}

// Link 71 meets the second controller, whose phase sits in the first one's plan.
func checkArlington(t *testing.T, got imported) {
	if want := "71 120+104 0-80"; !strings.Contains(got.signals(), want) {
		t.Errorf("the signals are %s, want %s among them", got.signals(), want)
	}
}

func TestAnaheimFreeFlowTimesAreTheFilesSums(t *testing.T) {
	folder := shareddata.Path(t, "data", "tntp", "Anaheim")
	data, err := os.ReadFile(filepath.Join(folder, "Anaheim_net.tntp"))
	if err != nil {
		t.Fatal(err)
	}
	minutes := map[string]float64{} // by row number
	for line := range strings.Lines(string(data)) {
		if fields := strings.Fields(line); strings.HasPrefix(line, "\t") && len(fields) > 4 {
			minutes[strconv.Itoa(len(minutes)+1)], _ = strconv.ParseFloat(fields[4], 64)
		}
	}
	c := connect(t)
	s, _, err := c.ImportFolder(t.Context(), folder, &pb.ImportOptions{Scale: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	result, err := c.Run(t.Context(), s, client.RunOptions{})
	if err != nil || len(result.GetGeneratedRoutes()) != 38*37 {
		t.Fatalf("%d routes, %v", len(result.GetGeneratedRoutes()), err)
	}
	for i, route := range result.GetGeneratedRoutes() {
		want := 0.0
		for _, id := range route.GetLinks() {
			want += 60 * minutes[id]
		}
		for _, time := range result.GetRoutes()[i].GetTravelTimesS() {
			near(t, route.GetId(), time, want, 1e-9)
		}
	}
}
