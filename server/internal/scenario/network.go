package scenario

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
	"google.golang.org/protobuf/proto"
)

// A Place is an origin or destination: a node's index, or for a zone the number
// of nodes plus its position among the zones.
type Place int32

// A Network is a compiled network. Links and classes are numbered as given, and
// nodes in the order in which links first name them.
type Network struct {
	Engine *ltm.Network

	noRoutes  *ltm.Routes
	source    *pb.Network
	links     []ltm.Link
	ends      []ends // by link; apart from links so that checking routes stays in cache
	unsound   map[int]bool
	placeIDs  []string
	nodes     int
	zones     [][]int32 // sorted nodes
	noThrough []bool    // by node
	closed    map[linkAndClass]bool
	notices   []string
	bytes     int64

	banned         map[Turn]bool
	penalties      map[Turn]float64 // s
	turnCapacities []TurnCapacity

	linkIndex, placeIndex, classIndex map[string]int32
}

type ends struct {
	from, to int32
	ruled    bool // whether some turn out of the link is not allowed
}

// Network compiles a network. It returns nil if there is none to check others against.
func (c *Compiler) Network(path string, source *pb.Network) *Network {
	if len(source.GetLinks()) == 0 {
		c.Faults.Add(Join(path, "links"), "a network needs at least one link")
		return nil
	}
	n := &Network{source: source, bytes: networkBytes(source)}
	if !c.reserve("the network", float64(n.bytes)) {
		return nil
	}
	c.links(n, Join(path, "links"))
	c.nodes(n, Join(path, "nodes"))
	c.zones(n, Join(path, "zones"))
	c.bannedTurns(n, Join(path, "banned_turns"))
	c.turnPenalties(n, Join(path, "turn_penalties"))
	c.turnCapacities(n, Join(path, "turn_capacities"))
	classes := c.classes(n, Join(path, "vehicle_classes"))
	c.closedLinks(n, Join(path, "links"))
	if _, known := pb.Coordinates_name[int32(source.GetCoordinates())]; !known {
		c.Faults.Add(Join(path, "coordinates"), "unknown value %d", source.GetCoordinates())
	}
	if c.sound() {
		n.Engine, c.refusal = ltm.NewNetwork(n.links, classes)
	}
	if c.sound() {
		n.noRoutes, c.refusal = ltm.NewRoutes(n.Engine, nil)
		n.notices = append(n.shortLinkNotices(), n.implausibleLinks()...)
	}
	return n
}

// networkBytes estimates the memory of a compiled network and of its source.
func networkBytes(source *pb.Network) int64 {
	entries := len(source.GetNodes()) + len(source.GetZones()) + len(source.GetVehicleClasses()) +
		len(source.GetBannedTurns()) + len(source.GetTurnPenalties()) + len(source.GetTurnCapacities())
	return int64(700*len(source.GetLinks()) + 200*entries + 5*proto.Size(source))
}

func (c *Compiler) links(n *Network, path string) {
	count := len(n.source.GetLinks())
	n.links, n.ends, n.unsound = make([]ltm.Link, count), make([]ends, count), map[int]bool{}
	n.linkIndex, n.placeIndex = make(map[string]int32, count), map[string]int32{}
	for i, source := range n.source.GetLinks() {
		it := c.Item(path, i).About("link", source.GetId())
		it.unique(n.linkIndex, source.GetId(), i)
		from, to := n.addNode(it, "from_node", source.GetFromNode()), n.addNode(it, "to_node", source.GetToNode())
		link := ltm.Link{
			From: int(from), To: int(to), Length: source.GetLengthM(), FreeSpeed: source.GetFreeSpeedMps(),
			Capacity: source.GetCapacityVps(), JamDensity: source.GetJamDensityVpm(), Priority: source.GetMergePriority(),
		}
		for _, corner := range source.GetDiagram() {
			link.Diagram = append(link.Diagram, ltm.Corner{Density: corner.GetDensityVpm(), Flow: corner.GetFlowVps()})
		}
		link.Check(func(field, problem string) {
			n.unsound[i] = true
			it.report(field, problem)
		})
		if bad := slices.IndexFunc(source.GetShape(), notFinite); bad >= 0 {
			it.Fault(indexed("shape", bad), "coordinates must be finite")
		}
		n.links[i], n.ends[i] = link, ends{from: from, to: to}
	}
	n.nodes = len(n.placeIDs)
}

func (n *Network) addNode(it Item, field, id string) int32 {
	it.checkLength(field, id)
	if id == "" {
		it.Fault(field, "must not be empty")
	}
	node, known := n.placeIndex[id]
	if !known {
		node = int32(len(n.placeIDs))
		n.placeIndex[id], n.placeIDs = node, append(n.placeIDs, id)
	}
	return node
}

func notFinite(p *pb.Point) bool {
	return !(math.Abs(p.GetX()) <= math.MaxFloat64 && math.Abs(p.GetY()) <= math.MaxFloat64)
}

// nodes accepts entries for nodes that no link names, as a map extract has them.
func (c *Compiler) nodes(n *Network, path string) {
	n.noThrough = make([]bool, n.nodes)
	seen := map[string]int32{}
	for i, source := range n.source.GetNodes() {
		it := c.Item(path, i).About("node", source.GetId())
		it.unique(seen, source.GetId(), i)
		if notFinite(source.GetPosition()) {
			it.Fault("position", "coordinates must be finite")
		}
		if node, linked := n.placeIndex[source.GetId()]; linked && source.GetNoThrough() {
			n.noThrough[node] = true
		}
	}
	for i := range n.ends {
		n.ends[i].ruled = n.noThrough[n.ends[i].to]
	}
}

func (c *Compiler) zones(n *Network, path string) {
	for i, source := range n.source.GetZones() {
		it := c.Item(path, i).About("zone", source.GetId())
		it.checkLength("id", source.GetId())
		if _, taken := n.placeIndex[source.GetId()]; taken || source.GetId() == "" {
			it.Fault("id", "must not be empty or the id of another zone or a node")
		} else {
			n.placeIndex[source.GetId()] = int32(len(n.placeIDs))
		}
		if len(source.GetNodes()) == 0 {
			it.Fault("nodes", "needs at least one node")
		}
		var members []int32
		for k, id := range source.GetNodes() {
			if node, ok := n.NodeIndex(id); ok {
				members = append(members, int32(node))
			} else {
				it.Fault(indexed("nodes", k), "no link starts or ends at node %s", faults.Quote(id))
			}
		}
		slices.Sort(members)
		n.placeIDs, n.zones = append(n.placeIDs, source.GetId()), append(n.zones, slices.Compact(members))
	}
}
