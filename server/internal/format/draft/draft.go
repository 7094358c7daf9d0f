// Package draft is the core that the readers of all formats share. A reader fills in a
// [Draft] with links, nodes and trips as its files give them. The steps after that are
// the same for all: units, defaults, demand, the scenario and the account.
package draft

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
	BytesPerLink  = 1200
	BytesPerRow   = 400 // a node, a movement, a pair of places
	BytesPerPoint = 100 // of a shape, or a step of a route
)

type Draft struct {
	account
	ctx     context.Context
	Budget  Budget
	Options options
	Folder  Folder

	Name        string
	NetworkFile string
	Nodes       []Node
	NodeIndex   map[string]int
	Links       []*Link
	LinkIDs     Names
	Coordinates pb.Coordinates
	Start       Clock

	Places     []Place
	PlaceIndex map[string]int
	Classes    []*pb.VehicleClass
	Pairs      []Pair
	PairIndex  map[PairKey]int
	Routes     []Route
}

// New checks a request's options and the names of its files.
func New(ctx context.Context, request *pb.ImportRequest, budget Budget) (*Draft, error) {
	d := &Draft{
		ctx: ctx, Budget: budget,
		NodeIndex: map[string]int{}, LinkIDs: Names{}, PlaceIndex: map[string]int{}, PairIndex: map[PairKey]int{},
	}
	var err error
	if d.Options, err = checkOptions(request.GetOptions()); err != nil {
		return nil, err
	}
	d.Folder, err = newFolder(request.GetFiles())
	return d, err
}

// Finish settles the demand of a draft that a reader has filled in, and returns its scenario.
func (d *Draft) Finish() (*pb.Scenario, *pb.ImportAccount, error) {
	g, err := d.newGraph()
	if err != nil {
		return nil, nil, err
	}
	if err := d.settleDemand(g); err != nil {
		return nil, nil, err
	}
	scenario, err := d.scenario(g)
	if err != nil {
		return nil, nil, err
	}
	return scenario, d.closeAccount(scenario), nil
}

// Status turns a fault in a file into an INVALID_ARGUMENT status that names the file.
func (d *Draft) Status(err error) error {
	fault, ok := errors.AsType[*table.Error](err)
	if !ok {
		return err
	}
	field := "files"
	if i := slices.IndexFunc(d.Folder, func(f *File) bool { return f.Name == fault.File }); i >= 0 {
		field = fmt.Sprintf("files[%d]", d.Folder[i].index)
	}
	return faults.One(field, "%s", printable(fault.Error()))
}
