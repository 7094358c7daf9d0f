package server

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// PutNetwork stores a network as its empty route set.
func (s loadingService) PutNetwork(ctx context.Context, request *pb.PutNetworkRequest) (*pb.PutNetworkResponse, error) {
	j := s.begin(ctx)
	defer j.end()
	if err := j.reserve("the network", float64(proto.Size(request))); err != nil {
		return nil, err
	}
	content, err := proto.MarshalOptions{Deterministic: true}.Marshal(request.GetNetwork())
	if err != nil {
		return nil, faults.One("network", "%v", err)
	}
	digest := sha256.New()
	digest.Write(content)
	response := &pb.PutNetworkResponse{NetworkId: contentID("net-", digest)}
	if _, err := j.storedNetwork("", response.GetNetworkId()); err == nil {
		return response, nil
	}
	c := j.compiler()
	network := c.Network("network", request.GetNetwork())
	if err := c.Err(); err != nil {
		return nil, err
	}
	return response, j.store("the network", &item{key: itemKey{j.tenant, response.GetNetworkId()}, value: network, bytes: network.Bytes()})
}

func (s loadingService) PutRoutes(ctx context.Context, request *pb.PutRoutesRequest) (*pb.PutRoutesResponse, error) {
	j := s.begin(ctx)
	defer j.end()
	if request.GetNetworkId() == "" {
		return nil, faults.One("network_id", "must be an id that PutNetwork returned")
	}
	network, err := j.storedNetwork("network_id", request.GetNetworkId())
	if err != nil {
		return nil, err
	}
	c := j.compiler()
	if len(request.GetRoutes()) > 0 && len(request.GetPackedRoutes().GetLinkCounts()) > 0 {
		c.Faults.Add("routes", "give routes or packed_routes, not both")
	}
	routes := c.AddPackedRoutes(c.AddRoutes(network.NoRoutes(), "routes", request.GetRoutes()), "packed_routes", request.GetPackedRoutes())
	if err := c.Err(); err != nil {
		return nil, err
	}
	digest := sha256.New()
	digest.Write([]byte(request.GetNetworkId()))
	routes.HashContent(digest)
	response := &pb.PutRoutesResponse{RouteSetId: contentID("routes-", digest)}
	return response, j.store("the route set",
		&item{key: itemKey{j.tenant, response.GetRouteSetId()}, value: routes, bytes: routes.Bytes(), needs: []*item{j.items[0]}})
}

func contentID(prefix string, digest hash.Hash) string {
	return prefix + hex.EncodeToString(digest.Sum(nil)[:16])
}

// store moves memory that the job has reserved into an item, which the job then uses.
func (j *job) store(what string, it *item) error {
	const overhead = 1024
	it.bytes += overhead
	bytes := it.bytes
	stored, err := j.server.store.put(what, it)
	if err == nil {
		j.items = append(j.items, stored)
		j.memory.set(j.memory.held() - bytes)
	}
	return err
}

func fetch[T any](j *job, field, id, kind, method string) (value T, err error) {
	if it := j.server.store.get(itemKey{j.tenant, id}); it != nil {
		j.items = append(j.items, it)
		if value, ok := it.value.(T); ok {
			return value, nil
		}
	}
	return value, status.Errorf(codes.NotFound, "%s: this server holds no %s %s; send it with %s", field, kind, faults.Quote(id), method)
}

// storedNetwork returns a stored network, which stays until the job ends.
func (j *job) storedNetwork(field, id string) (*scenario.Network, error) {
	return fetch[*scenario.Network](j, field, id, "network", "PutNetwork")
}

// storedRoutes returns what a scenario's ids name, or nil if it has none.
func (j *job) storedRoutes(path string, source *pb.Scenario) (routes *scenario.Routes, err error) {
	if id := source.GetNetworkId(); id != "" {
		network, err := j.storedNetwork(scenario.Join(path, "network_id"), id)
		if err != nil {
			return nil, err
		}
		routes = network.NoRoutes()
	}
	if id := source.GetRouteSetId(); id != "" {
		set, err := fetch[*scenario.Routes](j, scenario.Join(path, "route_set_id"), id, "route set", "PutRoutes")
		if err == nil && routes != nil && routes.Network != set.Network {
			return nil, faults.One(scenario.Join(path, "network_id"), "is not the network of route set %s", faults.Quote(id))
		}
		return set, err
	}
	return routes, nil
}

func (j *job) compiler() *scenario.Compiler {
	return &scenario.Compiler{Reserve: j.reserve, Router: j.freeFlowRoutes}
}

// compile checks and compiles a scenario, whose ids may name what is stored.
func (j *job) compile(source *pb.Scenario, path string) (*scenario.Scenario, error) {
	c := j.compiler()
	compiled, err := j.compileWith(c, source, path)
	if err == nil {
		err = c.Err()
	}
	if err != nil {
		return nil, err
	}
	return compiled, nil
}

// compileWith leaves faults in c, to which the caller may add.
func (j *job) compileWith(c *scenario.Compiler, source *pb.Scenario, path string) (*scenario.Scenario, error) {
	stored, err := j.storedRoutes(path, source)
	if err != nil {
		return nil, err
	}
	return c.Scenario(path, source, stored), nil
}

// unstoredBytes returns the memory of a route set and its network that none of
// some items accounts for.
func unstoredBytes(routes *scenario.Routes, items []*item) int64 {
	network, own := routes.Network.Bytes(), routes.Bytes()
	for _, it := range items {
		switch value := it.value.(type) {
		case *scenario.Network:
			network = 0
		case *scenario.Routes:
			if network = 0; value == routes {
				own = 0
			}
		}
	}
	return network + own
}

// settle replaces what was reserved for decoding and compiling with what is still
// needed. The caller must have let go of the request's large parts.
func (j *job) settle(s *scenario.Scenario) {
	j.memory.set(unstoredBytes(s.Routes, j.items) + s.Bytes())
	j.request.set(0)
}
