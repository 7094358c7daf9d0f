package client

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// minPackedRoutes is the size below which packing saves nothing.
const minPackedRoutes = 1000

// upload is a scenario on its way to the server. A large one is held only in
// packed form, which is a quarter of the size and much quicker to decode, so the
// readable form can be freed while it loads.
type upload struct {
	scenario *linkwavev1.Scenario
	network  *linkwavev1.Network // nil if only the server has it
	// Which parts of the scenario the client has packed.
	packedRoutes, packedDemand bool
}

func (c *Client) newUpload(scenario *linkwavev1.Scenario) *upload {
	u := &upload{scenario: scenario, network: c.networkOf(scenario)}
	if len(scenario.GetRoutes()) < minPackedRoutes || scenario.GetPackedRoutes() != nil {
		return u
	}
	routes := packRoutes(scenario.GetRoutes(), u.network)
	if routes == nil {
		return u
	}
	u.scenario = shallowCopy(scenario)
	u.scenario.Routes, u.scenario.PackedRoutes, u.packedRoutes = nil, routes, true
	if rates := packDemand(scenario.GetDemand(), routes.GetIds()); rates != nil {
		demand := shallowCopy(scenario.GetDemand())
		demand.Routes, demand.Packed = nil, rates
		u.scenario.Demand, u.packedDemand = demand, true
	}
	return u
}

// readable undoes the packing.
func (u *upload) readable() *linkwavev1.Scenario {
	scenario, packed := shallowCopy(u.scenario), u.scenario.GetPackedRoutes()
	scenario.Routes, scenario.PackedRoutes = unpackRoutes(packed, u.network, 0), nil
	if u.packedDemand {
		demand := shallowCopy(scenario.GetDemand())
		demand.Routes, demand.Packed = unpackDemand(demand.GetPacked(), packed.GetIds()), nil
		scenario.Demand = demand
	}
	return scenario
}

// send makes a call with the upload's scenario. If the server finds fault with the
// packed form it gets the readable one, so that the error names the caller's fields.
func (c *Client) send(ctx context.Context, u *upload, call func(*linkwavev1.Scenario) error) error {
	err := c.withContent(ctx, u.scenario, call)
	if u.packedRoutes && status.Code(err) == codes.InvalidArgument {
		return c.withContent(ctx, u.readable(), call)
	}
	return err
}
