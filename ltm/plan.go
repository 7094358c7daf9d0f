package ltm

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A plan says which link ends meet in which junction, how finely each junction
// steps, and which junctions can run without waiting for each other. It depends
// on the input but never on the number of threads.
type plan struct {
	routes   *Routes
	step     float64
	sites    []site  // junctions, cluster after cluster
	clusters []span  // of sites
	exitAt   []int32 // by carrier: the site that it feeds, or none
	entryAt  []int32 // by link: the site that feeds it, or none
	solved   []bool  // by link: whether it needs the whole wave solution
	block    int     // steps that a cluster takes between meetings with the others
}

// A site is one junction: a node, or the nodes that point links join.
type site struct {
	inlets  []int32 // carriers: links first, then origins
	outlets []int32 // links, points included
	level   int     // it takes 2^level steps for each of the run's
	cluster int32
}

func newPlan(routes *Routes, in *Input) *plan {
	p := &plan{routes: routes, step: in.Options.Step, solved: make([]bool, routes.network.Len())}
	for i, link := range routes.network.links {
		p.solved[i] = len(link.Diagram) > 3
	}
	for _, b := range in.Controls.Bottlenecks {
		p.solved[b.Link] = true
	}
	p.findSites(in.Controls.Destinations)
	p.setLevels()
	p.formClusters(in.Options.CohortSpan)
	return p
}

// findSites groups the link ends that routes use. Only used turns join a point link
// to a node, so a zone's connectors do not fuse all the nodes around it.
func (p *plan) findSites(limited []Limit) {
	n, l := p.routes.network, &p.routes.layout
	links := int32(n.Len())
	// The sets' elements are nodes, then point links, then limited destinations.
	sets := newDisjointSets(2*n.nodes + n.Len())
	entry := func(link int32) int32 {
		if n.roads[link].point {
			return int32(n.nodes) + link
		}
		return int32(n.links[link].From)
	}
	exit := func(carrier int32) int32 {
		if carrier >= links {
			return entry(carrier - links)
		}
		return int32(n.links[carrier].To)
	}
	isLimited := make([]bool, n.nodes)
	for _, limit := range limited {
		isLimited[limit.At] = true
	}
	entered := make([]bool, links)
	for i := range l.turns {
		turn := &l.turns[i]
		for _, link := range turn.via {
			sets.join(exit(turn.carrier), entry(link))
			entered[link] = true
		}
		if turn.to != none {
			sets.join(exit(turn.carrier), entry(turn.to))
			entered[turn.to] = true
		} else if node := n.destination(&turn.movement); isLimited[node] {
			sets.join(exit(turn.carrier), int32(n.nodes+node)+links)
		}
	}

	siteOf := filled[int32](len(sets), none)
	p.exitAt, p.entryAt = filled[int32](2*n.Len(), none), filled[int32](n.Len(), none)
	for carrier := range 2 * links {
		if l.carriers[carrier].width == 0 {
			continue
		}
		at := &siteOf[sets.find(exit(carrier))]
		if *at == none {
			*at, p.sites = int32(len(p.sites)), append(p.sites, site{})
		}
		p.exitAt[carrier] = *at
		p.sites[*at].inlets = append(p.sites[*at].inlets, carrier)
	}
	for link := range links {
		if entered[link] {
			at := siteOf[sets.find(entry(link))]
			p.entryAt[link] = at
			p.sites[at].outlets = append(p.sites[at].outlets, link)
		}
	}
}

// destination returns the node at which a movement that ends a trip arrives.
func (n *Network) destination(m *movement) int {
	if len(m.via) > 0 {
		return n.links[m.via[len(m.via)-1]].To
	}
	return n.links[m.carrier].To
}

// inSteps converts a duration to steps. One that misses a round number only by
// rounding is set on it, so that a link one step long needs no sub-steps.
func (p *plan) inSteps(duration float64) float64 {
	steps := duration / p.step
	if round := math.Round(steps*1024) / 1024; math.Abs(round-steps) <= 1e-12*steps {
		return round
	}
	return steps
}

// lags returns the steps that waves take down and up a link.
func (p *plan) lags(link int32) (forward, backward float64) {
	road := &p.routes.network.roads[link]
	return p.inSteps(road.forward), p.inSteps(road.backward)
}

// usedLinks yields each link that carries vehicles, with the sites at its ends.
func (p *plan) usedLinks(yield func(link int32, ends [2]int32) bool) {
	for link, from := range p.entryAt {
		if to := p.exitAt[link]; to != none && !yield(int32(link), [2]int32{from, to}) {
			return
		}
	}
}

