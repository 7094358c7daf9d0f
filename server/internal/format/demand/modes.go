package demand

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A Mode is a kind of traffic that the files name.
type Mode struct {
	// Names are all that it is called. The first is its id.
	Names []string
	// These are 0 where the files give none. The speed is in the unit of the links' own.
	PCE, ValueOfTime, MaxSpeed, SpeedFactor float64

	class int
}

// Values of Mode.class that are no index.
const (
	undecided = -1
	offRoad   = -2
)

// MostModes bounds the modes of a folder.
const MostModes = 64

// A Family is modes that are treated alike where the files say nothing else.
type Family int

// The families, in the order in which a name is tried for them.
const (
	NoVehicle Family = iota
	Heavy
	SpecialCar // such as a car pool
	Car
	Unknown
)

// Words lists the words that mark each family, as [table.Key] leaves them.
var Words = [Unknown][]string{
	NoVehicle: strings.Fields("walk walking pedestrian ped foot w bike bicycle cycle cycling biking b transit pt publictransport " +
		"rail railway metro subway tram train ferry aeroway"),
	Heavy:      strings.Fields("truck trucks trk hgv hdv lorry freight sut mut heavy bus coach"),
	SpecialCar: strings.Fields("hov hov2 hov3 sr2 sr3 carpool taxi tnc ev cav av van lgv motorcycle"),
	Car: strings.Fields("auto autos automobile car cars sov da drive driving motor motorized motorised motorvehicle " +
		"vehicle passenger passengercar pc a c p"),
}

// Family goes by the mode's names. A letter counts only where no word does.
func (m *Mode) Family() Family {
	for _, letters := range []bool{false, true} {
		for family, words := range Words {
			for _, name := range m.Names {
				marks := func(word string) bool { return len(word) == 1 == letters && slices.Contains(words, word) }
				if marks(table.Key(name)) || !letters && slices.ContainsFunc(draft.Words(name), marks) {
					return Family(family)
				}
			}
		}
	}
	return Unknown
}

// Define adds a mode that the settings describe. It returns false if there are too many.
func (x *Demand) Define(m Mode) bool {
	if len(x.modes) >= MostModes {
		return false
	}
	m.class = undecided
	x.modes = append(x.modes, &m)
	for _, name := range m.Names {
		if x.byName[table.Key(name)] == nil {
			x.byName[table.Key(name)] = &m
		}
	}
	return true
}

// ModeNames returns the names of all modes, those without trips too.
func (x *Demand) ModeNames() []string { return slices.Collect(maps.Keys(x.byName)) }

// Classes returns the mode of each of the draft's classes.
func (x *Demand) Classes() []*Mode { return x.classes }

// mode returns the mode of a name, which becomes a class if it is a road vehicle. No
// name, and any undefined name for a car, is the first mode of cars. It returns nil
// if there are too many.
func (x *Demand) mode(name string, at draft.Where) *Mode {
	key := table.Key(name)
	m := x.byName[key]
	if m == nil {
		m = &Mode{Names: []string{cmp.Or(name, "car")}, class: undecided}
		i := slices.IndexFunc(x.modes, func(m *Mode) bool { return m.Family() == Car })
		if i < 0 && key == "" {
			i = slices.IndexFunc(x.modes, func(m *Mode) bool { return m.Family() == Unknown })
		}
		switch {
		case m.Family() == Car && i >= 0:
			m = x.modes[i]
		case len(x.modes) >= MostModes:
			return nil
		default:
			x.modes = append(x.modes, m)
		}
		x.byName[key] = m
	}
	if m.class == undecided {
		x.makeClass(m, at)
	}
	return m
}

func (x *Demand) makeClass(m *Mode, at draft.Where) {
	d, family := x.draft, m.Family()
	asked := slices.ContainsFunc(d.Options.Uses, func(use string) bool { return x.byName[table.Key(use)] == m })
	if family == NoVehicle && !asked {
		m.class = offRoad
		return
	}
	if defined := x.PCEs[table.Key(m.Names[0])]; defined >= 0.01 {
		m.PCE = cmp.Or(m.PCE, defined)
	}
	pce := cmp.Or(m.PCE, 1)
	switch {
	case m.PCE > 0:
	case family == Heavy:
		pce = 2
		d.Note(draft.Assumed, "default_pce", "a vehicle of the mode %.40q counts as 2 cars, as no file gives its pce", m.Names[0])
	case family == Unknown:
		d.Count(draft.Warning, "unknown_modes", "modes of no known kind, each taken for a class of cars", at)
	}
	m.class = d.Class(m.Names[0], pce)
	if m.class == len(x.classes) {
		x.classes = append(x.classes, m)
		c := d.Classes[m.class]
		c.ValueOfTimePerH, c.MaxSpeedMps, c.SpeedFactor = m.ValueOfTime, m.MaxSpeed, m.SpeedFactor
	}
}

// dropClasses takes back all but the first classes, as a broken file made the others.
func (x *Demand) dropClasses(kept int) {
	for _, m := range x.classes[kept:] {
		m.class = undecided
	}
	x.classes, x.draft.Classes = x.classes[:kept], x.draft.Classes[:kept]
}
