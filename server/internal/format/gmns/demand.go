package gmns

import (
	"slices"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

func (g *reader) readDemand() error {
	g.findZones()
	if g.Options.GeneratePairs > 0 {
		g.closeCentroids()
		return nil
	}
	chosen, err := g.DemandFiles()
	if err != nil {
		return err
	}
	modes, err := g.readModes()
	if err != nil {
		return err
	}
	if chosen == nil {
		chosen = g.findDemand(modes)
	}
	routeFiles := chosen.Filter(g.holdsRoutes)
	for _, f := range chosen {
		if !slices.Contains(routeFiles, f) {
			if err := g.ReadPairs(f, max(0, slices.Index(modes, f))); err != nil {
				return err
			}
		}
	}
	g.closeCentroids()
	return g.readRoutes(routeFiles)
}

func (g *reader) findDemand(modes draft.Folder) draft.Folder {
	found := modes.Filter(func(f *draft.File) bool { return f != nil })
	if len(found) == 0 {
		found = g.Folder.Tables("demand", "od", "od_demand", "trips")
		if len(found) == 0 || found[0].Stem != "demand" {
			found = g.Folder.Filter(func(f *draft.File) bool {
				return slices.Contains(found, f) || f.IsTable() && f.HasWord("demand") && !f.HasWord("period", "list", "type")
			})
		}
		found = g.OneOf(found)
	}
	routes := g.Folder.Tables("route_assignment", "route", "path", "path_flow", "columns", "agent")
	return append(found, g.OneOf(routes.Filter(g.holdsRoutes))...)
}

// readModes makes vehicle classes of mode_type.csv, and returns each one's demand file.
func (g *reader) readModes() (files draft.Folder, err error) {
	err = g.OptionalTable("mode_type", [][]string{{"mode_type", "name"}}, func(t *table.Table) {
		id, pce, demand := t.Column("mode_type", "name"), t.Column("pce"), t.Column("demand_file")
		ids := draft.Names{}
		for row := range t.Rows() {
			if row.Line > draft.MostFiles {
				row.Fail("the table may have %d lines", draft.MostFiles)
			}
			f := g.Folder.Named(row.Text(demand))
			if draft.TypeOf(row.Text(id)) != draft.Footpath && f != nil && !slices.Contains(files, f) {
				class := &pb.VehicleClass{Id: ids.Claim(draft.ShortID(row, id)), Pce: draft.Or(draft.Amount(row, t, pce), 1)}
				if class.Pce < 0.01 {
					row.Fail("pce must be at least 0.01, not %g", class.Pce)
				}
				files, g.Classes = append(files, f), append(g.Classes, class)
			}
		}
	})
	if len(g.Classes) == 1 && g.Classes[0].Pce == 1 {
		g.Classes = nil
	} else if len(g.Classes) > 1 {
		g.Note(draft.Assumed, "vehicle_classes", "the %d modes of mode_type.csv became vehicle classes, which may all use the same links", len(g.Classes))
	}
	return files, err
}
