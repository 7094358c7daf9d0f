package client

import (
	"maps"
	"slices"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// history is what a session has changed since its scenario. It keeps only what is
// still in force, so it does not grow with the number of loadings.
type history struct {
	// Added routes and the last whole demand, in their order: a whole demand has a
	// row for each route that existed then.
	requests []*linkwavev1.IterateRequest
	rows     map[uint32][]byte // rates set since then, by route index
	controls *linkwavev1.Controls
	settings *linkwavev1.Settings
}

func (h *history) record(request *linkwavev1.IterateRequest) {
	if len(request.GetAddRoutes()) > 0 || request.GetAddPackedRoutes() != nil {
		h.requests = append(h.requests,
			&linkwavev1.IterateRequest{AddRoutes: request.GetAddRoutes(), AddPackedRoutes: request.GetAddPackedRoutes()})
	}
	if update := request.GetDemand(); update.GetKeepOthers() {
		h.recordRows(update.GetDemand().GetPacked())
	} else if update != nil {
		h.requests = slices.DeleteFunc(h.requests, func(old *linkwavev1.IterateRequest) bool { return old.GetDemand() != nil })
		h.requests = append(h.requests, &linkwavev1.IterateRequest{Demand: update})
		h.rows = nil
	}
	if request.GetControls() != nil {
		h.controls = request.GetControls()
	}
	if request.GetSettings() != nil {
		h.settings = request.GetSettings()
	}
}

func (h *history) recordRows(packed *linkwavev1.PackedRates) {
	if h.rows == nil {
		h.rows = map[uint32][]byte{}
	}
	rowBytes := int(packed.GetIntervals()) * floatBytes
	for i, route := range packed.GetRouteIndices() {
		// The demand never loses intervals to a partial change, so neither does a row.
		row := h.rows[route]
		if len(row) < rowBytes {
			row = make([]byte, rowBytes)
			h.rows[route] = row
		}
		clear(row[copy(row, packed.GetRatesVps()[i*rowBytes:][:rowBytes]):])
	}
}

// replay returns the requests that lead from the scenario to the present state.
func (h *history) replay() []*linkwavev1.IterateRequest {
	if len(h.rows) == 0 && h.controls == nil && h.settings == nil {
		return h.requests
	}
	last := &linkwavev1.IterateRequest{Controls: h.controls, Settings: h.settings}
	if len(h.rows) > 0 {
		routes, rowBytes := slices.Sorted(maps.Keys(h.rows)), 0
		for _, row := range h.rows {
			rowBytes = max(rowBytes, len(row))
		}
		rates := make([]byte, len(routes)*rowBytes)
		for i, route := range routes {
			copy(rates[i*rowBytes:], h.rows[route])
		}
		last.Demand = packedUpdate(rates, rowBytes/floatBytes, routes)
	}
	return append(slices.Clip(h.requests), last)
}
