// Package gmns reads the tables of the General Modeling Network Specification, and
// those that DTALite, Path4GMNS, osm2gmns and AequilibraE write in its manner.
package gmns

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A reader holds what one GMNS table hands on to the next.
type reader struct {
	*draft.Draft
	config    config
	uses      uses
	shapes    map[string][]draft.Point // by geometry id
	laneCount map[string]float64       // by link id, from lane.csv
	// byID has the links of each of the user's ids. That of a link left out has none.
	byID      map[string][]*draft.Link
	perLane   bool
	timeSets  map[string]draft.Window
	movements map[string]*movement
	turns     map[*draft.Link][]*movement // by approach
}

// config is what config.csv and settings.csv say.
type config struct {
	length, speed draft.Claim
	shortLength   draft.Unit
	inMetres      bool    // the coordinates are
	start         float64 // time of day, where hasStart
	hasStart      bool
}

// Read fills in a draft from a table of links and the tables beside it.
func Read(d *draft.Draft, network *draft.File) error {
	g := &reader{
		Draft: d, shapes: map[string][]draft.Point{}, laneCount: map[string]float64{}, byID: map[string][]*draft.Link{},
		timeSets: map[string]draft.Window{}, movements: map[string]*movement{}, turns: map[*draft.Link][]*movement{},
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

func (g *reader) readConfig() error {
	anyColumn := [][]string{{"long_length", "speed", "short_length", "crs", "dataset_name", "version_number"}}
	return g.OptionalTable("config", anyColumn, func(t *table.Table) {
		rows := 0
		for row := range t.Rows() {
			declared := func(q *draft.Quantity, column string) draft.Claim {
				text := row.Text(t.Column(column))
				u, ok := q.Parse(text)
				if !ok && text != "" {
					g.Note(draft.Warning, q.Name+"_unit", "%s: %s %.40q is not a known unit; set it with --%s-unit", t.Name, column, text, q.Name)
				}
				return draft.Stated(u, t.Name)
			}
			g.config.length, g.config.speed = declared(draft.Lengths, "long_length"), declared(draft.Speeds, "speed")
			g.config.shortLength, _ = draft.Lengths.Parse(row.Text(t.Column("short_length")))
			g.config.inMetres = metricCRS.MatchString(row.OptionalID(t.Column("crs")))
			g.Name = draft.Clip(row.Text(t.Column("dataset_name")))
			// A row of remarks may stand above the values.
			if rows++; rows == 3 || g.config.length.Made() || g.config.speed.Made() {
				break
			}
		}
	})
}

// readSettings takes the demand's period from TAPLite's settings.csv. Other programs
// keep other things under that name.
func (g *reader) readSettings() error {
	const from, to = "demand_period_starting_hours", "demand_period_ending_hours"
	f, required := draft.First(g.Folder.Tables("settings")), [][]string{{from}, {to}}
	if f == nil {
		return nil
	}
	if _, err := table.Read(f.Name, f.Data[:min(len(f.Data), 1<<16)], g.Options.Table(required)); err != nil {
		return nil
	}
	return g.WithTable(f, 0, required, func(t *table.Table) {
		for row := range t.Rows() {
			start, end := draft.Amount(row, t, t.Column(from))*draft.Hour, draft.Amount(row, t, t.Column(to))*draft.Hour
			if start < draft.Day && end-start >= 1 && end-start <= draft.LongestPeriod {
				g.config.start, g.config.hasStart = start, true
				g.Options.Period = cmp.Or(g.Options.PeriodS, end-start)
			}
			break
		}
	})
}

func (g *reader) readNodes() error {
	return g.OptionalTable("node", [][]string{{"node_id", "id", "node"}}, func(t *table.Table) {
		id, x, y := t.Column("node_id", "id", "node"), t.Column(draft.XNames...), t.Column(draft.YNames...)
		zone, kind, boundary := t.Column("zone_id"), t.Column("node_type"), t.Column("is_boundary")
		control := t.Column("ctrl_type")
		for row := range t.Rows() {
			before := len(g.Nodes)
			i := g.Node(draft.ShortID(row, id))
			n := draft.Node{ID: g.Nodes[i].ID, Zone: draft.Clip(row.OptionalID(zone))}
			px, hasX := row.OptionalNumber(x)
			py, hasY := row.OptionalNumber(y)
			if p := (draft.Point{X: px, Y: py}); hasX && hasY && p.Valid() {
				n.Position = &p
			}
			label := strings.ToLower(row.Text(kind))
			n.Centroid = strings.Contains(label, "centroid")
			n.Boundary = label == "external" || !slices.Contains([]string{"", "0", "false"}, strings.ToLower(row.OptionalID(boundary)))
			n.Signalised = strings.Contains(strings.ToLower(row.Text(control)), "signal")
			if i == before {
				g.Nodes[i] = n
			} else {
				g.Count(draft.Warning, "repeated_nodes", "rows that repeat a node's id and were passed over", draft.RowAt(t, row))
			}
		}
	})
}

// readLanes counts each link's travel lanes, for links that do not give the number.
func (g *reader) readLanes() error {
	return g.OptionalTable("lane", [][]string{{"link_id", "road_link_id"}}, func(t *table.Table) {
		link, allowed := t.Column("link_id", "road_link_id"), t.Column("allowed_uses")
		for row := range t.Rows() {
			if g.uses.admit(row.Text(allowed)) {
				g.laneCount[row.OptionalID(link)]++
			}
		}
	})
}
