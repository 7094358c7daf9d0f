package inspect

// Travel is Edie's two totals over some links and a period.
type Travel struct {
	Time     float64 // vehicle seconds
	Distance float64 // vehicle metres
}

// Travel returns the totals over some links between each two neighbours of a rising
// list of times. It calls pause often, and stops at its first error.
func (l *Loading) Travel(links []int, times []float64, pause func() error) ([]Travel, error) {
	periods := make([]Travel, len(times)-1)
	for _, link := range links {
		k := l.Link(link)
		covered := k.covered(times[0])
		for i := range periods {
			if err := pause(); err != nil {
				return nil, err
			}
			before := covered
			covered = k.covered(times[i+1])
			periods[i].Time += max(k.timeSpent(times[i], times[i+1]), 0)
			periods[i].Distance += max(covered-before, 0)
		}
	}
	return periods, nil
}

// covered returns the distance that all vehicles have covered, plus a constant.
func (k *Link) covered(t float64) float64 {
	if k.road == nil {
		return k.entry.At(t) * k.length
	}
	return k.Profile(t).snapshot.Area()
}

// timeSpent integrates the vehicles on the link: those that free flow would still
// have on it, and the queue.
func (k *Link) timeSpent(from, to float64) (time float64) {
	switch {
	case k.road != nil:
		return k.entry.Integral(from, to) - k.arrivals.Integral(from, to) + k.queue.Integral(from, to)
	case k.streams == nil:
		return (k.entry.At(to) - k.entry.At(from)) * k.length / k.freeSpeed
	}
	for _, s := range k.streams {
		time += (s.Counts.At(to) - s.Counts.At(from)) * k.length / s.Speed
	}
	return time
}
