package admission

import (
	"bytes"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// A codec is gRPC's protobuf codec, but gives an envelope bytes that it may keep.
// An optimizer's matrix of rates is then copied once, not twice.
type codec struct{ encoding.CodecV2 }

func (c codec) Unmarshal(data mem.BufferSlice, message any) error {
	e, ok := message.(*envelope)
	if !ok {
		return c.CodecV2.Unmarshal(data, message)
	}
	frames := make([][]byte, len(data))
	for i, frame := range data {
		frames[i] = frame.ReadOnlyData()
	}
	e.open(bytes.Join(frames, nil))
	return nil
}

// unmarshal decodes a message, and takes wire for its own. Where one field of
// bytes is nearly all of it, that field shares wire's memory.
func unmarshal(wire []byte, message proto.Message) error {
	path, bulk := hideBulk(wire, message.ProtoReflect().Descriptor())
	if err := (proto.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(wire, message); err != nil || bulk == nil {
		return err
	}
	holder := message.ProtoReflect()
	for _, field := range path[:len(path)-1] {
		holder = holder.Mutable(field).Message()
	}
	holder.Set(path[len(path)-1], protoreflect.ValueOfBytes(bulk))
	return nil
}

// hideBulk finds such a field, and gives it a number that the decoder skips.
func hideBulk(wire []byte, message protoreflect.MessageDescriptor) (path []protoreflect.FieldDescriptor, bulk []byte) {
	const unused protowire.Number = 15 // the last whose tag is one byte
	number, tag, content := dominantField(wire)
	field := message.Fields().ByNumber(number)
	switch {
	case field == nil || field.Cardinality() == protoreflect.Repeated || field.ContainingOneof() != nil:
	case field.Kind() == protoreflect.MessageKind:
		path, bulk = hideBulk(content, field.Message())
	case field.Kind() == protoreflect.BytesKind && len(tag) == 1 && message.Fields().ByNumber(unused) == nil:
		tag[0], bulk = byte(protowire.EncodeTag(unused, protowire.BytesType)), content
	}
	return append([]protoreflect.FieldDescriptor{field}, path...), bulk
}

// dominantField returns the field that takes nearly all of a short list of
// fields, unless it occurs twice. The number is 0 if there is none.
func dominantField(wire []byte) (number protowire.Number, tag, content []byte) {
	const mostFields = 16
	occurrences, most := map[protowire.Number]int{}, len(wire)/8*7
	for fields := 0; len(wire) > 0; fields++ {
		n, kind, length := protowire.ConsumeField(wire)
		if length < 0 || fields == mostFields {
			return 0, nil, nil
		}
		occurrences[n]++
		if kind == protowire.BytesType && length > most {
			_, _, tagLength := protowire.ConsumeTag(wire)
			number, tag = n, wire[:tagLength]
			content, _ = protowire.ConsumeBytes(wire[tagLength:])
		}
		wire = wire[length:]
	}
	if occurrences[number] != 1 {
		return 0, nil, nil
	}
	return number, tag, content
}
