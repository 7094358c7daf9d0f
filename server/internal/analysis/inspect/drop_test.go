package inspect_test

import (
	"fmt"
	"testing"

	"github.com/linkwave/linkwave/ltm"
)

// Arrivals at the exit run at 0.9 veh/s from 100 s to 500 s, at 0.5 until 900 s, and
// then at 0.9 again. A closure from 150 s to 170 s leaves a queue of 18.
func withDrop(drop ltm.CapacityDrop) outcome {
	s := corridor(street(2000)).demand(400, 0.9, 0.5, 0.9).limitExit(0, 150, 170, 0)
	s.Controls.Drops = []ltm.CapacityDrop{drop}
	return s.runTo(0)
}

func expectOutflows(t *testing.T, o outcome, pairs ...float64) {
	t.Helper()
	for ; len(pairs) > 0; pairs = pairs[2:] {
		expect(t, fmt.Sprint("outflow before ", pairs[0]), o.goOn(pairs[0]).read(ltm.Outflow, 0), pairs[1], exact)
	}
}

func TestCapacityDropsWhileAQueueStandsAndThenRecovers(t *testing.T) {
	o := withDrop(ltm.CapacityDrop{Discharge: 0.8})
	// The queue grows to 18 + 0.1*330 = 51, and clears 51/0.3 = 170 s later.
	expectOutflows(t, o, 150, 0.9, 171, 0.8, 500, 0.8)
	expect(t, "longest queue", o.read(ltm.Queue, 0), 51, exact)
	expectState(t, o.Link(0).Profile(300), 1999, 0.25-0.8/5, 0.8)
	expectOutflows(t, o, 670, 0.8, 671, 0.5, 901, 0.9, 1200, 0.9)
	expect(t, "delay", o.Totals().Delay, 18*20/2+(18+51)*330/2+51*170/2, 1e-6)
}

func TestAQueueBelowTheOnsetDischargesAtCapacity(t *testing.T) {
	expectOutflows(t, withDrop(ltm.CapacityDrop{Discharge: 0.8, Onset: 20}), 171, 1, 350, 1, 351, 0.9)
}

func TestCapacityRecoversAtTheGivenQueue(t *testing.T) {
	// The queue is back to 15 after (51 - 15)/0.3 = 120 s, and gone 15/0.5 = 30 s later.
	expectOutflows(t, withDrop(ltm.CapacityDrop{Discharge: 0.8, Onset: 16, Recovery: 15}), 171, 0.8, 620, 0.8, 621, 1, 650, 1, 651, 0.5)
}

// Traffic on a curved diagram is slower than free flow without standing in a queue.
func TestSlowerUncongestedTrafficDoesNotBreakDown(t *testing.T) {
	s := corridor(curved(1000)).demand(1000, 0.7)
	s.Controls.Drops = []ltm.CapacityDrop{{Discharge: 0.6}}
	expectOutflows(t, s.runTo(0), 300, 0.7, 900, 0.7)
	expectOutflows(t, s.fill(0, 0, 1000, 0.04).runTo(0), 10, 0.7, 900, 0.7)
}

func TestAnInitialJamOnACurvedDiagramBreaksDown(t *testing.T) {
	s := corridor(curved(1000)).fill(0, 600, 1000, 0.175)
	s.Controls.Drops = []ltm.CapacityDrop{{Discharge: 0.6}}
	expectOutflows(t, s.runTo(0), 2, 0.6, 110, 0.6)
}

func TestCapacityRecoversOnACurvedDiagram(t *testing.T) {
	s := corridor(curved(1000)).demand(500, 0.55, 0.55, 0.75).limitExit(0, 200, 210, 0)
	s.Controls.Drops = []ltm.CapacityDrop{{Discharge: 0.6}}
	// The queue of 5.5 clears 5.5/0.05 = 110 s after the closure.
	expectOutflows(t, s.runTo(0), 211, 0.6, 320, 0.6, 322, 0.55, 1300, 0.75)
}
