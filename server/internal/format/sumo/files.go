package sumo

import (
	"cmp"
	"encoding/xml"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// IsNetwork is true of a SUMO network, and of a file so named that cannot be opened.
func IsNetwork(f *draft.File) bool {
	name := strings.TrimSuffix(strings.ToLower(f.Name), ".gz")
	return rootOf(f) == "net" || name == "net.xml" || strings.HasSuffix(name, ".net.xml")
}

// Networks returns a folder's networks: the one that its configuration names, or else all.
func Networks(folder draft.Folder) draft.Folder {
	all := folder.Filter(IsNetwork)
	var named draft.Folder
	for _, f := range folder.Filter(isConfiguration) {
		if network := networkOf(f, all); network != nil && !slices.Contains(named, network) {
			named = append(named, network)
		}
	}
	if named != nil {
		return named
	}
	return all
}

func isConfiguration(f *draft.File) bool {
	return f.Extension == ".sumocfg" || strings.HasSuffix(strings.ToLower(f.Name), ".sumo.cfg")
}

func networkOf(configuration *draft.File, folder draft.Folder) *draft.File {
	for tag := range tags(configuration, len(configuration.Data)) {
		if optionName(tag.Name.Local) == "net-file" && len(tag.Attr) > 0 {
			return named(folder, tag.Attr[0].Value)
		}
	}
	return nil
}

// named finds a file whether or not it has been unpacked.
func named(folder draft.Folder, name string) *draft.File {
	name = strings.TrimSpace(name)
	return cmp.Or(folder.Named(name), folder.Named(strings.TrimSuffix(name, ".gz")))
}

func optionName(name string) string {
	return cmp.Or(map[string]string{
		"n": "net-file", "net": "net-file", "r": "route-files", "routes": "route-files",
		"a": "additional-files", "additional": "additional-files", "b": "begin", "e": "end",
	}[name], name)
}

// A configuration is what a .sumocfg says of the input.
type configuration struct {
	file              *draft.File
	routes, additions draft.Folder
}

var idleSections = setOf("output report gui_only random_number traci_server emissions")

// readConfiguration reads the first that names the network, if there is one.
func (r *reader) readConfiguration(network *draft.File) (c configuration, err error) {
	found := r.Folder.Filter(func(f *draft.File) bool {
		return isConfiguration(f) && cmp.Or(networkOf(f, r.Folder), network) == network
	})
	if len(found) == 0 {
		return c, nil
	}
	if len(found) > 1 {
		r.Note(draft.Warning, "configurations", "of %s, only the first was read: --demand-file chooses other trips", found.Names())
	}
	c.file = found[0]
	err = readXML(r.Draft, c.file, func(e *element) bool {
		if idleSections[e.name] {
			e.skip()
			return true
		}
		for _, option := range e.children {
			option.read = r.readOption(&c, option)
		}
		return e.children != nil || r.readOption(&c, e) || e.attributes == nil
	})
	return c, err
}

func (r *reader) readOption(c *configuration, e *element) bool {
	value := "value"
	if e.text("v") != "" {
		value = "v"
	}
	switch optionName(e.name) {
	case "net-file":
		e.text(value)
	case "route-files":
		c.routes = r.listedFiles(e, value, len(r.Options.DemandFiles) == 0 && r.Options.GeneratePairs == 0)
	case "additional-files":
		c.additions = r.listedFiles(e, value, false)
	case "begin":
		r.begin = e.time(value, required)
	case "end":
		if !strings.HasPrefix(e.text(value), "-") {
			r.end = e.time(value, required)
		}
	case "scale":
		if scale := e.amount(value, required); scale < 1e-9 || scale > 1e6 {
			e.fail("it must be from 1e-9 to 1e6, not %g", scale)
		} else if r.Options.Scale == 0 {
			r.Options.TripFactor = scale
		}
	default:
		return false
	}
	return true
}

func (r *reader) listedFiles(e *element, attribute string, needed bool) (files draft.Folder) {
	list := e.text(attribute)
	names := strings.FieldsFunc(list, func(c rune) bool { return c == ',' || c == ';' })
	if len(names) == 1 && named(r.Folder, list) == nil {
		names = strings.Fields(list)
	}
	for _, name := range names {
		switch f := named(r.Folder, name); {
		case f != nil:
			files = append(files, f)
		case needed:
			e.fail("the folder lacks %.100q: import the .sumocfg itself, or choose others with --demand-file", strings.TrimSpace(name))
		default:
			r.Count(draft.Warning, "missing_files", "files that the configuration names and the folder lacks", e.at())
		}
	}
	return files
}

// A content is what a file holds. The first kinds are the likeliest source of the others.
type content int

const (
	relations content = iota
	trips
	routed
	alternatives // duarouter's second output
	unreadable   // it may hold trips
	emptyRelations
	persons // who are not read, but are no reason to make trips up
	definitions
	foreign
)

var inputRoots = setOf("routes additional additionals add tazs districts flows trips flowdefs tripdefs tlLogics vTypes data")

func contentOf(f *draft.File) content {
	root, isData := rootOf(f), (f.Extension == ".xml" || f.IsTable() || f.Err != nil) && !f.IsResult()
	switch {
	case f.Read:
		return foreign
	case isMatrix(f):
		return relations
	case root == "demand", root == "" && isData && f.HasWord("rou", "routes", "trips", "flows", "od", "demand"):
		return unreadable
	case !inputRoots[root] && !rootless[root]:
		return foreign
	}
	found := definitions
	if root == "data" {
		found = foreign // counts on edges or turns, unless it has relations of zones
	}
	inCalibrator := false
	for tag := range tags(f, math.MaxInt) {
		switch name := tag.Name.Local; {
		case name == "calibrator":
			inCalibrator = true
		case name == "trip", name == "flow" && !inCalibrator:
			return trips
		case name == "vehicle" && f.HasWord("alt"):
			return alternatives
		case name == "vehicle":
			return routed
		case name == "tazRelation" && isPositive(tag, "count"):
			return relations
		case name == "tazRelation":
			found = emptyRelations
		case name == "person", name == "personFlow":
			found = persons
		}
	}
	return found
}

// chooseFiles returns the files to read after the network, in order. Of files with trips
// that nothing names, one is taken, since the others were probably made from it.
func (r *reader) chooseFiles(c configuration) (files draft.Folder, err error) {
	contents := map[*draft.File]content{}
	for _, f := range r.Folder {
		contents[f] = contentOf(f)
	}
	holdsTrips := func(f *draft.File) bool { return contents[f] < definitions }
	demand, err := r.DemandFiles()
	if err != nil {
		return nil, err
	}
	if demand == nil && r.Options.GeneratePairs == 0 {
		demand = slices.Concat(c.additions.Filter(holdsTrips), c.routes)
	}
	listed := len(demand.Filter(holdsTrips)) > 0 && len(r.Options.DemandFiles) == 0
	if len(demand.Filter(holdsTrips)) == 0 && len(r.Options.DemandFiles) == 0 && r.Options.GeneratePairs == 0 {
		candidates := r.Folder.Filter(holdsTrips)
		slices.SortStableFunc(candidates, func(a, b *draft.File) int { return cmp.Compare(contents[a], contents[b]) })
		demand = append(demand, r.OneOf(candidates)...)
	}
	r.HasDemand = len(demand) > 0

	files = slices.Concat(c.additions, c.routes).Filter(func(f *draft.File) bool { return !holdsTrips(f) })
	if !listed {
		// Zones are seldom in a configuration, as od2trips reads them and not sumo.
		files = append(files, r.Folder.Filter(func(f *draft.File) bool {
			return contents[f] == definitions && (c.file == nil || holdsZones(f))
		})...)
	}
	return append(files, demand...), nil
}

func isPositive(tag xml.StartElement, name string) bool {
	return slices.ContainsFunc(tag.Attr, func(a xml.Attr) bool {
		value, _ := parseNumber(a.Value)
		return a.Name.Local == name && value > 0
	})
}

func holdsZones(f *draft.File) bool {
	for tag := range tags(f, math.MaxInt) {
		if tag.Name.Local == "taz" {
			return true
		}
	}
	return false
}
