package loading

import (
	"cmp"
	"iter"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A Log is the changes made to a loading. Of a demand that has been replaced it
// keeps only what took effect. Its entries never change, so copies share them, and
// adding one takes the same time however many there are.
type Log struct {
	newest *entry
	bytes  int64

	demand   *scenario.Scenario // that has the latest demand; nil if that is the first
	since    instant            // of that demand
	endRates []float64          // by route: those with which the last past demand ended
}

// An instant is one time as the settings and as the engine round it.
type instant struct{ stated, engine float64 }

type entry struct {
	time   float64
	change []byte // a binary pb.Change, which is a tenth of the size of a decoded one
	before *entry
}

func (g Log) with(change *pb.Change) Log {
	const overhead = 96
	data, _ := proto.MarshalOptions{Deterministic: true}.Marshal(change) // What was decoded can be encoded.
	g.newest, g.bytes = &entry{change.GetTimeS(), data, g.newest}, g.bytes+overhead+int64(cap(data))*9/8
	return g
}

// withDemand returns the log with a scenario's demand in force from now.
func (g Log) withDemand(now instant, s *scenario.Scenario) Log {
	if g.demand != nil {
		var past *pb.PastDemand
		past, g.endRates = cutDemand(g.demand.Demand(), g.since.engine, now.engine, g.endRates, s.Routes.Len())
		g = g.with(&pb.Change{TimeS: g.since.stated, PastDemand: past})
	}
	g.demand, g.since = s, now
	return g
}

// Bytes returns the log's memory, without that of the demand in force.
func (g Log) Bytes() int64 { return g.bytes + 8*int64(len(g.endRates)) }

// Encoded returns the changes in order of time, each a binary pb.Change.
func (g Log) Encoded() [][]byte {
	if g.demand != nil {
		g = g.with(&pb.Change{TimeS: g.since.stated, Demand: &pb.DemandUpdate{Demand: g.demand.Source(nil).GetDemand()}})
	}
	var entries []*entry
	for e := g.newest; e != nil; e = e.before {
		entries = append(entries, e)
	}
	slices.Reverse(entries)
	// A demand is entered only when it is replaced, after the controls of its time.
	slices.SortStableFunc(entries, func(a, b *entry) int { return cmp.Compare(a.time, b.time) })
	changes := make([][]byte, len(entries))
	for i, e := range entries {
		changes[i] = e.change
	}
	return changes
}

func (g Log) all() iter.Seq2[int, *pb.Change] {
	return func(yield func(int, *pb.Change) bool) {
		for i, data := range g.Encoded() {
			change := &pb.Change{}
			if err := proto.Unmarshal(data, change); err != nil {
				panic(err) // The log encoded it.
			}
			if !yield(i, change) {
				return
			}
		}
	}
}
