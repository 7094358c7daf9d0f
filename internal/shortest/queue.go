package shortest

// A Queue is a heap that yields the entry with the least cost first.
type Queue []Entry

// An Entry is a vertex or label, and the cost of reaching it.
type Entry struct {
	Cost float64
	Item int32
}

// Push adds an item.
func (q *Queue) Push(cost float64, item int32) {
	e := Entry{cost, item}
	*q = append(*q, e)
	q.raise(len(*q)-1, e)
}

func (q Queue) raise(i int, e Entry) {
	for ; i > 0 && e.Cost < q[(i-1)/2].Cost; i = (i - 1) / 2 {
		q[i] = q[(i-1)/2]
	}
	q[i] = e
}

// Pop removes the cheapest entry. It sinks the hole to a leaf before filling it,
// which takes one comparison a level.
func (q *Queue) Pop() Entry {
	all, size := *q, len(*q)-1
	top, hole := all[0], 0
	for child := 1; child < size; child = 2*hole + 1 {
		right := 0
		if all[child+1].Cost < all[child].Cost {
			right = 1
		}
		all[hole], hole = all[child+right], child+right
	}
	all.raise(hole, all[size])
	*q = all[:size]
	return top
}
