package inspect_test

import (
	"fmt"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// The first example of section 3.3 of Daganzo's N-curve paper, in its units of a
// minute and 24 vehicles. Cars take one unit over a section and trucks two. Cars
// flow at 4 until trucks join at 1 at t = 1, and at 2 from then on.
const minute, convoy = 60.0, 24.0

func uphill() *study {
	section := ltm.Link{Length: 1200, FreeSpeed: 20, Capacity: 4.2 * convoy / minute, JamDensity: 0.4}
	var rates []float64
	for _, flow := range []float64{4, 2, 2, 2, 2, 2, 2, 2 /* trucks: */, 0, 1, 1, 1, 1, 1, 1, 1} {
		rates = append(rates, flow*convoy/minute)
	}
	return corridor(section, section).mix(ltm.Class{}, ltm.Class{MaxSpeed: 10}).demand(minute, rates...)
}

func carsBy(t float64) float64   { return convoy * (4*max(t, 0) - 2*max(t-1, 0)) }
func trucksBy(t float64) float64 { return convoy * max(t-1, 0) }

func TestCarsPassTrucksInLightTraffic(t *testing.T) {
	o := uphill().runTo(0)
	for at := 0.25; at <= 8; at += 0.25 {
		o.goOn(at * minute)
		for link, sections := range []float64{1, 2} {
			expect(t, fmt.Sprint("cars at ", at), o.classOut(0, link), carsBy(at-sections), exact)
			expect(t, fmt.Sprint("trucks at ", at), o.classOut(1, link), trucksBy(at-2*sections), exact)
		}
	}
	expect(t, "delay", o.Totals().Delay, 0, exact)
	for class, speed := range []float64{20, 10} {
		route := o.route(class)
		expect(t, "travel time", route.Arrival(150)-150, 2400/speed, exact)
		for at, x := range route.Trajectory(150, 7) {
			expect(t, fmt.Sprint("position at ", at), x, speed*(at-150), exact)
		}
	}
}

// The flows 4, 2 and 3 follow each other, and no one diagram holds all three states.
func TestLightMixedTrafficInsideALink(t *testing.T) {
	o := uphill().runTo(4 * minute)
	p := o.Link(0).Profile(1.5 * minute)
	expectStates(t, p, 0, 0.8/20+0.4/10, 1.2, 300, 0.8/20, 0.8, 600, 1.6/20, 1.6, 1200)
	expect(t, "count", p.At(150).Count, carsBy(1.5-0.125)+trucksBy(1.5-0.25), exact)
	p = o.Link(0).Profile(4 * minute)
	expectStates(t, p, 0, 0.8/20+0.4/10, 1.2, 1200)
	expect(t, "queue tail", p.QueueTail(), 1200, 0)
}

func TestIdenticalClassesGiveTheOneClassResult(t *testing.T) {
	build := func() *study {
		s := corridor(street(730), curved(410), street(55), street(900)).limitExit(3, 150, 330.5, 0.1).with(bottleneck(0, 0.2, 40, 100, 140, 700))
		s.Controls.Signals = []ltm.Signal{{Link: 2, Cycle: 47, Greens: []ltm.Green{{Start: 3.5, End: 36}}}}
		return s
	}
	one := build().demand(120, 0.7, 0.9, 0.3, 0.6).runTo(0)
	two := build().mix(ltm.Class{}, ltm.Class{}).demand(120, 0.7, 0.2, 0.1, 0, 0, 0.7, 0.2, 0.6).runTo(0)
	for at := 50.0; at <= 1200; at += 50 {
		one, two = one.goOn(at), two.goOn(at)
		for link := range one.links {
			expect(t, fmt.Sprint("vehicles out at ", at), two.read(ltm.CumulativeOut, link), one.read(ltm.CumulativeOut, link), exact)
			expect(t, fmt.Sprint("count inside at ", at), two.Link(link).Profile(at).At(30).Count, one.Link(link).Profile(at).At(30).Count, exact)
		}
	}
	expect(t, "delay", two.Totals().Delay, one.Totals().Delay, 1e-6)
	for class := range 2 {
		for route, departure := two.route(class), 5.0; departure < 480; departure += 37 {
			expect(t, fmt.Sprint("arrival from ", departure), route.Arrival(departure), one.route(0).Arrival(departure), 1e-6)
		}
	}
}

// Eq. 15a. Trucks enter for a minute and then cars, who would pass them all in light
// traffic. The exit opens at 400 s, to 1 passenger car a second.
func TestAQueueIsFirstInFirstOutAcrossClasses(t *testing.T) {
	o := corridor(street(2000)).mix(ltm.Class{}, ltm.Class{PCE: 2, MaxSpeed: 8}).demand(60, 0, 0.5, 0.25, 0).limitExit(0, 0, 400, 0).runTo(400)
	for at := 400.0; at <= 470; at += 5 {
		o.goOn(at)
		expect(t, fmt.Sprint("trucks out at ", at), o.classOut(1, 0), min(at-400, 30)/2, exact)
		expect(t, fmt.Sprint("cars out at ", at), o.classOut(0, 0), min(max(at-430, 0), 30), exact)
	}
	expect(t, "the middle truck's arrival", o.route(1).Arrival(30), 415, exact)
	expect(t, "the middle car's arrival", o.route(0).Arrival(90), 445, exact)
	// 60 passenger cars stand in 240 m, and the middle truck 60 m from the exit.
	expectStates(t, o.Link(0).Profile(390), 0, 0, 0, 1760, 0.25, 0, 2000)
	for at, x := range o.route(1).Trajectory(30, 10) {
		if at <= 400 {
			expect(t, fmt.Sprint("the truck's position at ", at), x, min(8*(at-30), 1940), 1e-6)
		}
	}
}
