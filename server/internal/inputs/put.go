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

// PutRoutes stores a route set on a network that is stored, or that comes with it.
func PutRoutes(j *admission.Job, request *pb.PutRoutesRequest) (*pb.PutRoutesResponse, error) {
	networkID, err := networkOfRoutes(j, request)
	if err != nil {
		return nil, err
	}
	network, err := storedNetwork(j, "network_id", networkID)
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
	digest.Write([]byte(networkID))
	routes.HashContent(digest)
	response := &pb.PutRoutesResponse{RouteSetId: contentID("routes-", digest)}
	return response, j.Store("the route set", response.GetRouteSetId(),
		&admission.Item{Value: routes, Bytes: routes.Bytes(), Needs: j.Items()[:1]})
}

// networkOfRoutes stores a request's network, if it has one, and returns the id.
func networkOfRoutes(j *admission.Job, request *pb.PutRoutesRequest) (string, error) {
	given := request.GetNetworkId()
	if request.GetNetwork() == nil {
		if given == "" {
			return "", faults.One("network_id", "must be an id that PutNetwork returned, unless network is given")
		}
		return given, nil
	}
	stored, err := PutNetwork(j, &pb.PutNetworkRequest{Network: request.GetNetwork()})
	if err == nil && given != "" && given != stored.GetNetworkId() {
		return "", faults.One("network_id", "is %s, but the id of network is %s", faults.Quote(given), faults.Quote(stored.GetNetworkId()))
	}
	return stored.GetNetworkId(), err
}

func contentID(prefix string, digest hash.Hash) string {
	return prefix + hex.EncodeToString(digest.Sum(nil)[:16])
}
