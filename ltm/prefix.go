package ltm

import "slices"

// A prefixTree merges routes by what lies behind them, so that route times cross a
// shared beginning once.
type prefixTree struct {
	nodes     []prefix
	roots     []prefixRoot
	firstRoot []int32 // by link: head of its list of roots
	sameRoute []int32 // by route: the next route that ends at the same node
}

type prefix struct {
	link    int32
	child   int32 // head of the list of continuations
	sibling int32
	route   int32 // head of the list of routes that end here
}

// A prefixRoot is the first link of some routes of one class.
type prefixRoot struct{ node, class, sibling int32 }

func newPrefixTree(n *Network) prefixTree {
	return prefixTree{firstRoot: filled[int32](len(n.links), none)}
}

// with returns a copy of the tree that holds the routes too.
func (t *prefixTree) with(routes []Route) prefixTree {
	grown := prefixTree{
		nodes:     withRoom(t.nodes, 2*len(routes)),
		roots:     slices.Clone(t.roots),
		firstRoot: slices.Clone(t.firstRoot),
		sameRoute: withRoom(t.sameRoute, len(routes)),
	}
	for _, route := range routes {
		node := grown.rootFor(route.Links[0], int32(route.Class))
		for _, link := range route.Links[1:] {
			node = grown.childFor(node, link)
		}
		grown.sameRoute = append(grown.sameRoute, grown.nodes[node].route)
		grown.nodes[node].route = int32(len(grown.sameRoute) - 1)
	}
	return grown
}

func (t *prefixTree) rootFor(link, class int32) int32 {
	for i := t.firstRoot[link]; i != none; i = t.roots[i].sibling {
		if t.roots[i].class == class {
			return t.roots[i].node
		}
	}
	node := t.add(link, none)
	t.roots = append(t.roots, prefixRoot{node, class, t.firstRoot[link]})
	t.firstRoot[link] = int32(len(t.roots) - 1)
	return node
}

func (t *prefixTree) childFor(parent, link int32) int32 {
	for i := t.nodes[parent].child; i != none; i = t.nodes[i].sibling {
		if t.nodes[i].link == link {
			return i
		}
	}
	node := t.add(link, t.nodes[parent].child)
	t.nodes[parent].child = node
	return node
}

func (t *prefixTree) add(link, sibling int32) int32 {
	t.nodes = append(t.nodes, prefix{link, none, sibling, none})
	return int32(len(t.nodes) - 1)
}
