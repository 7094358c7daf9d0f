package server

import (
	"math"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/reflect/protopath"
)

func TestNoExtremeNumberBreaksALoading(t *testing.T) {
	r := newRig(t, fuzzLimits)
	var paths []string
	eachNumber(withTrucks(everyFeature()), func(path protopath.Path, number float64) float64 {
		paths = append(paths, path[1:].String())
		return number
	})
	for position, path := range paths {
		t.Run(path, func(t *testing.T) {
			for _, number := range []float64{0, -1, 5e-324, 1e-14, 1e15, math.Inf(1), math.NaN()} {
				t.Log(number)
				output, err := readAll(r.Load(fuzzContext(t), withNumbers(withTrucks(everyFeature()), map[int]float64{position: number})))
				wantSound(t, output, err)
				if !(number <= 1e15) {
					wantStatus(t, err, codes.InvalidArgument)
				}
			}
		})
	}
}
