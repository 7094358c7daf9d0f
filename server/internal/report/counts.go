package report

import (
	"math"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// goodGEH is the usual bound for a modelled flow that matches its count.
const goodGEH = 5

// A fit sets observed counts against the loading's. Flows are in veh/h.
type fit struct {
	Link     []int     `json:"link"`
	Start    []float64 `json:"start"`
	End      []float64 `json:"end"`
	Observed []float32 `json:"observed"`
	Modelled []float32 `json:"modelled"`
	GEH      []float32 `json:"geh"`

	Good float64 `json:"good"` // the share with a GEH under goodGEH
	RMSE float64 `json:"rmse"`
	// These are left out where they are undefined.
	Ratio    *float64 `json:"ratio,omitempty"`    // of all vehicles modelled to all observed
	RSquared *float64 `json:"rSquared,omitempty"` // about the line modelled = observed
}

func describeFit(counts []outcome.Count) *fit {
	if len(counts) == 0 {
		return nil
	}
	f, n := &fit{}, float64(len(counts))
	var good, squaredError, meanFlow, allObserved, allModelled float64
	for _, c := range counts {
		observed, modelled := c.Hourly()
		f.Link, f.Start, f.End = append(f.Link, c.Link), append(f.Start, c.Start), append(f.End, c.End)
		f.Observed, f.Modelled = append(f.Observed, single(observed)), append(f.Modelled, single(modelled))
		f.GEH = append(f.GEH, single(c.GEH()))
		if c.GEH() < goodGEH {
			good++
		}
		squaredError += (modelled - observed) * (modelled - observed)
		meanFlow += observed / n
		allObserved, allModelled = allObserved+c.Observed, allModelled+c.Modelled
	}
	var spread float64
	for _, c := range counts {
		observed, _ := c.Hourly()
		spread += (observed - meanFlow) * (observed - meanFlow)
	}
	f.Good, f.RMSE = good/n, math.Sqrt(squaredError/n)
	const noticeable = 1e-9
	if allObserved > noticeable {
		f.Ratio = new(allModelled / allObserved)
	}
	if spread > noticeable {
		f.RSquared = new(1 - squaredError/spread)
	}
	return f
}
