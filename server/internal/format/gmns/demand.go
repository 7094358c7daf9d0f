package gmns

import (
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
	"github.com/linkwave/linkwave/server/internal/format/settings"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// readDemand reads the settings, the tables of trips and any routes beside them.
func (g *reader) readDemand() (err error) {
	if g.settings, err = settings.Read(g.Draft, g.demand); err != nil {
		return err
	}
	sources, err := g.settings.Sources(g.demand.Find)
	if err != nil {
		return err
	}
	for _, source := range sources {
		if err := g.demand.Read(source); err != nil {
			return err
		}
	}
	if g.Options.GeneratePairs > 0 || len(g.Options.DemandFiles) > 0 {
		return nil
	}
	f := draft.First(g.OneOf(g.demand.FindRoutes()))
	if f == nil {
		return nil
	}
	err = g.demand.Read(demand.Source{File: f})
	if err != nil && sources != nil {
		return g.Dispense(f, err)
	}
	return err
}

func (g *reader) addDemand() error {
	if err := g.demand.Add(g.newFollower()); err != nil {
		return err
	}
	g.closeCentroids()
	hasValueOfTime := slices.ContainsFunc(g.Classes, func(c *pb.VehicleClass) bool { return c.GetValueOfTimePerH() > 0 })
	hasTolls := slices.ContainsFunc(g.Links, func(l *draft.Link) bool { return l.Tolls != nil }) ||
		slices.ContainsFunc(g.timedRows, func(r timedRow) bool { return r.toll > 0 })
	if g.config.inCents && hasTolls && !hasValueOfTime {
		g.Prices.ValueOfTimePerH = 100 * scenario.DefaultValueOfTime
		g.Note(draft.Warning, "value_of_time", "tolls are in cents and no file gives a value of time, so it is %g cents an hour", g.Prices.GetValueOfTimePerH())
	}
	return nil
}
