package sumo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// idle holds what cannot change a loading: drawing, outputs, the source's bookkeeping, and
// detail within a lane or a junction. A note on junctions speaks of right of way.
var idle = setOf(`param poly poi location neigh stopOffset request roundabout conflict crossing
	edgeData laneData inductionLoop e1Detector instantInductionLoop laneAreaDetector e2Detector entryExitDetector e3Detector
	step-length ignore-route-errors route-steps threads xml-validation
	routeProbe vTypeProbe timedEvent busStop trainStop containerStop parkingArea chargingStation
	@color @name @shape @outlineShape @customShape @width @height @spreadType @z @radius @fringe @fill @center @rightOfWay
	@guiShape @imgFile @osgFile @emissionClass @personCapacity @containerCapacity @line @group @personNumber
	@departLane @departPos @departSpeed @departPosLat @arrivalLane @arrivalPos @arrivalSpeed @arrivalPosLat @speedDev
	edge@priority edge@length edge@distance edge@bidi lane@type lane@acceleration lane@endOffset lane@changeLeft lane@changeRight
	type@id type@priority type@numLanes type@speed type@allow type@disallow type@oneway type@discard type@sidewalkWidth type@bikeLaneWidth
	junction@incLanes junction@intLanes location@convBoundary location@origBoundary
	connection@via connection@state connection@contPos connection@keepClear connection@visibility connection@speed connection@length
	connection@uncontrolled connection@pass connection@linkIndex2 connection@indirect connection@type
	phase@minDur phase@maxDur route@cost route@exitTimes routeDistribution@last vehicle@fromTaz vehicle@toTaz vehicle@arrival`)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// A part is an element, or one of its attributes.
type part struct{ element, attribute string }

// unread counts the parts of a file that no reader asked for.
type unread map[part]int

func (u *unread) add(e *element) {
	if *u == nil {
		*u = unread{}
	}
	if !e.read {
		(*u)[part{element: e.name}]++
		return
	}
	for _, a := range e.attributes {
		if !a.read && a.value != "" {
			(*u)[part{e.name, a.name}]++
		}
	}
	for _, child := range e.children {
		u.add(child)
	}
}

func (p part) isIdle() bool {
	if p.attribute == "" {
		return idle[p.element]
	}
	return idle["@"+p.attribute] || idle[p.element+"@"+p.attribute]
}

func (p part) String() string {
	return "<" + strings.TrimSpace(fmt.Sprintf("%.40s %.40s", p.element, p.attribute)) + ">"
}

func (u unread) note(d *draft.Draft, file string) {
	var weighty, others []string
	for p, count := range u {
		switch {
		case p.isIdle():
			others = append(others, p.String())
		case p.attribute == "":
			weighty = append(weighty, fmt.Sprintf("%v (%s)", p, draft.Figure(float64(count))))
		default:
			weighty = append(weighty, p.String())
		}
	}
	slices.Sort(weighty)
	slices.Sort(others)
	d.NoteUnread(file, "elements and attributes", weighty, others)
}
