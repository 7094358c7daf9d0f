// Package importer turns the files of a TNTP or GMNS folder into a scenario, with
// an account of what it assumed, repaired and left out.
//
// A format's reader fills in links, nodes and volumes as the files give them. The
// steps after it are shared: units, defaults, turns, demand and the scenario.
package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// A Budget is asked before the importer uses memory or time. Its errors end the
// import and are returned as they are.
type Budget interface {
	Reserve(bytes int64) error
	Spend(workNs float64) error
}

// Estimates of memory, from reading to the finished scenario.
const (
	bytesPerLink  = 1200
	bytesPerRow   = 400 // a node, a movement, a pair of places
	bytesPerPoint = 100 // of a shape, or a step of a route
)

type importer struct {
	account
	ctx     context.Context
	budget  Budget
	options options
	folder  folder

	name        string
	networkFile string
	nodes       []node
	nodeIndex   map[string]int
	links       []*link
	linkIDs     names
	coordinates pb.Coordinates
	start       clock

	places     []place
	placeIndex map[string]int
	classes    []*pb.VehicleClass
	pairs      []pair
	pairIndex  map[pairKey]int
	routes     []route
}

type node struct {
	id         string
	position   *point
	zone       string
	centroid   bool // by its type
	boundary   bool
	signalised bool
	noThrough  bool
}

type point struct{ x, y float64 }

// A link holds the file's numbers until convert makes them SI. Unknown ones are NaN.
type link struct {
	id, sourceID, name string
	line               int
	from, to           int
	shape              []point
	kind               *roadType

	length, time, speed float64
	capacity            float64 // of the whole link once converted
	lanes, jamDensity   float64
	priority            float64

	road    int   // its index before lane groups were made, which exits refer to
	exits   []int // the roads that it may turn into; nil means all
	changes []change
	signal  *timing
}

// Import reads a request's files. A fault in them or in the options is an
// INVALID_ARGUMENT status.
func Import(ctx context.Context, request *pb.ImportRequest, budget Budget) (*pb.Scenario, *pb.ImportAccount, error) {
	im := &importer{
		ctx: ctx, budget: budget,
		nodeIndex: map[string]int{}, linkIDs: names{}, placeIndex: map[string]int{}, pairIndex: map[pairKey]int{},
	}
	scenario, err := im.run(request)
	if fault, ok := errors.AsType[*table.Error](err); ok {
		field := "files"
		if i := slices.IndexFunc(im.folder, func(f *file) bool { return f.name == fault.File }); i >= 0 {
			field = fmt.Sprintf("files[%d]", im.folder[i].index)
		}
		err = faults.One(field, "%s", printable(fault.Error()))
	}
	if err != nil {
		return nil, nil, err
	}
	return scenario, im.closeAccount(scenario), nil
}

func (im *importer) run(request *pb.ImportRequest) (scenario *pb.Scenario, err error) {
	if im.options, err = checkOptions(request.GetOptions()); err != nil {
		return nil, err
	}
	if im.folder, err = newFolder(request.GetFiles()); err != nil {
		return nil, err
	}
	network, err := im.findNetwork()
	if err != nil {
		return nil, err
	}
	im.networkFile = network.name
	if network.isTNTP() {
		im.format, err = "TNTP", im.readTNTP(network)
	} else {
		im.format, err = "GMNS", im.readGMNS(network)
	}
	if err != nil {
		return nil, err
	}
	g, err := im.newGraph()
	if err != nil {
		return nil, err
	}
	if err := im.settleDemand(g); err != nil {
		return nil, err
	}
	return im.scenario(g)
}

// node returns the index of a node, which it adds if it is new.
func (im *importer) node(id string) int {
	i, ok := im.nodeIndex[id]
	if !ok {
		i = len(im.nodes)
		im.nodeIndex[id] = i
		im.nodes = append(im.nodes, node{id: id})
	}
	return i
}

func (im *importer) at(l *link) where { return where{im.networkFile, l.line} }

// names hands out ids that differ from each other. The value is the last suffix tried.
type names map[string]int

func (n names) claim(wanted string) string {
	id := wanted
	for n[id] > 0 {
		n[wanted]++
		id = fmt.Sprintf("%s_%d", wanted, n[wanted])
	}
	n[id] = 1
	return id
}

// rename gives a link a new id made from the user's, which it keeps as the source id.
func (im *importer) rename(l *link, suffix string) {
	if l.sourceID == "" {
		l.sourceID = l.id
	}
	l.id = im.linkIDs.claim(l.id + suffix)
}
