package counts

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/wave"
)

var savedForms = map[string]string{
	"plain":       "time_s,upstream_veh,downstream_veh\n60,10,0\n120,20.5,\n180,30,25\n",
	"spreadsheet": "\ufeffCounts of Monday;;\r\nTime;Down;Up\r\n60;0;10\r\n;;\r\n120;;20,5\r\n180;25;30\r\n",
	"units":       "time,up,down\n[min],veh,veh\n1,10,0\n2,20.5,\n3,30,25\nTotal,60.5,25\n",
	"clock":       "time\tin\tout\n00:01:00\t10\t0\n00:02:00\t20.5\n00:03:00\t29\t25\n00:03:00\t30\t25\n",
	"dates":       "timestamp,entry,exit\n2024-05-01T00:01:00+02:00,10,0\n2024-04-30T22:02:00Z,20.5,\n2024-05-01T00:03:00+02:00,30,25\n",
}

func TestSavedFormsReadAlike(t *testing.T) {
	for name, text := range savedForms {
		got, err := ReadDetectors("counts.csv", []byte(text), Options{}, false)
		if err != nil || !slices.Equal(got.Upstream, wave.Curve{{X: 60, Y: 10}, {X: 120, Y: 20.5}, {X: 180, Y: 30}}) ||
			!slices.Equal(got.Downstream, wave.Curve{{X: 60}, {X: 180, Y: 25}}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestCountsByIntervalAddUp(t *testing.T) {
	got, err := ReadDetectors("counts.csv", []byte("time,down\n30,4\n60,0\n90,5\n"), Options{}, true)
	if err != nil || got.Upstream != nil || !slices.Equal(got.Downstream, wave.Curve{{}, {X: 30, Y: 4}, {X: 60, Y: 4}, {X: 90, Y: 9}}) {
		t.Errorf("%v, %v", got, err)
	}
}

func TestFaultsNameTheLine(t *testing.T) {
	for text, want := range map[string][]string{
		"time,up\n0,5\n10,4\n":                      {"3", "must not fall"},
		"time,up\n10,5\n0,6\n":                      {"3", "times must not fall"},
		"time,up\n0,5\n10,many\n":                   {"3", "many"},
		"time,up\n7:00,5\n25200,6\n":                {"3", "first row"},
		"time,up,down\n0,5,\n10,6,\n":               {"two downstream counts"},
		"time,up\nnoon,5\n":                         {"2", "7:50 AM"},
		"time,up\n13/1/24 7:00,5\n1/13/24 8:00,6\n": {"3", "another order"},
		"time,speed\n0,5\n":                         {"upstream_veh"},
	} {
		_, err := ReadDetectors("counts.csv", []byte(text), Options{}, false)
		for _, part := range append(want, "counts.csv") {
			if err == nil || !strings.Contains(err.Error(), part) {
				t.Errorf("%q: error %v lacks %q", text, err, part)
			}
		}
	}
}

// readings is a file of three cumulative counts at the given times.
func readings(times string) []byte {
	text := "time;up;down\n"
	for i, time := range strings.Split(times, "|") {
		text += fmt.Sprintf("%s;%d;%d\n", time, 400*i, 360*i)
	}
	return []byte(text)
}

func TestEveryFormOfTimeGivesReadingsTenMinutesApart(t *testing.T) {
	const seven, late = 7 * hour, day - 600
	for times, first := range map[string]float64{
		"0|600|1200":                                                      0,
		"36000,5|36600,5|37200,5":                                         36000.5,
		"0 s|600s|20 min":                                                 0,
		"0750|0800|0810":                                                  seven + 3000,
		"750|800|810":                                                     seven + 3000,
		"07.50|08.00|08.10":                                               seven + 3000,
		"2350|0|10":                                                       late,
		"7h00|7h10|7h20":                                                  seven,
		"7 AM|7:10\u202fa.m.|7:20:00 am":                                  seven,
		"11:50 AM|12:00 PM|12:10 PM":                                      day/2 - 600,
		"11:50 PM|12:00 AM|12:10 AM":                                      late,
		"23:50|00:00|00:10":                                               late,
		"23:50|24:00|24:10":                                               late,
		"45366.29166667|45366.29861111|45366.30555556":                    seven,
		"45366,9931|45367|45367,0069":                                     late,
		"0.29166667|0.29861111|0.30555556":                                seven,
		"3/15/2024 7:00|3/15/2024 7:10|3/15/2024 7:20":                    seven,
		"05.03.2024 07:00|05.03.2024 07:10|5.3.24 7:20":                   seven,
		"2024/03/05 07:00|2024/03/05 07:10|2024/3/5 7:20":                 seven,
		"5 Mar 2024 7:00|05-Mar-24 07:10|5. März 2024 7:20":               seven,
		"Tue, March 5, 2024 7:00 AM|Mar 5 2024 7:10|2024-03-05 07:20":     seven,
		"202403050700|20240305071000|20240305T072000":                     seven,
		"3/4/2024 23:50|3/5/2024|3/5/2024 0:10":                           late,
		"3/4/2024 23:50|4/4/2024 0:00|4/4/2024 0:10":                      late,
		"31/12/2023 23:50|01/01/2024 00:00|1/1/2024 0:10":                 late,
		"2024-03-31T01:50+01:00|2024-03-31T03:00+02:00|2024-03-31T01:10Z": 2*hour - 600,
	} {
		got, err := ReadDetectors("counts.csv", readings(times), Options{}, false)
		if want := (wave.Curve{{X: first}, {X: first + 600, Y: 400}, {X: first + 1200, Y: 800}}); err != nil || !slices.Equal(got.Upstream, want) {
			t.Errorf("%s: got %v, %v; want %v", times, got.Upstream, err, want)
		}
	}
}

func TestDoubtfulTimesAreNamedAndAnOptionSettlesThem(t *testing.T) {
	for _, c := range []struct {
		times, says, format string
		span                float64
	}{
		{"1700|1710|1720", "are ambiguous, and were read as seconds", "hhmm", 1200},
		{"0750|0800|0810", "read as hours and minutes", "seconds", 60},
		{"45366.25|45366.26|45366.27", "day numbers", "hours", 72},
		{"1/2/2024 7:00|1/2/2024 8:00|3/5/2024 7:00", `line 4: the date "3/5/2024" is ambiguous`, "mdy", 63 * day},
		{"3/4/2024 7:00|3/4/2024 8:00|3/5/2024 7:00", "month first", "dmy", 30 * day},
	} {
		got, err := ReadDetectors("counts.csv", readings(c.times), Options{}, false)
		if said := fmt.Sprint(got.Notes, err); !strings.Contains(said, c.says) || !strings.Contains(said, "--time-format") {
			t.Errorf("%s: said %s, want %q", c.times, said, c.says)
		}
		got, err = ReadDetectors("counts.csv", readings(c.times), Options{TimeFormat: c.format}, false)
		if err != nil || math.Abs(got.Upstream[2].X-got.Upstream[0].X-c.span) > 1e-6 {
			t.Errorf("%s as %s: got %v, %v; want a span of %g s", c.times, c.format, got.Upstream, err, c.span)
		}
	}
}

func TestDatesInAColumnOfTheirOwn(t *testing.T) {
	got, err := ReadDetectors("counts.csv", []byte("Date,Time,Up\n15/03/2024,0700,0\n,0710,5\n17/03/2024,0700,9\n"), Options{}, false)
	if want := (wave.Curve{{X: 7 * hour}, {X: 7*hour + 600, Y: 5}, {X: 7*hour + 2*day, Y: 9}}); err != nil || !slices.Equal(got.Upstream, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestAMissingEndAndUnreadColumnsAreNamed(t *testing.T) {
	got, err := ReadDetectors("counts.csv", []byte("time,upstream,at the bridge,blank\n0,0,0,\n600,300,200,\n"), Options{}, false)
	want := []string{"counts.csv: only upstream counts were found: no column is named downstream", `counts.csv: columns not read: "at the bridge"`}
	if err != nil || !slices.Equal(got.Notes, want) {
		t.Errorf("got %q, %v", got.Notes, err)
	}
	got, err = ReadDetectors("counts.csv", []byte("time,upstream,exit_count\n0,0,0\n600,300,200\n"), Options{}, false)
	if err != nil || got.Notes != nil || !slices.Equal(got.Downstream, wave.Curve{{}, {X: 600, Y: 200}}) {
		t.Errorf("exit_count: got %v, %v", got, err)
	}
}

func FuzzReadDetectors(f *testing.F) {
	for _, text := range savedForms {
		f.Add([]byte(text), false)
	}
	f.Add([]byte("time,down\n30,4\n60,0\n90,5\n"), true)
	f.Fuzz(func(t *testing.T, data []byte, perInterval bool) {
		counts, err := ReadDetectors("counts.csv", data, Options{}, perInterval)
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

func TestMoments(t *testing.T) {
	if got, _, err := Moments([]string{"3/4/2024 11:00 PM", "3/5/2024 1:00 AM"}); err != nil || !slices.Equal(got, []float64{23 * hour, 25 * hour}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, fault, err := Moments([]string{"7:00", "7:10", "soon"}); err == nil || fault != 2 {
		t.Errorf("got %d, %v", fault, err)
	}
}