// setLevels makes each junction's step no longer than the time that news takes to
// reach it, so that a step reads only the past.
func (p *plan) setLevels() {
	refine := func(at int32, lag float64) {
		for s := &p.sites[at]; math.Ldexp(lag, s.level) < 1; {
			s.level++
		}
	}
	for link, ends := range p.usedLinks {
		forward, backward := p.lags(link)
		if p.solved[link] {
			forward = min(forward, backward)
			backward = forward
		}
		refine(ends[0], backward)
		refine(ends[1], forward)
	}
}

// weight is about how many link ends a site updates in one step of the run.
func (s *site) weight() float64 { return math.Ldexp(float64(len(s.inlets)+len(s.outlets)), s.level) }

// formClusters picks the longest block that leaves work to share among threads.
// A cluster is the junctions joined by links that a wave crosses within a block.
func (p *plan) formClusters(cohortSpan float64) {
	total := 0.0
	for i := range p.sites {
		total += p.sites[i].weight()
	}
	_, least := p.clustersFor(1)
	longest := sort.Search(longestBlock, func(i int) bool {
		_, heaviest := p.clustersFor(i + 1)
		return heaviest > max(total/8, 1.25*least)
	})
	// Cohorts that close with the blocks need not interrupt them.
	p.block = longest
	for block, span := longest, int(min(p.inSteps(cohortSpan), 1<<30)); 2*block >= longest; block-- {
		if span%block == 0 {
			p.block = block
			break
		}
	}
	sets, _ := p.clustersFor(p.block)
	p.orderSites(sets)
}

func (p *plan) clustersFor(block int) (sets disjointSets, heaviest float64) {
	sets = newDisjointSets(len(p.sites))
	for link, ends := range p.usedLinks {
		if forward, backward := p.lags(link); min(forward, backward) < float64(block) || p.solved[link] {
			sets.join(ends[0], ends[1])
		}
	}
	weights := make([]float64, len(p.sites))
	for i := range p.sites {
		root := sets.find(int32(i))
		weights[root] += p.sites[i].weight()
		heaviest = max(heaviest, weights[root])
	}
	return sets, heaviest
}

// orderSites puts neighbouring clusters together, which keeps most links within
// one thread's cache, and the finest junctions first within each.
func (p *plan) orderSites(sets disjointSets) {
	order := p.breadthFirst()
	numbers, count := filled[int32](len(p.sites), none), int32(0)
	for _, at := range order {
		number := &numbers[sets.find(at)]
		if *number == none {
			*number, count = count, count+1
		}
		p.sites[at].cluster = *number
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(p.sites[a].cluster, p.sites[b].cluster), cmp.Compare(p.sites[b].level, p.sites[a].level))
	})
	sorted := make([]site, len(order))
	p.clusters = make([]span, count)
	for i, at := range order {
		s := p.sites[at]
		sorted[i] = s
		for _, carrier := range s.inlets {
			p.exitAt[carrier] = int32(i)
		}
		for _, link := range s.outlets {
			p.entryAt[link] = int32(i)
		}
		if i == 0 || sorted[i-1].cluster != s.cluster {
			p.clusters[s.cluster].from = int32(i)
		}
		p.clusters[s.cluster].to = int32(i + 1)
	}
	p.sites = sorted
}

func (p *plan) breadthFirst() []int32 {
	order, seen := make([]int32, 0, len(p.sites)), make([]bool, len(p.sites))
	visit := func(at int32) {
		if at != none && !seen[at] {
			order, seen[at] = append(order, at), true
		}
	}
	for start, next := 0, 0; start < len(p.sites); start++ {
		for visit(int32(start)); next < len(order); next++ {
			for _, link := range p.sites[order[next]].outlets {
				visit(p.exitAt[link])
			}
		}
	}
	return order
}

// cohortPeriod returns after how many of its entry's steps a link closes a cohort:
// within the span asked for, and before the exit can need the first vehicle.
func (p *plan) cohortPeriod(link int32, cohortSpan float64) int {
	entry, exit := &p.sites[p.entryAt[link]], &p.sites[p.exitAt[link]]
	forward, _ := p.lags(link)
	lag := math.Ldexp(forward, entry.level)
	// The exit looks ahead of the entry by its own step, or by a block from afar.
	ahead, meetings := math.Ldexp(1, entry.level-exit.level), 1
	if entry.cluster != exit.cluster {
		meetings = p.block << entry.level
		ahead = float64(meetings)
	}
	period := int(min(math.Ldexp(p.inSteps(cohortSpan), entry.level), lag+1))
	for period > 1 && float64(period-gcd(period, meetings))+ahead > lag {
		period--
	}
	return max(period, 1)
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// disjointSets is a union-find forest.
type disjointSets []int32

func newDisjointSets(n int) disjointSets {
	sets := make(disjointSets, n)
	for i := range sets {
		sets[i] = int32(i)
	}
	return sets
}

func (s disjointSets) find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

func (s disjointSets) join(a, b int32) { s[s.find(a)] = s.find(b) }
