// Package matrix finds a loading's assignment matrix: the part of the departures of each
// route or pair in each demand interval that passes chosen links in each period.
package matrix

import (
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A Matrix is sparse. Its rows are the periods of one link after another, and its
// columns the demand intervals of one group of routes after another.
type Matrix struct {
	Rows      int
	intervals int
	blocks    []block // by group
}

// A block holds the columns of one group.
type block struct {
	ends   []int32 // by interval: where its entries end
	rows   []int32
	shares []float64
}

// Columns returns the number of columns.
func (m *Matrix) Columns() int { return len(m.blocks) * m.intervals }

// Entries returns the number of values that are not zero.
func (m *Matrix) Entries() (count int) {
	for i := range m.blocks {
		count += len(m.blocks[i].rows)
	}
	return count
}

// Column returns the entries of a column, in order of row.
func (m *Matrix) Column(column int) (rows []int32, shares []float64) {
	b, interval, start := &m.blocks[column/m.intervals], column%m.intervals, int32(0)
	if interval > 0 {
		start = b.ends[interval-1]
	}
	return b.rows[start:b.ends[interval]], b.shares[start:b.ends[interval]]
}

// MulTo sets dst, by row, to the matrix times x.
func (m *Matrix) MulTo(dst, x []float64) {
	clear(dst)
	for group := range m.blocks {
		b, entry := &m.blocks[group], int32(0)
		for interval, end := range b.ends {
			for value := x[group*m.intervals+interval]; entry < end; entry++ {
				dst[b.rows[entry]] += b.shares[entry] * value
			}
		}
	}
}

// MulTransposedTo sets dst, by column, to the transposed matrix times y.
func (m *Matrix) MulTransposedTo(dst, y []float64) {
	for group := range m.blocks {
		b, entry := &m.blocks[group], int32(0)
		for interval, end := range b.ends {
			sum := 0.0
			for ; entry < end; entry++ {
				sum += b.shares[entry] * y[b.rows[entry]]
			}
			dst[group*m.intervals+interval] = sum
		}
	}
}

// ByPair returns each pair's routes and each route's pair, with the pairs in order of
// first appearance.
func ByPair(routes *scenario.Routes) (groups [][]int32, pairs []uint32) {
	positions := map[scenario.Pair]uint32{}
	groups, pairs = [][]int32{}, make([]uint32, routes.Len())
	for route := range pairs {
		position, known := positions[routes.Pair(route)]
		if !known {
			position, groups = uint32(len(groups)), append(groups, nil)
			positions[routes.Pair(route)] = position
		}
		pairs[route], groups[position] = position, append(groups[position], int32(route))
	}
	return groups, pairs
}
