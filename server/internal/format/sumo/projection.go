package sumo

import (
	"math"
	"math/cmplx"
	"strings"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// A location says how a network's metres came from longitudes and latitudes.
type location struct {
	offset     draft.Point // added after projecting
	projection string      // in PROJ's notation, or "!" for none
}

func readLocation(e *element) (l location) {
	if offset := e.points("netOffset"); len(offset) > 0 {
		l.offset = offset[0]
	}
	l.projection = e.text("projParameter")
	return l
}

// A mercator is a transverse Mercator projection of the WGS 84 ellipsoid.
type mercator struct {
	meridian, scale float64     // degrees; on the meridian
	origin          draft.Point // of the meridian at the equator
}

// mercatorOf knows UTM, which is netconvert's default, and its general form.
func mercatorOf(projection string) (m mercator, ok bool) {
	given := map[string]string{}
	for word := range strings.FieldsSeq(projection) {
		key, value, _ := strings.Cut(strings.TrimPrefix(word, "+"), "=")
		given[key] = value
	}
	ok = true
	number := func(key string, fallback float64) float64 {
		text, isGiven := given[key]
		if !isGiven {
			return fallback
		}
		delete(given, key)
		value, isNumber := parseNumber(text)
		ok = ok && isNumber
		return value
	}
	switch given["proj"] {
	case "utm":
		m = mercator{6*number("zone", math.NaN()) - 183, 0.9996, draft.Point{X: 500e3}}
		if _, south := given["south"]; south {
			m.origin.Y = 10000e3
		}
	case "tmerc":
		m = mercator{number("lon_0", 0), number("k", number("k_0", 1)), draft.Point{X: number("x_0", 0), Y: number("y_0", 0)}}
		m.origin.Y -= m.scale * meridianArc(number("lat_0", 0)*math.Pi/180)
	default:
		return m, false
	}
	for key, value := range given {
		ok = ok && (understood[key] || understood[key+"="+value])
	}
	return m, ok && math.Abs(m.meridian) <= 180 && m.scale > 0.9 && m.scale < 1.1
}

// These ellipsoids and datums lie within about 2 m of WGS 84.
var understood = setOf("proj south no_defs type units=m ellps=WGS84 ellps=GRS80 datum=WGS84 datum=NAD83 towgs84=0,0,0 towgs84=0,0,0,0,0,0,0")

const (
	thirdFlattening  = 1 / (2*298.257223563 - 1)
	rectifyingRadius = 6378137 / (1 + thirdFlattening) * (1 + thirdFlattening*thirdFlattening/4)
)

// meridianArc is the distance from the equator, by Helmert's series.
func meridianArc(latitude float64) float64 {
	const n = thirdFlattening
	return rectifyingRadius * (latitude - (3*n/2-9*n*n*n/16)*math.Sin(2*latitude) + 15*n*n/16*math.Sin(4*latitude) - 35*n*n*n/48*math.Sin(6*latitude))
}

// degrees inverts the projection by Krüger's series, to a millimetre.
func (m mercator) degrees(p draft.Point) draft.Point {
	const n = thirdFlattening
	plane := complex((p.Y-m.origin.Y)/(m.scale*rectifyingRadius), (p.X-m.origin.X)/(m.scale*rectifyingRadius))
	sphere := plane - (n/2-2*n*n/3+37*n*n*n/96)*cmplx.Sin(2*plane) - (n*n/48+n*n*n/15)*cmplx.Sin(4*plane) - 17*n*n*n/480*cmplx.Sin(6*plane)
	conformal := math.Asin(math.Sin(real(sphere)) / math.Cosh(imag(sphere)))
	latitude := conformal + (2*n-2*n*n/3-2*n*n*n)*math.Sin(2*conformal) + (7*n*n/3-8*n*n*n/5)*math.Sin(4*conformal) + 56*n*n*n/15*math.Sin(6*conformal)
	longitude := m.meridian + math.Atan2(math.Sinh(imag(sphere)), math.Cos(real(sphere)))*180/math.Pi
	return draft.Point{X: math.Round(math.Remainder(longitude, 360)*1e7) / 1e7, Y: math.Round(latitude*180/math.Pi*1e7) / 1e7}
}

// project turns every position into degrees, where the projection is known.
func (l location) project(d *draft.Draft) {
	d.Coordinates = pb.Coordinates_COORDINATES_METRES
	if l.projection == "" || l.projection == "!" {
		return
	}
	var points []*draft.Point
	for _, n := range d.Nodes {
		if n.Position != nil {
			points = append(points, n.Position)
		}
	}
	for _, link := range d.Links {
		for i := range link.Shape {
			points = append(points, &link.Shape[i])
		}
	}
	m, known := mercatorOf(l.projection)
	m.origin = draft.Point{X: m.origin.X + l.offset.X, Y: m.origin.Y + l.offset.Y}
	for _, p := range points {
		known = known && math.Abs(p.X-m.origin.X) < 3000e3 && math.Abs(p.Y-m.origin.Y) < 10000e3
	}
	if !known {
		d.Note(draft.Assumed, "projection", "positions stay in the network's metres, as the projection %.200q is no transverse Mercator of WGS 84 that holds them", l.projection)
		return
	}
	d.Coordinates = pb.Coordinates_COORDINATES_DEGREES
	for _, p := range points {
		*p = m.degrees(*p)
	}
}
