package admission

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"io"
	"reflect"
	"sync"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/linkwave/linkwave/internal/limits"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// decodeRequest decodes a request under the limits, and adds its memory to the call's lease.
func (g *Gate) decodeRequest(ctx context.Context, wire []byte, request proto.Message) (err error) {
	memory := g.requestLease(ctx)
	kept := memory.Held()
	defer func() { memory.Set(kept) }()
	memory.Set(kept + int64(len(wire)))
	reserve := func(what string, bytes float64) error {
		if err := g.budget.check(what, float64(memory.Held())+bytes); err != nil || memory.add(int64(bytes)) {
			return err
		}
		return memory.await(ctx, what, int64(bytes))
	}
	if compressed, ok := bytes.CutPrefix(wire, stillCompressed); ok {
		if wire, err = g.inflate(compressed, reserve); err != nil {
			return err
		}
	}
	if int64(len(wire)) > g.Limits.RequestBytes {
		return limits.Exceeded(limits.FlagRequest, limits.FormatBytes(g.Limits.RequestBytes), "the request has %s", limits.FormatBytes(int64(len(wire))))
	}
	decoded, err := g.decode("request", wire, request, reserve)
	kept += decoded
	return err
}

// decode reserves the memory that a message will take, decodes it, and returns its
// size. It takes wire for its own.
func (g *Gate) decode(field string, wire []byte, message proto.Message, reserve func(string, float64) error) (int64, error) {
	decoded := shapeOf(message.ProtoReflect()).decodedSize(wire, g.Limits.MemoryBytes, &packedLists{})
	if err := reserve("decoding the "+field, float64(decoded)); err != nil {
		return 0, err
	}
	if err := unmarshal(wire, message); err != nil {
		proto.Reset(message)
		return 0, faults.One(field, "is not a binary %s: %v", proto.MessageName(message), err)
	}
	return decoded, nil
}

// stillCompressed marks a body that lazyGzip left alone. No message starts with 0.
var stillCompressed = []byte("\x00gzip")

// lazyGzip decompresses small requests, for any service. It leaves the others to
// inflate, which knows the call and can name a limit.
type lazyGzip struct{}

func (lazyGzip) Type() string { return "gzip" }

func (lazyGzip) Do(r io.Reader) ([]byte, error) {
	const small = 64 << 10
	marked, err := io.ReadAll(io.MultiReader(bytes.NewReader(stillCompressed), r))
	if err != nil {
		return nil, err
	}
	reader, err := gzip.NewReader(bytes.NewReader(marked[len(stillCompressed):]))
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(io.LimitReader(reader, small))
	if len(body) == small {
		return marked, nil
	}
	return body, err
}

func (g *Gate) inflate(compressed []byte, reserve func(string, float64) error) ([]byte, error) {
	limit := g.Limits.RequestBytes
	reader, err := gzip.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, faults.One("request", "cannot be decompressed: %v", err)
	}
	// A gzip stream ends with its size, which may be false or have wrapped round.
	stated := int64(binary.LittleEndian.Uint32(compressed[len(compressed)-4:]))
	var chunks [][]byte
	for total := int64(0); max(total, stated) <= limit; {
		if err := reserve("decompressing the request", 2*mebibyte); err != nil {
			return nil, err
		}
		chunk := bytes.NewBuffer(make([]byte, 0, mebibyte+bytes.MinRead))
		n, err := chunk.ReadFrom(io.LimitReader(reader, mebibyte))
		if err != nil {
			return nil, faults.One("request", "cannot be decompressed: %v", err)
		}
		total, chunks = total+n, append(chunks, chunk.Bytes())
		if n < mebibyte {
			return bytes.Join(chunks, nil), nil
		}
	}
	return nil, limits.Exceeded(limits.FlagRequest, limits.FormatBytes(limit), "the request is too large once it is decompressed")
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
// reserves its memory. It takes wire for its own.
func (j *Job) Decode(field string, wire []byte, message proto.Message) error {
	_, err := j.gate.decode(field, wire, message, j.Reserve)
	return err
}
