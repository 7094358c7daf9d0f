package importer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

// gmns holds what one GMNS table hands on to the next.
type gmns struct {
	*importer
	config    config
	uses      uses
	shapes    map[string][]point // by geometry id
	laneCount map[string]float64 // by link id, from lane.csv
	// byID has the links of each of the user's ids. That of a link left out has none.
	byID      map[string][]*link
	perLane   bool
	timeSets  map[string]window
	movements map[string]*movement
	turns     map[*link][]*movement // by approach
}

// config is what config.csv and settings.csv say.
type config struct {
	length, speed claim
	shortLength   unit
	inMetres      bool    // the coordinates are
	start         float64 // time of day, where hasStart
	hasStart      bool
}

func (im *importer) readGMNS(network *file) error {
	g := &gmns{
		importer: im, shapes: map[string][]point{}, laneCount: map[string]float64{}, byID: map[string][]*link{},
		timeSets: map[string]window{}, movements: map[string]*movement{}, turns: map[*link][]*movement{},
	}
	for _, step := range []func() error{
		g.readConfig, g.readSettings, g.readUses, g.readNodes, g.readGeometry, g.readLanes,
		func() error { return g.readLinks(network) },
		g.readMovements, g.readTimed, g.readDemand,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// UTM zones and some national grids, by EPSG code.
var metricCRS = regexp.MustCompile(`(?i)^(epsg:+)?(32[67]\d\d|258[23]\d|269[012]\d|283[45]\d|27700|2154|28992|2056)$|utm`)

func (g *gmns) readConfig() error {
	anyColumn := [][]string{{"long_length", "speed", "short_length", "crs", "dataset_name", "version_number"}}
	return g.optionalTable("config", anyColumn, func(t *table.Table) {
		rows := 0
		for row := range t.Rows() {
			declared := func(q *quantity, column string) claim {
				text := row.Text(t.Column(column))
				u, ok := q.parse(text)
				if !ok && text != "" {
					g.note(warning, q.name+"_unit", "%s: %s %.40q is not a known unit; set it with --%s-unit", t.Name, column, text, q.name)
				}
				return stated(u, t.Name)
			}
			g.config.length, g.config.speed = declared(lengths, "long_length"), declared(speeds, "speed")
			g.config.shortLength, _ = lengths.parse(row.Text(t.Column("short_length")))
			g.config.inMetres = metricCRS.MatchString(row.OptionalID(t.Column("crs")))
			g.name = clip(row.Text(t.Column("dataset_name")))
			// A row of remarks may stand above the values.
			if rows++; rows == 3 || g.config.length.made() || g.config.speed.made() {
				break
			}
		}
	})
}

// readSettings takes the demand's period from TAPLite's settings.csv. Other programs
// keep other things under that name.
func (g *gmns) readSettings() error {
	const from, to = "demand_period_starting_hours", "demand_period_ending_hours"
	f, required := first(g.folder.tables("settings")), [][]string{{from}, {to}}
	if f == nil {
		return nil
	}
	if _, err := table.Read(f.name, f.data[:min(len(f.data), 1<<16)], g.options.table(required)); err != nil {
		return nil
	}
	return g.withTable(f, 0, required, func(t *table.Table) {
		for row := range t.Rows() {
			start, end := amount(row, t, t.Column(from))*hour, amount(row, t, t.Column(to))*hour
			if start < day && end-start >= 1 && end-start <= longestPeriod {
				g.config.start, g.config.hasStart = start, true
				g.options.period = cmp.Or(g.options.PeriodS, end-start)
			}
			break
		}
	})
}

func (g *gmns) readNodes() error {
	return g.optionalTable("node", [][]string{{"node_id", "id", "node"}}, func(t *table.Table) {
		id, x, y := t.Column("node_id", "id", "node"), t.Column(xNames...), t.Column(yNames...)
		zone, kind, boundary := t.Column("zone_id"), t.Column("node_type"), t.Column("is_boundary")
		control := t.Column("ctrl_type")
		for row := range t.Rows() {
			before := len(g.nodes)
			i := g.node(shortID(row, id))
			n := node{id: g.nodes[i].id, zone: clip(row.OptionalID(zone))}
			px, hasX := row.OptionalNumber(x)
			py, hasY := row.OptionalNumber(y)
			if p := (point{px, py}); hasX && hasY && p.valid() {
				n.position = &p
			}
			label := strings.ToLower(row.Text(kind))
			n.centroid = strings.Contains(label, "centroid")
			n.boundary = label == "external" || !slices.Contains([]string{"", "0", "false"}, strings.ToLower(row.OptionalID(boundary)))
			n.signalised = strings.Contains(strings.ToLower(row.Text(control)), "signal")
			if i == before {
				g.nodes[i] = n
			} else {
				g.count(warning, "repeated_nodes", "rows that repeat a node's id and were passed over", where{t.Name, row.Line})
			}
		}
	})
}

// readLanes counts each link's travel lanes, for links that do not give the number.
func (g *gmns) readLanes() error {
	return g.optionalTable("lane", [][]string{{"link_id", "road_link_id"}}, func(t *table.Table) {
		link, allowed := t.Column("link_id", "road_link_id"), t.Column("allowed_uses")
		for row := range t.Rows() {
			if g.uses.admit(row.Text(allowed)) {
				g.laneCount[row.OptionalID(link)]++
			}
		}
	})
}

// clip shortens a label.
func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), longestID)], "") }
