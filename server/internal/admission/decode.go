package admission

import (
	"reflect"
	"sync"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/linkwave/linkwave/server/internal/faults"
)

// decode reserves the memory that a message will take, decodes it, and returns its
// size.
func (g *Gate) decode(field string, wire []byte, message proto.Message, reserve func(string, float64) error) (int64, error) {
	decoded := shapeOf(message.ProtoReflect()).decodedSize(wire, g.Limits.MemoryBytes, &packedLists{})
	if err := reserve("decoding the "+field, float64(decoded)); err != nil {
		return 0, err
	}
	if err := (proto.UnmarshalOptions{DiscardUnknown: true}).Unmarshal(wire, message); err != nil {
		proto.Reset(message)
		return 0, faults.One(field, "is not a binary %s: %v", proto.MessageName(message), err)
	}
	return decoded, nil
}

// A shape tells how much memory the fields of one type of message decode into.
type shape struct {
	size   int64        // of the struct and a pointer to it
	fields []fieldShape // by number
}

type fieldShape struct {
	message *shape
	entry   int64 // for each time that the field occurs
	perByte int64 // of a string, or of packed numbers
	list    bool
	numbers bool // whether it is a list of them
}

// packedLists follows the lists of numbers in one message and those merged into it.
type packedLists struct{ pieces, bytes int64 }

// add returns the extra cost of one more piece. A list may come in many, and the
// decoder copies all of it for each.
func (p *packedLists) add(bytes int64) int64 {
	const usual = 8
	p.pieces, p.bytes = p.pieces+1, p.bytes+bytes
	if p.pieces <= usual {
		return 0
	}
	return p.bytes
}

var shapes sync.Map // of *shape by protoreflect.FullName

func shapeOf(message protoreflect.Message) *shape {
	name := message.Descriptor().FullName()
	known, ok := shapes.Load(name)
	if !ok {
		known, _ = shapes.LoadOrStore(name, newShape(message.New(), map[protoreflect.FullName]*shape{}))
	}
	return known.(*shape)
}

func newShape(message protoreflect.Message, made map[protoreflect.FullName]*shape) *shape {
	if s := made[message.Descriptor().FullName()]; s != nil {
		return s
	}
	s, fields := &shape{size: int64(reflect.TypeOf(message.Interface()).Elem().Size()) + 24}, message.Descriptor().Fields()
	made[message.Descriptor().FullName()] = s
	for i := range fields.Len() {
		field := fields.Get(i)
		s.fields = append(s.fields, make([]fieldShape, max(0, int(field.Number())+1-len(s.fields)))...)
		f := &s.fields[field.Number()]
		kind := field.Kind()
		f.list, f.numbers = field.IsList(), field.IsPacked()
		switch {
		case field.IsMap():
			f.entry, f.perByte = 128, 1
		case kind == protoreflect.MessageKind && f.list:
			f.message = newShape(message.NewField(field).List().NewElement().Message(), made)
		case kind == protoreflect.MessageKind:
			f.message = newShape(message.NewField(field).Message(), made)
		case !f.list:
			f.perByte = 1
		case kind == protoreflect.StringKind || kind == protoreflect.BytesKind || kind == protoreflect.DoubleKind:
			f.entry, f.perByte = 28, 1
		case kind == protoreflect.Int64Kind || kind == protoreflect.Uint64Kind || kind == protoreflect.Sint64Kind:
			f.entry, f.perByte = 16, 8
		default:
			f.entry, f.perByte = 8, 4
		}
	}
	return s
}

// decodedSize estimates a message's memory from its bytes. It stops at the first
// that are malformed, as decoding will, and once it has passed enough.
func (s *shape) decodedSize(wire []byte, enough int64, lists *packedLists) int64 {
	total := s.size
	for len(wire) > 0 && total <= enough {
		number, kind, tagLength := protowire.ConsumeTag(wire)
		if tagLength < 0 {
			break
		}
		var content []byte
		var length int
		wire = wire[tagLength:]
		if kind == protowire.BytesType {
			content, length = protowire.ConsumeBytes(wire)
		} else {
			length = protowire.ConsumeFieldValue(number, kind, wire)
		}
		if length < 0 {
			break
		}
		wire = wire[length:]
		if int(number) >= len(s.fields) {
			continue
		}
		f := &s.fields[number]
		switch bytes := f.perByte * int64(len(content)); {
		case f.message != nil && f.list:
			outer := *lists
			*lists = packedLists{}
			total += f.message.decodedSize(content, enough-total, lists)
			*lists = outer
		case f.message != nil:
			total += f.message.decodedSize(content, enough-total, lists)
		case f.numbers && kind == protowire.BytesType:
			total += bytes + lists.add(bytes)
		default:
			total += f.entry + bytes
		}
	}
	return total
}

// Decode decodes a message that a request carries as bytes in a field, and
// reserves its memory.
func (j *Job) Decode(field string, wire []byte, message proto.Message) error {
	_, err := j.gate.decode(field, wire, message, j.Reserve)
	return err
}
