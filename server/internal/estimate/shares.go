package estimate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// usualWeight is how many well-measured unknowns an effect's usual variance counts for.
const usualWeight = 0.5

// reshare moves the prior's variance toward the effects that the fit so far has needed,
// by MacKay's evidence rule. The total stays. It keeps the demand of the trials in use.
func (f *fitting) reshare() error {
	variances, total := make([]float64, len(f.prior.effects)), 0.0
	for i, e := range f.prior.effects {
		measured, err := f.measuredUnknowns(e)
		if err != nil {
			return err
		}
		found := e.deviation * floats.Norm(e.of(f.at.unknowns), 2)
		variances[i], total = (found*found+usualWeight*e.usual)/(measured+usualWeight), total+e.usual
	}
	floats.Scale(total/floats.Sum(variances), variances)
	trials := []*trial{f.at}
	if f.best != f.at {
		trials = append(trials, f.best)
	}
	for i := range f.prior.effects {
		e := &f.prior.effects[i]
		factor := math.Sqrt(variances[i]) / e.deviation
		e.deviation *= factor
		for _, t := range trials {
			floats.Scale(1/factor, e.of(t.unknowns))
			t.score()
		}
		for _, l := range f.lessons {
			floats.Scale(factor, e.of(l.cause))
		}
	}
	return nil
}

// measuredUnknowns estimates how many of an effect's unknowns the observations decide:
// the trace of 1 - 1 / (J'J + 1) over them, from one vector of random signs.
func (r *response) measuredUnknowns(e effect) (float64, error) {
	signs, random := make([]float64, r.prior.unknowns), rand.New(rand.NewPCG(uint64(e.first), 0))
	for i := range e.of(signs) {
		signs[e.first+i] = float64(2*random.IntN(2) - 1)
	}
	left, err := r.solve(signs, 0)
	if err != nil {
		return 0, err
	}
	return max(float64(e.end-e.first)-floats.Dot(signs, left), 0), nil
}
