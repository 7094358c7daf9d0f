// Package scenario checks scenarios in protobuf form and turns them into the
// engine's inputs. It keeps what the engine does not know: ids, zones, turn rules,
// and each route's origin and destination.
//
// Compiled values never change, so they may be shared. Slices that accessors
// return must not be written to.
package scenario

import (
	"fmt"
	"time"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// A Compiler compiles the parts of one request and gathers their faults. It goes
// on after a fault, so that one answer can name them all; what it has returned is
// fit for use only if Err is nil. Each path is that of the value in the request.
type Compiler struct {
	Faults faults.List
	// Reserve, if set, may refuse each large allocation before it is made.
	Reserve func(what string, bytes float64) error
	// Router finds the free-flow shortest route of each pair, or nil where there
	// is none. Demand given as trips needs it.
	Router func(n *Network, pairs []Pair) ([][]int32, error)
	// Extend, if set, replaces ltm.Routes.Add, so that the work can be limited and stopped.
	Extend func(base *ltm.Routes, added []ltm.Route) (*ltm.Routes, error)
	// DemandTime is the time spent on departures, which counts as loading.
	DemandTime time.Duration
	routesTime time.Duration // spent compiling routes, which does not, even where trips brought them

	refusal error
}

// Err returns the faults found as a status, or else what stopped the work.
func (c *Compiler) Err() error {
	if err := c.Faults.Err(); err != nil {
		return err
	}
	return c.refusal
}

func (c *Compiler) sound() bool { return c.Faults.Len() == 0 && c.refusal == nil }

func (c *Compiler) reserve(what string, bytes float64) bool {
	if c.refusal == nil && c.Reserve != nil {
		c.refusal = c.Reserve(what, bytes)
	}
	return c.refusal == nil
}

// An Item is one entry of a list in a request. It builds paths only when there
// is a fault to report.
type Item struct {
	faults   *faults.List
	list     string
	index    int // negative where list is the path of a lone message
	kind, id string
}

// Item names the entry at an index of the list at a path.
func (c *Compiler) Item(list string, index int) Item {
	return Item{faults: &c.Faults, list: list, index: index}
}

// Message names the message at a path.
func (c *Compiler) Message(path string) Item { return c.Item(path, -1) }

// About returns the item with the thing that its faults concern, such as a link.
func (it Item) About(kind, id string) Item {
	it.kind, it.id = kind, id
	return it
}

// Fault reports a field of the item, or with an empty field the item itself.
func (it Item) Fault(field, format string, args ...any) {
	path, problem := it.list, fmt.Sprintf(format, args...)
	if it.index >= 0 {
		path = indexed(path, it.index)
	}
	if it.id != "" {
		problem = it.kind + " " + faults.Quote(it.id) + ": " + problem
	}
	it.faults.Add(Join(path, field), "%s", problem)
}

func (it Item) report(field, problem string) { it.Fault(field, "%s", problem) }

// NotNegative reports a number that is negative or not finite.
func (it Item) NotNegative(field string, value float64) bool {
	ok := quantity.Valid(value)
	if !ok {
		it.report(field, quantity.Fault(value))
	}
	return ok
}

// These sizes keep every part of an answer within one message.
const (
	longestID     = 4096
	mostClasses   = 256
	mostIntervals = 100_000
)

func (it Item) checkLength(field, id string) {
	if len(id) > longestID {
		it.Fault(field, "an id must be at most %d bytes long", longestID)
	}
}

// unique enters a new id into an index, or reports why it cannot be.
func (it Item) unique(index map[string]int32, id string, position int) {
	it.checkLength("id", id)
	if id == "" {
		it.Fault("id", "must not be empty")
	} else if first, repeated := index[id]; repeated {
		it.Fault("id", "the id is repeated; entry %d has it too", first)
	} else {
		index[id] = int32(position)
	}
}

// find looks an id up, and reports it if it is unknown.
func (it Item) find(field, kind string, index map[string]int32, id string) (int, bool) {
	position, ok := index[id]
	if !ok {
		it.Fault(field, "unknown %s %s", kind, faults.Quote(id))
	}
	return int(position), ok
}

// Join returns the path of a field of the message at a path. Either may be empty.
func Join(path, field string) string {
	if path == "" || field == "" {
		return path + field
	}
	return path + "." + field
}

func indexed(list string, index int) string { return fmt.Sprintf("%s[%d]", list, index) }
