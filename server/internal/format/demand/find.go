package demand

import (
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// sniffed is how much of a file is looked at to find its header.
const sniffed = 1 << 16

func (x *Demand) hasColumns(f *draft.File, required ...[]string) bool {
	_, err := table.Read(f.Name, f.Data[:min(len(f.Data), sniffed)], x.draft.Options.Table(required))
	return err == nil
}

// HoldsPairs is true of a table with columns of origins and destinations.
func (x *Demand) HoldsPairs(f *draft.File) bool { return x.hasColumns(f, allOrigins, allDestinations) }

// HoldsRoutes is true of a table with lists of links or nodes.
func (x *Demand) HoldsRoutes(f *draft.File) bool { return x.hasColumns(f, routeNames) }

// Find returns the files that may hold the folder's trips, the likeliest kind only. It
// includes those that cannot be opened, so that reading them says why.
func (x *Demand) Find() draft.Folder {
	inputs := x.draft.Folder.Filter(func(f *draft.File) bool {
		return !f.Read && (f.IsTable() || f.Err != nil) && f.MayHoldTrips()
	})
	exact := inputs.Filter(func(f *draft.File) bool { return f.Stem == "demand" || f.Stem == "demands" })
	byName := inputs.Filter((*draft.File).IsNamedAsTrips)
	vehicles := inputs.Filter(func(f *draft.File) bool {
		return f.HasWord("agent", "agents", "vehicle", "vehicles") &&
			(f.Err != nil || x.HoldsPairs(f) && (f.HasWord("input") || !x.HoldsRoutes(f)))
	})
	opens := func(f *draft.File) bool { return f.Err == nil }
	for _, found := range []draft.Folder{exact.Filter(opens), byName.Filter(opens), vehicles.Filter(opens), exact, byName, vehicles} {
		if len(found) > 0 {
			return found.Nearest()
		}
	}
	// Ends called from and to may as well be those of a link.
	from, to := slices.Concat(originZones, []string{"origin", "o_node_id"}), slices.Concat(destinationZones, []string{"destination", "d_node_id"})
	return inputs.Filter(func(f *draft.File) bool {
		return x.hasColumns(f, from, to, volumeNames) && !x.HoldsRoutes(f) && !f.HasWord("measurement", "sensor")
	})
}

// FindRoutes returns the unread files of routes. One that is named as such and cannot
// be opened is among them, so that reading it says why.
func (x *Demand) FindRoutes() draft.Folder {
	inputs := x.draft.Folder.Filter(func(f *draft.File) bool {
		return !f.Read && f.IsTable() && !f.IsEmpty() && !f.HasWord("transit", "bus")
	})
	holds := func(f *draft.File) bool { return x.HoldsRoutes(f) || f.Err != nil }
	for _, stem := range []string{"route_assignment", "route", "path", "path_flow", "columns", "agent"} {
		if found := inputs.Tables(stem).Filter(holds); len(found) > 0 {
			return found.Nearest()
		}
	}
	return inputs.Filter(func(f *draft.File) bool { return strings.HasPrefix(f.Stem, "route_assignment_") && holds(f) }).Nearest()
}
