package draft

import pb "github.com/linkwave/linkwave/proto/linkwave/v1"

// ApplyCentroidRule lets the option overrule the files.
func (d *Draft) ApplyCentroidRule() {
	switch d.Options.Centroids {
	case pb.CentroidRule_CENTROID_RULE_OPEN:
		for i := range d.Nodes {
			d.Nodes[i].NoThrough = false
		}
	case pb.CentroidRule_CENTROID_RULE_CLOSED:
		for i := range d.Nodes {
			d.Nodes[i].NoThrough = d.Nodes[i].NoThrough || d.Nodes[i].Centroid
		}
		for _, p := range d.Places {
			if len(p.Nodes) == 1 {
				d.Nodes[p.Nodes[0]].NoThrough = true
			}
		}
	}
}
