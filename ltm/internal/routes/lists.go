package routes

// Lists are numbered lists of indices, kept in one array.
type Lists struct{ starts, items []int32 }

// Group makes some lists from the pairs that each adds, in that order. It calls each twice.
func Group(count int, each func(add func(list, item int32))) Lists {
	starts := make([]int32, count+2)
	each(func(list, _ int32) { starts[list+2]++ })
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	items := make([]int32, starts[count+1])
	each(func(list, item int32) {
		items[starts[list+1]] = item
		starts[list+1]++
	})
	return Lists{starts[:count+1], items}
}

// At returns a list. The caller must not change it.
func (l *Lists) At(list int32) []int32 { return l.items[l.starts[list]:l.starts[list+1]] }
