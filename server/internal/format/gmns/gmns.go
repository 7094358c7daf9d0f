// Package gmns reads the tables of the General Modeling Network Specification, and
// those that DTALite, Path4GMNS, osm2gmns and AequilibraE write in its manner.
package gmns

import (
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/demand"
	"github.com/linkwave/linkwave/server/internal/format/draft"
	"github.com/linkwave/linkwave/server/internal/format/settings"
)

// A reader holds what one GMNS table hands on to the next.
type reader struct {
	*draft.Draft
	config   config
	settings *settings.Settings
	demand   *demand.Demand
	uses     *uses
	shapes   map[string][]draft.Point // by geometry id
	// laneCount is from lane.csv, by link id.
	laneCount map[string]float64
	// byID has the links of each of the user's ids. That of a link left out has none.
	byID    map[string][]*draft.Link
	rows    map[*draft.Link]*linkRow
	perLane bool

	timeSets  map[string]draft.Window
	timedRows []timedRow
	movements []*movement
}

// config is what config.csv says.
type config struct {
	length, speed draft.Claim
	shortLength   draft.Unit
	inMetres      bool // the coordinates are
	inCents       bool // the tolls are
}

// Read fills in a draft from a table of links and the tables beside it.
func Read(d *draft.Draft, network *draft.File) error {
	g := &reader{
		Draft: d, demand: demand.New(d), shapes: map[string][]draft.Point{}, laneCount: map[string]float64{},
		byID: map[string][]*draft.Link{}, rows: map[*draft.Link]*linkRow{}, timeSets: map[string]draft.Window{},
	}
	network.Read = true // so that it is taken for no other table
	for _, step := range []func() error{
		g.readConfig, g.readUses, g.readDemand, g.readNodes, g.readGeometry, g.readTimeSets,
		func() error { return g.readLinks(network) },
		g.findZones, g.addDemand, g.readMovements, g.applyTimes,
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
	return g.SpareTable("config", anyColumn, func(t *table.Table) {
		rows := 0
		for row := range t.Rows() {
			g.config.length = g.StatedUnit(draft.Lengths, row.Text(t.Column("long_length")), t.Name)
			g.config.speed = g.StatedUnit(draft.Speeds, row.Text(t.Column("speed")), t.Name)
			g.config.shortLength, _ = draft.Lengths.Parse(row.Text(t.Column("short_length")))
			g.config.inMetres = metricCRS.MatchString(row.OptionalID(t.Column("crs")))
			g.config.inCents = strings.Contains(strings.ToLower(row.Text(t.Column("currency"))), "cent")
			g.Name = draft.Clip(row.Text(t.Column("dataset_name")))
			// A row of remarks may stand above the values.
			rows++
			if rows == 3 || g.config.length.Made() || g.config.speed.Made() {
				break
			}
		}
	})
}

// every returns a column if all its cells that are not blank pass a test, and else
// Absent, which leaves it to be named as unread.
func every(t *table.Table, c table.Column, test func(cell string) bool) table.Column {
	if c == table.Absent {
		return c
	}
	for row := range t.Rows() {
		if cell := table.CleanID(row.Peek(c)); cell != "" && !test(cell) {
			return table.Absent
		}
	}
	return c
}

// amounts is for a column that other programs fill with words, or with -1 for none.
func amounts(t *table.Table, c table.Column) table.Column {
	return every(t, c, func(cell string) bool {
		value, problem := table.ParseNumber(cell, func() byte { return '.' })
		return problem == "" && value >= 0 && value <= draft.Largest || slices.Contains([]string{"na", "none", ""}, table.Key(cell))
	})
}
