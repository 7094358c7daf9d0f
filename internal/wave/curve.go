package wave

import (
	"math"
)

// A Point is a corner of a Curve.
type Point struct {
	X, Y float64
}

// A Curve is a piecewise linear function through at least one point, in order of
// rising X. It is constant before its first point and after its last.
type Curve []Point

// Last returns the curve's last point.
func (c Curve) Last() Point { return c[len(c)-1] }

// After returns the index of the first point beyond x, or len(c) if there is none.
func (c Curve) After(x float64) int {
	low, high := 0, len(c)
	for low < high {
		if middle := (low + high) / 2; c[middle].X > x {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}

// At returns the curve's value at x.
func (c Curve) At(x float64) float64 { return c.before(c.After(x), x) }

// before returns the value at an x on the piece that ends at point i.
func (c Curve) before(i int, x float64) float64 {
	if i == 0 {
		return c[0].Y
	}
	return c[i-1].Y + c.slopeBefore(i)*(x-c[i-1].X)
}

func (c Curve) slopeBefore(i int) float64 {
	if i == 0 || i == len(c) {
		return 0
	}
	return (c[i].Y - c[i-1].Y) / (c[i].X - c[i-1].X)
}

// Slope returns the slope just after x.
func (c Curve) Slope(x float64) float64 { return c.slopeBefore(c.After(x)) }

// Integral returns the area under the curve over [from, to].
func (c Curve) Integral(from, to float64) float64 {
	i := c.After(from)
	area, previous := 0.0, Point{from, c.before(i, from)}
	for ; i < len(c) && c[i].X < to; i++ {
		area += (c[i].X - previous.X) * (c[i].Y + previous.Y) / 2
		previous = c[i]
	}
	return area + (to-previous.X)*(c.before(i, to)+previous.Y)/2
}

// Lowest returns the least value of c(x) - slope*(x - origin) over [from, to], and
// the last x that gives it.
func (c Curve) Lowest(from, to, slope, origin float64) (value, x float64) {
	i := c.After(from)
	value, x = c.before(i, from)-slope*(from-origin), from
	for ; i < len(c) && c[i].X < to; i++ {
		if v := c[i].Y - slope*(c[i].X-origin); v <= value {
			value, x = v, c[i].X
		}
	}
	if v := c.before(i, to) - slope*(to-origin); v <= value {
		value, x = v, to
	}
	return value, x
}

// Append adds a point, and like the built-in may reuse c's memory. It drops the
// point before if that lies on the way to within rounding, and ignores a point that
// is not beyond the last.
func (c Curve) Append(x, y float64) Curve {
	const rounding = 1e-15
	n := len(c)
	if n > 0 && x <= c[n-1].X {
		return c
	}
	if n > 1 {
		a, b := c[n-2], c[n-1]
		if math.Abs(a.Y+(y-a.Y)*((b.X-a.X)/(x-a.X))-b.Y) <= rounding*math.Abs(b.Y) {
			c = c[:n-1]
		}
	}
	return append(c, Point{x, y})
}
