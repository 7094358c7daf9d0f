package routing

// A heap yields the entry with the least time first.
type heap []entry

type entry struct {
	time float64
	item int32
}

func (h *heap) push(e entry) {
	*h = append(*h, e)
	h.raise(len(*h)-1, e)
}

func (h heap) raise(i int, e entry) {
	for ; i > 0 && e.time < h[(i-1)/2].time; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

// pop sinks the hole to a leaf before filling it, which takes one comparison a level.
func (h *heap) pop() entry {
	all, size := *h, len(*h)-1
	top, hole := all[0], 0
	for child := 1; child < size; child = 2*hole + 1 {
		right := 0
		if all[child+1].time < all[child].time {
			right = 1
		}
		all[hole], hole = all[child+right], child+right
	}
	all.raise(hole, all[size])
	*h = all[:size]
	return top
}
