package inputs

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// PutNetwork stores a network as its empty route set.
func PutNetwork(j *admission.Job, request *pb.PutNetworkRequest) (*pb.PutNetworkResponse, error) {
	if err := j.Reserve("the network", float64(proto.Size(request))); err != nil {
		return nil, err
	}
	content, err := proto.MarshalOptions{Deterministic: true}.Marshal(request.GetNetwork())
	if err != nil {
		return nil, faults.One("network", "%v", err)
	}
	digest := sha256.New()
	digest.Write(content)
	response := &pb.PutNetworkResponse{NetworkId: contentID("net-", digest)}
	if _, err := storedNetwork(j, "", response.GetNetworkId()); err == nil {
		return response, nil
	}
	c := Compiler(j)
	network := c.Network("network", request.GetNetwork())
	if err := c.Err(); err != nil {
		return nil, err
	}
	return response, j.Store("the network", response.GetNetworkId(), &admission.Item{Value: network, Bytes: network.Bytes()})
}

// PutRoutes stores a route set on a stored network.
func PutRoutes(j *admission.Job, request *pb.PutRoutesRequest) (*pb.PutRoutesResponse, error) {
	if request.GetNetworkId() == "" {
		return nil, faults.One("network_id", "must be an id that PutNetwork returned")
	}
	network, err := storedNetwork(j, "network_id", request.GetNetworkId())
	if err != nil {
		return nil, err
	}
	c := Compiler(j)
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
	return response, j.Store("the route set", response.GetRouteSetId(),
		&admission.Item{Value: routes, Bytes: routes.Bytes(), Needs: j.Items()[:1]})
}

func contentID(prefix string, digest hash.Hash) string {
	return prefix + hex.EncodeToString(digest.Sum(nil)[:16])
}
