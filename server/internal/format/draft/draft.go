// Package draft is the core that the readers of all formats share. A reader fills in a
// [Draft] with links, nodes and trips as its files give them. The steps after that are
// the same for all: units, defaults, demand, the scenario and the account.
package draft

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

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
	BytesPerLink  = 1200
	BytesPerRow   = 400 // a node, a movement, a pair of places
	BytesPerPoint = 100 // of a shape, or a step of a route
)

// A Draft is a scenario in the making. A reader adds nodes and links, calls
// [Draft.CompleteAll], and then adds turns, places and trips.
type Draft struct {
	account
	ctx     context.Context
	Budget  Budget
	Options Options
	Folder  Folder
	aside   Folder // files of archives that belong to other networks

	Name        string
	NetworkFile string
	Nodes       []Node
	NodeIndex   map[string]int
	Links       []*Link
	LinkIDs     Names
	Coordinates pb.Coordinates
	// Prices holds the value of time and the cost of distance, where the files give them.
	Prices pb.Settings

	// StatedStart is the time of day at which the files' period begins, or NaN.
	StatedStart float64
	// Start is the clock at time 0, once [Draft.SetClock] has set it.
	Start    Clock
	clockSet bool

	Places     []Place
	nodePlaces map[string]int
	zonePlaces map[string]int
	placeIDs   Names
	Classes    []*pb.VehicleClass

	// HasDemand says that the files are meant to hold trips, so none are made up.
	HasDemand  bool
	pairs      []pair
	pairIndex  map[PairKey]int
	routes     []*route
	routeIndex map[routeKey]*route
	ledger     ledger
}

// New checks a request's options, and unpacks its files.
func New(ctx context.Context, request *pb.ImportRequest, budget Budget) (*Draft, error) {
	d := &Draft{
		ctx: ctx, Budget: budget, NodeIndex: map[string]int{}, LinkIDs: Names{}, StatedStart: math.NaN(),
		nodePlaces: map[string]int{}, zonePlaces: map[string]int{}, pairIndex: map[PairKey]int{}, routeIndex: map[routeKey]*route{},
	}
	var err error
	if d.Options, err = checkOptions(request.GetOptions()); err != nil {
		return nil, err
	}
	d.Folder, err = newFolder(request.GetFiles(), budget)
	return d, err
}

// Finish returns the scenario of a draft that a reader has filled in.
func (d *Draft) Finish() (*pb.Scenario, *pb.ImportAccount, error) {
	d.SetClock(nil)
	d.joinCrossings()
	if err := d.makeLaneGroups(); err != nil {
		return nil, nil, err
	}
	d.settleRoutes()
	network, err := d.network()
	if err != nil {
		return nil, nil, err
	}
	if err := d.settleDemand(network); err != nil {
		return nil, nil, err
	}
	scenario, err := d.scenario(network)
	if err != nil {
		return nil, nil, err
	}
	account := d.closeAccount(scenario)
	return scenario, account, d.checkLedger(scenario, account)
}

// Status turns a fault in a file into an INVALID_ARGUMENT status that names the file.
func (d *Draft) Status(err error) error {
	fault, ok := errors.AsType[*table.Error](err)
	if !ok {
		return err
	}
	field, text := "files", fault.Error()
	if i := slices.IndexFunc(d.Folder, func(f *File) bool { return f.Name == fault.File }); i >= 0 {
		field = fmt.Sprintf("files[%d]", d.Folder[i].index)
		text = d.Folder[i].label() + strings.TrimPrefix(text, fault.File)
	}
	return faults.One(field, "%s", printable(text))
}
