package scenario

import (
	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/faults"
)

func (c *Compiler) classes(n *Network, path string) []ltm.Class {
	n.classIndex = map[string]int32{}
	if n.Classes() > mostClasses {
		c.Faults.Add(path, "must have at most %d entries, not %d", mostClasses, n.Classes())
	}
	var classes []ltm.Class
	for i, source := range n.source.GetVehicleClasses() {
		it := c.Item(path, i).About("class", source.GetId())
		it.unique(n.classIndex, source.GetId(), i)
		class := ltm.Class{PCE: source.GetPce(), MaxSpeed: source.GetMaxSpeedMps(), SpeedFactor: source.GetSpeedFactor()}
		class.Check(it.report)
		checkRatesOfMoney(it, source.GetValueOfTimePerH(), source.GetDistanceCostPerM())
		classes = append(classes, class)
	}
	n.classIndex[""] = 0
	return classes
}

type linkAndClass struct{ link, class int32 }

func (c *Compiler) closedLinks(n *Network, path string) {
	n.closed = map[linkAndClass]bool{}
	for link, source := range n.source.GetLinks() {
		for k, id := range source.GetClosedToClasses() {
			it, field := c.Item(path, link).About("link", source.GetId()), indexed("closed_to_classes", k)
			if id == "" {
				it.Fault(field, "must not be empty")
			} else if class, known := n.FindClass(it, field, id); known {
				n.closed[linkAndClass{int32(link), int32(class)}] = true
			}
		}
	}
}

// ClosedTo reports whether a class's routes may not use a link.
func (n *Network) ClosedTo(link, class int) bool {
	return len(n.closed) > 0 && n.closed[linkAndClass{int32(link), int32(class)}]
}

// checkOpen reports the first link of a route that is closed to its class.
func (n *Network) checkOpen(it Item, field string, links []int32, class int) {
	for _, link := range links {
		if n.ClosedTo(int(link), class) {
			it.Fault(field, "link %s is closed to class %s", n.quoteLink(int(link)), faults.Quote(n.ClassID(class)))
			return
		}
	}
}
