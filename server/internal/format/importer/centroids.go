package importer

import pb "github.com/linkwave/linkwave/proto/linkwave/v1"

// closeCentroids keeps routes from cutting through nodes typed as centroids, and
// through places that only connectors touch.
func (g *gmns) closeCentroids() {
	onRoad := make([]bool, len(g.nodes))
	for _, l := range g.links {
		if l.kind != connector {
			onRoad[l.from], onRoad[l.to] = true, true
		}
	}
	for _, p := range g.places {
		for _, i := range p.nodes {
			g.nodes[i].centroid = g.nodes[i].centroid || !onRoad[i]
		}
	}
	// Centroids that join each other are junctions, whatever they are called.
	balance := 0
	for _, l := range g.links {
		if from, to := g.nodes[l.from].centroid, g.nodes[l.to].centroid; from && to {
			balance--
		} else if from || to {
			balance++
		}
	}
	for i := range g.nodes {
		g.nodes[i].noThrough = g.nodes[i].centroid && balance > 0
	}
	g.applyCentroidRule()
}

// applyCentroidRule lets the option overrule the files.
func (im *importer) applyCentroidRule() {
	switch im.options.Centroids {
	case pb.CentroidRule_CENTROID_RULE_OPEN:
		for i := range im.nodes {
			im.nodes[i].noThrough = false
		}
	case pb.CentroidRule_CENTROID_RULE_CLOSED:
		for i := range im.nodes {
			im.nodes[i].noThrough = im.nodes[i].noThrough || im.nodes[i].centroid
		}
		for _, p := range im.places {
			if len(p.nodes) == 1 {
				im.nodes[p.nodes[0]].noThrough = true
			}
		}
	}
}
