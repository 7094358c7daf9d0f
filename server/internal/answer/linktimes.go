package answer

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	makingTables   = "making the link time tables"
	entryWork      = 100 // ns
	entriesPerPart = admission.PartBytes / 16
)

func linkTimesSection(q Question) *Section {
	source := q.outputs.GetLinkTimes()
	if source == nil {
		return nil
	}
	it, network := q.Message(scenario.Join(q.path, "link_times")), q.scenario.Network()
	links := network.FindLinks(it, "links", source.GetLinks())
	class, _ := network.FindClass(it, "vehicle_class", source.GetVehicleClass())
	it.NotNegative("interval_s", source.GetIntervalS())
	grid := func(l *loading.Loading, end float64) (interval, entries float64) {
		interval = cmp.Or(source.GetIntervalS(), l.Settings.Report)
		return interval, math.Floor(end/interval*(1+1e-12)) + 1
	}
	price := func(l *loading.Loading, end float64) admission.Cost {
		_, entries := grid(l, end)
		values := entries * float64(len(links))
		return admission.Cost{Bytes: min(16*values, (admission.SendAhead+3)*admission.PartBytes), Work: entryWork * values, Output: 16 * values}
	}
	return &Section{What: makingTables, Cost: price, Send: func(a *Answer) error {
		if overtime := a.Time() - a.Settings.Horizon; overtime > 0 {
			if err := a.Job.Charge(makingTables, price(a.Loading, overtime)); err != nil {
				return err
			}
		}
		interval, entries := grid(a.Loading, a.Time())
		times, err := a.times()
		if err != nil {
			return err
		}
		w := &tableWriter{Answer: a, times: times, class: class, interval: interval, entries: int(entries)}
		return w.write(links)
	}}
}

// A tableWriter packs tables of link times and turn waits into parts.
type tableWriter struct {
	*Answer
	times    *ltm.Times
	class    int
	interval float64
	entries  int

	part  *pb.LinkTimes
	bytes int // of the part
}

func (w *tableWriter) write(links []int) error {
	w.part = &pb.LinkTimes{IntervalS: w.interval}
	for _, link := range links {
		if err := w.writeLink(link); err != nil {
			return err
		}
	}
	exits := w.exitsByNode()
	for _, link := range links {
		if err := w.writeTurns(link, exits); err != nil {
			return err
		}
	}
	return w.flush()
}

func (w *tableWriter) flush() error {
	full := w.part
	w.part, w.bytes = &pb.LinkTimes{IntervalS: w.interval}, 0
	return w.send(&pb.LoadResponse{Part: &pb.LoadResponse_LinkTimes{LinkTimes: full}})
}

// makeRoom sends the part if it is full, and counts a table that is about to join the next.
func (w *tableWriter) makeRoom(bytes int) (err error) {
	if w.bytes >= admission.PartBytes {
		err = w.flush()
	}
	w.bytes += 100 + bytes
	return err
}

// column returns one part of a table: how long after each entry time something happens.
func (w *tableWriter) column(first int, after func(at float64) float64) []float64 {
	values := make([]float64, min(w.entries-first, entriesPerPart))
	for i := range values {
		values[i] = after(float64(first+i) * w.interval)
	}
	return values
}

func (w *tableWriter) writeLink(link int) error {
	for first := 0; first < w.entries; first += entriesPerPart {
		table := &pb.LinkTimeTable{
			Id: w.Scenario.Network().LinkID(link), FirstEntry: uint64(first),
			TravelTimesS: w.column(first, func(at float64) float64 { return w.times.Pass(link, w.class, at) - at }),
			OriginWaitsS: w.column(first, func(at float64) float64 { return w.times.Depart(link, at) - at }),
		}
		if err := w.makeRoom(len(table.Id) + 16*len(table.TravelTimesS)); err != nil {
			return err
		}
		w.part.Links = append(w.part.Links, table)
	}
	return nil
}

// exitsByNode returns the links that start at each node where waits differ by turn.
func (w *tableWriter) exitsByNode() map[int][]int {
	network, exits := w.Scenario.Network().Engine, map[int][]int{}
	for link := range network.Len() {
		if w.times.TurnsDiffer(link) {
			exits[network.Link(link).To] = nil
		}
	}
	for link := range network.Len() {
		from := network.Link(link).From
		if others, wanted := exits[from]; wanted {
			exits[from] = append(others, link)
		}
	}
	return exits
}

func (w *tableWriter) writeTurns(link int, exits map[int][]int) error {
	network, differ := w.Scenario.Network(), w.times.TurnsDiffer(link)
	for _, next := range exits[network.Engine.Link(link).To] {
		if !differ || !network.TurnAllowed(int32(link), int32(next)) {
			continue
		}
		turn := func(head float64) float64 { return w.times.Turn(link, next, w.class, head) }
		if err := w.writeTurn(link, network.LinkID(next), turn); err != nil {
			return err
		}
	}
	// A run that was changed may have had limits on destinations that are gone now.
	if !differ && len(w.First.Controls.Destinations) == 0 && w.Scenario == w.First {
		return nil
	}
	return w.writeTurn(link, "", func(head float64) float64 { return w.times.Arrive(link, head) })
}

// writeTurn leaves out a turn at which nobody waits.
func (w *tableWriter) writeTurn(link int, to string, leave func(head float64) float64) error {
	wait := func(at float64) float64 {
		head := w.times.Pass(link, w.class, at)
		return leave(head) - head
	}
	if err := w.Job.Charge(makingTables, admission.Cost{Work: entryWork * float64(w.entries)}); err != nil {
		return err
	}
	waits := false
	for first := 0; first < w.entries && !waits; first += entriesPerPart {
		waits = slices.Max(w.column(first, wait)) > 0
	}
	if !waits {
		return nil
	}
	if err := w.Job.Charge(makingTables, admission.Cost{Work: entryWork * float64(w.entries), Output: 8 * float64(w.entries)}); err != nil {
		return err
	}
	for first := 0; first < w.entries; first += entriesPerPart {
		table := &pb.TurnWaitTable{FromLink: w.Scenario.Network().LinkID(link), ToLink: to, FirstEntry: uint64(first), WaitsS: w.column(first, wait)}
		if err := w.makeRoom(len(table.FromLink) + len(to) + 8*len(table.WaitsS)); err != nil {
			return err
		}
		w.part.Turns = append(w.part.Turns, table)
	}
	return nil
}
