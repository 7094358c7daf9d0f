package outcome

import pb "github.com/linkwave/linkwave/proto/linkwave/v1"

// Positions returns the position of each node that has one, of its own or from
// the end of a link's shape.
func Positions(network *pb.Network) map[string]*pb.Point {
	positions := make(map[string]*pb.Point)
	for _, link := range network.Links {
		if n := len(link.Shape); n > 1 {
			positions[link.FromNode], positions[link.ToNode] = link.Shape[0], link.Shape[n-1]
		}
	}
	for _, node := range network.Nodes {
		if node.Position != nil {
			positions[node.Id] = node.Position
		}
	}
	return positions
}

// Line returns the two or more points that draw a link, or nil where a position is
// missing. A shape of one point is a bend between the nodes.
func Line(link *pb.Link, positions map[string]*pb.Point) []*pb.Point {
	if len(link.Shape) > 1 {
		return link.Shape
	}
	from, to := positions[link.FromNode], positions[link.ToNode]
	if from == nil || to == nil {
		return nil
	}
	return append(append([]*pb.Point{from}, link.Shape...), to)
}
