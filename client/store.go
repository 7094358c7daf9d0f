package client

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// content is what an id stands for: a network, or routes and their network.
type content struct {
	networkID string
	network   *linkwavev1.Network // nil where this client did not store it
	routes    []*linkwavev1.Route
}

// PutNetwork stores a network and returns the id for Scenario.NetworkId.
//
// The client keeps the network until [Client.Forget], so do not change it. When a
// server does not hold the id, after a restart or as another replica, the client
// sends the network again by itself.
func (c *Client) PutNetwork(ctx context.Context, network *linkwavev1.Network) (id string, err error) {
	err = c.retry(ctx, func() error {
		response, err := c.loading.PutNetwork(ctx, &linkwavev1.PutNetworkRequest{Network: network})
		id = response.GetNetworkId()
		return err
	})
	if err == nil {
		c.stored.Store(id, &content{networkID: id, network: network})
	}
	return id, err
}

// PutRoutes stores routes on a stored network and returns the id for
// Scenario.RouteSetId. The client keeps them, as in [Client.PutNetwork].
func (c *Client) PutRoutes(ctx context.Context, networkID string, routes []*linkwavev1.Route) (string, error) {
	set := &content{networkID: networkID, network: c.lookUp(networkID).network, routes: routes}
	id, err := c.putRoutes(ctx, set, nil)
	if set.network != nil && status.Code(err) == codes.NotFound {
		// Behind a balancer, only one call is sure to bring both to one replica.
		id, err = c.putRoutes(ctx, set, set.network)
	}
	if err == nil {
		c.stored.Store(id, set)
	}
	return id, err
}

// Forget frees the client's copy of a stored network or route set.
func (c *Client) Forget(id string) { c.stored.Delete(id) }

// putRoutes stores a set's routes, and with them the network if it is not nil.
func (c *Client) putRoutes(ctx context.Context, set *content, network *linkwavev1.Network) (id string, err error) {
	put := func(request *linkwavev1.PutRoutesRequest) error {
		request.NetworkId, request.Network = set.networkID, network
		return c.retry(ctx, func() error {
			response, err := c.loading.PutRoutes(ctx, request)
			id = response.GetRouteSetId()
			return err
		})
	}
	if packed := packRoutes(set.routes, set.network); packed != nil {
		err = put(&linkwavev1.PutRoutesRequest{PackedRoutes: packed})
		if status.Code(err) != codes.InvalidArgument {
			return id, err
		}
	}
	err = put(&linkwavev1.PutRoutesRequest{Routes: set.routes})
	return id, err
}

// lookUp returns empty content for an id that this client did not store.
func (c *Client) lookUp(id string) *content {
	if found, ok := c.stored.Load(id); ok {
		return found.(*content)
	}
	return &content{}
}

// contentOf returns what this client knows of the ids in a scenario.
func (c *Client) contentOf(scenario *linkwavev1.Scenario) *content {
	if set := c.lookUp(scenario.GetRouteSetId()); set.networkID != "" {
		return set
	}
	return c.lookUp(scenario.GetNetworkId())
}

// networkOf returns a scenario's network, or nil if only the server has it.
func (c *Client) networkOf(scenario *linkwavev1.Scenario) *linkwavev1.Network {
	if network := scenario.GetNetwork(); network != nil {
		return network
	}
	return c.contentOf(scenario).network
}

// withContent calls send, and makes up for ids that the server does not hold:
// first by storing their content again, then, since the next call may reach yet
// another replica, by sending it inline.
func (c *Client) withContent(ctx context.Context, scenario *linkwavev1.Scenario, send func(*linkwavev1.Scenario) error) error {
	err := send(scenario)
	if status.Code(err) != codes.NotFound {
		return err
	}
	known := c.contentOf(scenario)
	if known.networkID == "" {
		return err
	}
	if c.storeAgain(ctx, known) == nil {
		if err = send(scenario); status.Code(err) != codes.NotFound {
			return err
		}
	}
	return send(known.inlineIn(scenario))
}

func (c *Client) storeAgain(ctx context.Context, known *content) (err error) {
	if known.routes == nil {
		_, err = c.loading.PutNetwork(ctx, &linkwavev1.PutNetworkRequest{Network: known.network})
	} else {
		_, err = c.putRoutes(ctx, known, known.network)
	}
	return err
}

func (known *content) inlineIn(scenario *linkwavev1.Scenario) *linkwavev1.Scenario {
	inline := shallowCopy(scenario)
	inline.Network, inline.NetworkId = known.network, ""
	if known.network == nil {
		inline.NetworkId = known.networkID
	}
	if known.routes != nil {
		inline.Routes, inline.RouteSetId = known.routes, ""
	}
	return inline
}

// shallowCopy returns a message that shares its fields' values with the original.
func shallowCopy[M proto.Message](original M) M {
	copied := original.ProtoReflect().New()
	original.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		copied.Set(field, value)
		return true
	})
	return copied.Interface().(M)
}
