// Package ring keeps the recent part of a sequence of rows that only grows at its end.
package ring

import (
	"sync/atomic"
	"unsafe"

	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// A Ring holds rows of equal width under their numbers in the whole sequence. One
// goroutine may append while others read the rows already there. Drop needs them all
// to stand still.
type Ring[T any] struct {
	width, first int
	end          atomic.Int64
	values       atomic.Pointer[store[T]]
}

type store[T any] struct {
	values []T
	mask   int
}

// New returns an empty ring.
func New[T any](width int) *Ring[T] {
	const rows = 4
	r := &Ring[T]{width: width}
	r.values.Store(&store[T]{make([]T, rows*width), rows - 1})
	return r
}

// A View is the rows [First, End) that a ring held at one moment.
type View[T any] struct {
	First, End  int
	values      []T
	width, mask int
}

// View returns the rows that are there now.
func (r *Ring[T]) View() View[T] {
	end := int(r.end.Load())
	s := r.values.Load()
	return View[T]{r.first, end, s.values, r.width, s.mask}
}

// At returns one value of a row.
func (v *View[T]) At(row, column int) *T { return &v.values[(row&v.mask)*v.width+column] }

// Row returns a row.
func (v *View[T]) Row(row int) []T { return v.values[(row&v.mask)*v.width:][:v.width] }

// Next returns the place of the next row, which may still hold a dropped one. Readers
// see it after Publish.
func (r *Ring[T]) Next() []T {
	v := r.View()
	if v.End-v.First > v.mask {
		grown := View[T]{values: make([]T, 2*len(v.values)), width: v.width, mask: 2*v.mask + 1}
		for row := v.First; row < v.End; row++ {
			copy(grown.Row(row), v.Row(row))
		}
		r.values.Store(&store[T]{grown.values, grown.mask})
		return grown.Row(v.End)
	}
	return v.Row(v.End)
}

// Publish appends the row that Next returned.
func (r *Ring[T]) Publish() { r.end.Add(1) }

// Drop forgets the rows before one.
func (r *Ring[T]) Drop(first int) { r.first = max(r.first, first) }

// Clone returns a shallow copy of the rows.
func (r *Ring[T]) Clone() *Ring[T] {
	c, s := &Ring[T]{width: r.width, first: r.first}, r.values.Load()
	c.end.Store(r.end.Load())
	c.values.Store(&store[T]{make([]T, len(s.values)), s.mask})
	from, to := r.View(), c.View()
	for row := from.First; row < from.End; row++ {
		copy(to.Row(row), from.Row(row))
	}
	return c
}

// Bytes returns the size of the ring itself.
func (r *Ring[T]) Bytes() int64 {
	var value T
	return int64(len(r.values.Load().values)) * int64(unsafe.Sizeof(value))
}

// Header appends the memory that View reads.
func (r *Ring[T]) Header(spans []kernel.Span) []kernel.Span {
	return append(spans, kernel.SpanAt(r), kernel.SpanAt(r.values.Load()))
}

// Span returns the memory of some rows, as far as they lie in one piece.
func (v *View[T]) Span(row, count int) kernel.Span {
	from := (row & v.mask) * v.width
	return kernel.SpanOf(v.values[from:min(from+count*v.width, len(v.values))], 1024)
}
