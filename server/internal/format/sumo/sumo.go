// Package sumo reads the files of Eclipse SUMO: a network with its signal programs,
// zones, OD relations, and trips, flows and routes.
//
// All files are read before any link is made, since the classes of the vehicles decide
// which lanes count, and their trips which edges need connectors.
package sumo

import (
	"math"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

type reader struct {
	*draft.Draft
	begin, end float64    // of the configuration; the end may be NaN
	kept       draft.Span // the departures that count

	net      net
	programs map[string]*program // by light
	zones    []*zone
	zoneByID map[string]*zone

	fleet        fleet
	typeShares   map[string][]share // by the types and distributions that departures name
	routes       map[string]route
	routeWeights map[string]float64
	routeMixes   map[string][]share
	departures   []departure

	gates      map[gate]int // the node
	connectors []connector
	mainTurns  map[*draft.Link][]*draft.Turn // by approach: one for each lane
}

// Read fills in a draft from a network and the files beside it.
func Read(d *draft.Draft, network *draft.File) error {
	r := &reader{
		Draft: d, end: unstated, programs: map[string]*program{}, zoneByID: map[string]*zone{}, fleet: newFleet(),
		typeShares: map[string][]share{}, routes: map[string]route{}, routeWeights: map[string]float64{}, routeMixes: map[string][]share{},
		gates: map[gate]int{}, mainTurns: map[*draft.Link][]*draft.Turn{},
	}
	if err := r.readFiles(network); err != nil {
		return err
	}
	for _, step := range []func() error{r.chooseClasses, r.addLinks, r.addGates, func() error { return d.CompleteAll(false) }, r.addTurns} {
		if err := step(); err != nil {
			return err
		}
	}
	r.joinGates()
	r.net.location.project(d)
	if err := r.addTrips(); err != nil {
		return err
	}
	d.StatedStart = r.begin
	d.SetClock(nil)
	r.shiftSignals()
	return nil
}

func (r *reader) readFiles(network *draft.File) error {
	c, err := r.readConfiguration(network)
	if err != nil {
		return err
	}
	r.kept = draft.Span{End: math.Inf(1)}
	if r.Options.StartTime == "" && r.Options.PeriodS == 0 {
		r.kept = draft.Span{Start: r.begin, End: draft.Or(r.end, math.Inf(1))}
	}
	if err := r.readNet(network); err != nil {
		return err
	}
	files, err := r.chooseFiles(c)
	if err != nil {
		return err
	}
	for _, f := range files {
		if err := r.readFile(f); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) readFile(f *draft.File) error {
	switch {
	case f.Read:
		return nil
	case isMatrix(f):
		f.Err = nil // other programs' .mtx files are binary
		return r.readMatrix(f)
	case f.IsTable():
		return draft.Where{File: f.Name}.Errorf("a SUMO network takes its trips from XML or an O or V matrix, not a table; --generate-pairs makes random ones")
	case rootOf(f) == "demand":
		return draft.Where{File: f.Name}.Errorf("matrices in the Amitran format cannot be read: turn it into trips with od2trips")
	}
	return readXML(r.Draft, f, func(e *element) bool { return r.readDemand(e, draft.Span{Start: r.begin, End: r.end}) })
}
