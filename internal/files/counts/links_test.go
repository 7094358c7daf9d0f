package counts

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/internal/testkit/shareddata"
)

func linkText(links Links) string {
	var text strings.Builder
	for _, c := range links.Counts {
		fmt.Fprintf(&text, "%s %g-%g %g; ", c.GetLink(), c.GetStartS(), c.GetEndS(), c.GetCountVeh())
	}
	return text.String()
}

var savedLinkCounts = map[string]string{
	"plain":       "link,start_s,end_s,count\n1,0,900,1200\n1,900,1800,7.5\nb,0,900,0\n",
	"spreadsheet": "Counts\nLink ID;Start;End;Volume\n1.0;7:00;7:15;1.200\n1;7:15;7:30;7,5\nb;7:00;7:15;0\nb;7:15;7:30;\nTotal;;;1.207,5\n",
	"minutes":     "edge,begin_min,end_min,count\n1,0,15,1200\n1,15,30,7.5\nb,0,15,0\n",
	"midnight":    "link,from,to,count\n1,23:45,00:00,1200\n1,00:00,00:15,7.5\nb,23:45,24:00,0\n",
	"dates":       "link,date,start,end,count\n1,3/4/2024,11:45 PM,12:00 AM,1200\n1,3/5/2024,12:00 AM,12:15 AM,7.5\nb,3/4/2024,11:45 PM,12:00 AM,0\n",
	"ranges":      "link,period,count\n1,07:00-07:15,1200\n1,07:15 - 07:30,7.5\nb,07:00-07:15,0\n",
	"DTALite":     "link_id,time_period,volume\n1,0745_0800,1200\n1,0800_0815,7.5\nb,0745_0800,0\n",
	"starts":      "link,interval,time,count\n1,1,0,1200\n1,2,900,7.5\nb,1,0,0\n",
	"lanes":       "link,lane,start_s,end_s,count\n1,1,0,900,600\n1,2,0,900,600\n1,1,900,1800,7.5\nb,1,0,900,0\nb,1,0,900,0\n",
}

func TestSavedLinkCountsReadAlike(t *testing.T) {
	for name, text := range savedLinkCounts {
		links, err := ReadLinks("counts.csv", []byte(text), Options{})
		if got := linkText(links); err != nil || got != "1 0-900 1200; 1 900-1800 7.5; b 0-900 0; " {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
		if (links.Notes == nil) != (name == "plain" || name == "minutes") {
			t.Errorf("%s: notes %q", name, links.Notes)
		}
	}
}

func TestLinkCountsKeepTheirLinesAndTheScenariosClock(t *testing.T) {
	for _, date := range []string{"", "2024-03-05 "} {
		text := fmt.Sprintf("link,start,end,count,speed\n\na,%[1]s07:00,%[1]s08:00,5,30\nb,%[1]s07:30,%[1]s08:00,,\nc,%[1]s20:00,%[1]s21:00,6,\n", date)
		links, err := ReadLinks("counts.csv", []byte(text), Options{StartTime: "06:30"})
		if err != nil || linkText(links) != "a 1800-5400 5; c 48600-52200 6; " || !slices.Equal(links.Lines, []int{3, 5}) ||
			!strings.Contains(fmt.Sprint(links.Notes), `1, the first on line 4 counts.csv: columns not read: "speed"`) {
			t.Errorf("got %v, %v", links, err)
		}
		if _, err := ReadLinks("counts.csv", []byte(text), Options{StartTime: "07:10"}); err == nil || !strings.Contains(err.Error(), "07:00 is before time 0") {
			t.Errorf("got %v", err)
		}
	}
}

func TestFaultsInLinkCounts(t *testing.T) {
	const header = "link,start_s,end_s,count\n"
	for text, want := range map[string]string{
		header:                                  "has no counts",
		header + "a,0,60,-1\n":                  "line 2: the count must be from 0",
		header + ",0,60,1\n":                    "line 2: link is blank",
		header + "a,60,60,1\n":                  "line 2: the period must end after it starts",
		header + "a,60,0,1\n":                   "line 2: the period ends at 0",
		header + "a,0,,1\n":                     `line 2: "" is not a time`,
		header + "a,0,60,1\na,0,60,2\n":         "line 3: link \"a\" has a count of 2 for this period, but one of 1 on line 2",
		"link,count\na,1\n":                     "--period",
		"link,start_s,count\na,0,1\n":           "needs a column end_s",
		"link,start_s,end_min,count\na,0,1,1\n": "the same unit",
	} {
		if _, err := ReadLinks("counts.csv", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestCountsWithoutTimesTakeTheGivenPeriod(t *testing.T) {
	links, err := ReadLinks("counts.csv", []byte("link_id,interval_nVehContrib\n12#0,400.0\n"), Options{PeriodS: []float64{300, 3900}})
	if err != nil || linkText(links) != "12#0 300-3900 400; " {
		t.Errorf("got %v, %v", links, err)
	}
}

func TestPublicCountsAreReadWhole(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data", "sumo"), "*", "*.csv"))
	if paths == nil {
		t.Fatal("found no counts")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		links, err := ReadLinks(path, data, Options{PeriodS: []float64{300, 3900}})
		if rows := len(strings.Fields(string(data))) - 1; err != nil || len(links.Counts) != rows || links.Notes != nil {
			t.Errorf("%s has %d rows: got %v, %v", path, rows, links, err)
		}
	}
}

func TestRouteTimes(t *testing.T) {
	for text, want := range map[string]RouteTime{
		"route,start_s,end_s,travel_time_s\nr,0,900,270\n":   {"r", 0, 900, 270, 2},
		"Route ID;Departure (s);Travel time (min)\nr;60;4,5": {"r", 60, 60, 270, 2},
		"path,time,duration\nr,07:01,0:04:30\n":              {"r", 60, 60, 270, 2},
		"route,time,travel_time_s\nq,0,\nr,60,4.5 min\n":     {"r", 60, 60, 270, 3},
	} {
		if got, _, err := ReadRouteTimes("times.csv", []byte(text), Options{StartTime: "7:00"}); err != nil || !slices.Equal(got, []RouteTime{want}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for cell, want := range map[string]string{"4:30": "ambiguous", "0": "above 0", "3 km": "unit"} {
		_, _, err := ReadRouteTimes("times.csv", []byte("route,time,travel_time\nr,0,"+cell), Options{})
		if err == nil || !strings.Contains(err.Error(), "line 2") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", cell, err, want)
		}
	}
}

func FuzzReadLinks(f *testing.F) {
	for _, text := range savedLinkCounts {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		links, _ := ReadLinks("counts.csv", data, Options{})
		for _, c := range links.Counts {
			if !(0 <= c.GetStartS() && c.GetStartS() < c.GetEndS() && c.GetCountVeh() >= 0) || math.IsInf(c.GetEndS()+c.GetCountVeh(), 0) {
				t.Fatalf("impossible count %v", c)
			}
		}
	})
}
