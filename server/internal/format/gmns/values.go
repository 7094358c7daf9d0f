package gmns

import (
	"cmp"
	"math"
	"regexp"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// readValues reads a row's numbers, for the link and for its other direction.
func (g *reader) readValues(l *draft.Link, row table.Row, t *table.Table, c *linkColumns) *linkRow {
	r := &linkRow{linkCapacity: draft.Amount(row, t, c.linkCapacity), stated: statedValues{math.NaN(), math.NaN(), math.NaN()}}
	r.twin.length, r.twin.speed = draft.Amount(row, t, c.length.twin)*c.length.twinUnit.SI, draft.Amount(row, t, c.speed.twin)*c.speed.twinUnit.SI
	l.Length, r.stated.length = c.length.read(row, t, c.length.column)
	l.Speed, l.Time, l.Capacity, l.Lanes = math.NaN(), math.NaN(), math.NaN(), cmp.Or(g.laneCount[l.ID], math.NaN())
	take := func(l *draft.Link, stated *statedValues, s side) {
		if bare, si := c.speed.read(row, t, s.speed); bare > 0 || si > 0 {
			l.Speed, stated.speed = bare, si
		}
		if bare, si := c.time.read(row, t, s.time); bare > 0 || si > 0 {
			l.Time, stated.time = bare, si
		}
		l.Capacity, l.Lanes = draft.Or(capacityIn(row, t, s.capacity), l.Capacity), draft.Or(draft.Amount(row, t, s.lanes), l.Lanes)
		if toll := draft.Amount(row, t, s.toll); draft.Known(toll) {
			l.Tolls = g.tollsOf(toll, row, t, c)
		}
	}
	l.Tolls = g.tollsOf(0, row, t, c)
	take(l, &r.stated, c.both)
	back := *l
	r.back, r.statedBack = &back, r.stated
	take(l, &r.stated, c.forward)
	take(r.back, &r.statedBack, c.backward)
	hasBack := c.backward.exists() && (back.Capacity > 0 || back.Lanes > 0 || !draft.Known(back.Capacity) && !draft.Known(back.Lanes) && back.Speed > 0)
	// A direction without values of its own has the other's.
	if c.forward.exists() {
		back.Speed, back.Time = draft.Or(back.Speed, l.Speed), draft.Or(back.Time, l.Time)
		back.Capacity, back.Lanes = draft.Or(back.Capacity, l.Capacity), draft.Or(back.Lanes, l.Lanes)
	}
	r.way, r.backwards = c.direction.read(row, hasBack)
	return r
}

var flowUnit = regexp.MustCompile(`^((v|veh|vehicles|pcu|pc)(p|per)?(h|hr|hour))$`)

// capacityIn reads a capacity, which may end in a unit for vehicles an hour.
func capacityIn(row table.Row, t *table.Table, c table.Column) float64 {
	if value, unit, _ := row.Measure(c); flowUnit.MatchString(table.Key(unit)) && value >= 0 && value <= draft.Largest {
		return value
	}
	return draft.Amount(row, t, c)
}

// tollsOf returns a toll for all, or one for each class where some have their own.
func (g *reader) tollsOf(common float64, row table.Row, t *table.Table, c *linkColumns) (tolls []draft.Toll) {
	differ := false
	for class, column := range c.classTolls {
		toll := draft.Or(draft.Amount(row, t, column), common)
		differ = differ || toll != common
		if toll > 0 {
			tolls = append(tolls, draft.Toll{Amount: toll, Class: class})
		}
	}
	switch {
	case differ:
		return tolls
	case common > 0:
		return []draft.Toll{{Amount: common, Class: draft.AllClasses}}
	}
	return nil
}
