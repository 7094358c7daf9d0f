// Package wire is gRPC's protobuf codec with cheaper buffers. The stock one clears
// a whole mebibyte for each message over 32 KiB, which is the size of a step.
package wire

import (
	"math/bits"
	"sync"

	"google.golang.org/grpc/encoding"
	stock "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
)

// Codec returns the codec. On the wire it is the same as the stock one.
func Codec() encoding.CodecV2 { return codec{encoding.GetCodecV2(stock.Name)} }

type codec struct{ encoding.CodecV2 }

func (c codec) Marshal(value any) (mem.BufferSlice, error) {
	message, ok := value.(proto.Message)
	if !ok {
		return c.CodecV2.Marshal(value)
	}
	buffer := buffers.Get(proto.Size(message))
	data, err := proto.MarshalOptions{UseCachedSize: true}.MarshalAppend((*buffer)[:0], message)
	if err != nil {
		return nil, err
	}
	*buffer = data
	return mem.BufferSlice{mem.NewBuffer(buffer, &buffers)}, nil
}

func (c codec) Unmarshal(data mem.BufferSlice, value any) error {
	message, ok := value.(proto.Message)
	if !ok {
		return c.CodecV2.Unmarshal(data, value)
	}
	buffer := data.MaterializeToBuffer(&buffers)
	defer buffer.Free()
	return proto.Unmarshal(buffer.ReadOnlyData(), message)
}

// A pool has a tier for each power of two up to 4 MiB. It does not clear buffers,
// since both users overwrite all that they take.
type pool [23]sync.Pool

var buffers pool

func tierOf(length int) int { return bits.Len(uint(max(length, 1) - 1)) }

func (p *pool) Get(length int) *[]byte {
	tier := tierOf(length)
	if tier >= len(p) {
		return new(make([]byte, length))
	}
	if buffer, ok := p[tier].Get().(*[]byte); ok {
		*buffer = (*buffer)[:length]
		return buffer
	}
	return new(make([]byte, length, 1<<tier))
}

func (p *pool) Put(buffer *[]byte) {
	if tier := tierOf(cap(*buffer)); tier < len(p) && cap(*buffer) == 1<<tier {
		p[tier].Put(buffer)
	}
}
