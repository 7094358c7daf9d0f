package counts

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/wave"
)

var savedForms = map[string]string{
	"plain":       "time_s,upstream_veh,downstream_veh\n60,10,0\n120,20.5,\n180,30,25\n",
	"spreadsheet": "\ufeffCounts of Monday;;\r\nTime;Down;Up\r\n60;0;10\r\n;;\r\n120;;20,5\r\n180;25;30\r\n",
	"clock":       "time\tin\tout\n00:01:00\t10\t0\n00:02:00\t20.5\n00:03:00\t29\t25\n00:03:00\t30\t25\n",
	"dates":       "timestamp,entry,exit\n2024-05-01T00:01:00+02:00,10,0\n2024-04-30T22:02:00Z,20.5,\n2024-05-01T00:03:00+02:00,30,25\n",
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, text := range savedForms {
		got, err := ReadDetectors("counts.csv", []byte(text), table.Options{}, false)
		if err != nil || !slices.Equal(got.Upstream, wave.Curve{{X: 60, Y: 10}, {X: 120, Y: 20.5}, {X: 180, Y: 30}}) ||
			!slices.Equal(got.Downstream, wave.Curve{{X: 60}, {X: 180, Y: 25}}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestCountsByIntervalAddUp(t *testing.T) {
	got, err := ReadDetectors("counts.csv", []byte("time,down\n30,4\n60,0\n90,5\n"), table.Options{}, true)
	if err != nil || got.Upstream != nil || !slices.Equal(got.Downstream, wave.Curve{{}, {X: 30, Y: 4}, {X: 60, Y: 4}, {X: 90, Y: 9}}) {
		t.Errorf("%v, %v", got, err)
	}
}

func TestFaultsNameTheLine(t *testing.T) {
	for text, want := range map[string][]string{
		"time,up\n0,5\n10,4\n":        {"3", "must not fall"},
		"time,up\n10,5\n0,6\n":        {"3", "times must not fall"},
		"time,up\n0,5\n10,many\n":     {"3", "many"},
		"time,up\n7:00,5\n25200,6\n":  {"3", "first row"},
		"time,up,down\n0,5,\n10,6,\n": {"two downstream counts"},
		"time,speed\n0,5\n":           {"upstream_veh"},
	} {
		_, err := ReadDetectors("counts.csv", []byte(text), table.Options{}, false)
		for _, part := range append(want, "counts.csv") {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%q: error %v lacks %q", text, err, part)
			}
		}
	}
}

func FuzzReadDetectors(f *testing.F) {
	for _, text := range savedForms {
		f.Add([]byte(text), false)
	}
	f.Add([]byte("time,down\n30,4\n60,0\n90,5\n"), true)
	f.Fuzz(func(t *testing.T, data []byte, perInterval bool) {
		counts, err := ReadDetectors("counts.csv", data, table.Options{}, perInterval)
		if err != nil {
			return
		}
		if counts.Upstream == nil && counts.Downstream == nil {
			t.Fatal("no counts and no error")
		}
		for _, c := range []wave.Curve{counts.Upstream, counts.Downstream} {
			for i := 1; i < len(c); i++ {
				if !(c[i].X > c[i-1].X && c[i].Y >= c[i-1].Y) || math.IsInf(c[i].X+c[i].Y, 0) {
					t.Fatalf("not a cumulative curve: %v", c)
				}
			}
		}
	})
}
