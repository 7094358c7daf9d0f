package admission

import (
	"bytes"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func ratesRequest(rates []byte) []byte {
	packed := &pb.PackedRates{Intervals: 1, RatesVps: rates, RouteIndices: []uint32{1}}
	return must(proto.Marshal(&pb.IterateRequest{Demand: &pb.DemandUpdate{KeepOthers: true, Demand: &pb.Demand{Packed: packed}}, Action: &pb.IterateRequest_Load{Load: &pb.Outputs{}}}))
}

func TestAMatrixSharesItsRequestsMemory(t *testing.T) {
	wire, request := ratesRequest(bytes.Repeat([]byte{7}, 800)), &pb.IterateRequest{}
	if err := unmarshal(wire, request); err != nil {
		t.Fatal(err)
	}
	clear(wire)
	if rates := request.GetDemand().GetDemand().GetPacked().GetRatesVps(); !bytes.Equal(rates, make([]byte, 800)) {
		t.Errorf("the rates are a copy: %v", rates[:8])
	}
}

func FuzzUnmarshal(f *testing.F) {
	large, small := ratesRequest(bytes.Repeat([]byte{7}, 800)), ratesRequest([]byte{1})
	for _, wire := range [][]byte{large, small, slices.Concat(large, small), slices.Concat(small, large), large[:700]} {
		f.Add(wire)
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		got, want := &pb.IterateRequest{}, &pb.IterateRequest{}
		err, wantErr := unmarshal(bytes.Clone(wire), got), proto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(wire, want)
		if (err == nil) != (wantErr == nil) || err == nil && !proto.Equal(got, want) {
			t.Errorf("got %v, %v; want %v, %v", got, err, want, wantErr)
		}
	})
}
