package client

import (
	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// PackFloats encodes a matrix for a bytes field, such as GradientQuery.RouteTimeWeights.
func PackFloats(values []float64) []byte {
	data := make([]byte, len(values)*floatBytes)
	putFloats(data, values)
	return data
}

// UnpackFloats decodes a matrix from a bytes field, such as Gradient.RatesVps.
func UnpackFloats(data []byte) []float64 { return appendFloats(nil, data) }

func joinGradient(whole, part *linkwavev1.Gradient) *linkwavev1.Gradient {
	if whole == nil {
		whole = &linkwavev1.Gradient{}
	}
	rates := append(whole.GetRatesVps(), part.GetRatesVps()...)
	proto.Merge(whole, part)
	whole.FirstRoute, whole.RatesVps = 0, rates
	return whole
}

func joinMatrix(whole, part *linkwavev1.AssignmentMatrix) *linkwavev1.AssignmentMatrix {
	if whole == nil {
		whole = &linkwavev1.AssignmentMatrix{}
	}
	proto.Merge(whole, part)
	return whole
}
