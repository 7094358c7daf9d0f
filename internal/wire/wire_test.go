package wire

import (
	"bytes"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

func TestReusedBuffersHoldOnlyTheirMessage(t *testing.T) {
	for fill, size := range []int{60_000, 0, 33_000, 1, 65_532, 5 << 20, 1020, 40_000} {
		message := wrapperspb.Bytes(bytes.Repeat([]byte{byte(fill)}, size))
		want, _ := proto.Marshal(message)
		data, err := Codec().Marshal(message)
		if err != nil || !bytes.Equal(data.Materialize(), want) {
			t.Fatalf("%d bytes are encoded wrongly: %v", size, err)
		}
		data.Free()
		var got wrapperspb.BytesValue
		frames := mem.BufferSlice{mem.SliceBuffer(want[:len(want)/2]), mem.SliceBuffer(want[len(want)/2:])}
		if err := Codec().Unmarshal(frames, &got); err != nil || !proto.Equal(&got, message) {
			t.Fatalf("%d bytes are decoded wrongly: %v", size, err)
		}
	}
}
