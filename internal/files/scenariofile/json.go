package scenariofile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// WriteJSON writes protobuf JSON with the field names of the .proto files, and
// with zero values unless the message is a scenario. Each link, route or other
// list entry takes one line and is encoded on its own, so memory stays small.
func WriteJSON(w io.Writer, message proto.Message) error {
	writer := jsonWriter{
		out:     bufio.NewWriterSize(w, 1<<16),
		options: protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: !isScenario(message)},
	}
	if err := writer.object(message.ProtoReflect(), "\n"); err != nil {
		return err
	}
	writer.put("\n")
	return writer.out.Flush()
}

type jsonWriter struct {
	out     *bufio.Writer
	options protojson.MarshalOptions
	line    []byte
}

const indent = "  "

// put leaves an error to out, which keeps the first for Flush.
func (w *jsonWriter) put(text string) { _, _ = w.out.WriteString(text) }

// object writes one field a line. newline ends a line and indents the next to
// the depth of the object's braces.
func (w *jsonWriter) object(message protoreflect.Message, newline string) error {
	plain, err := w.plainFields(message)
	if err != nil {
		return err
	}
	w.put("{")
	separator := ""
	fields := message.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		nested := holdsMessages(field) && message.Has(field)
		text, present := plain[field.TextName()]
		if !nested && !present {
			continue
		}
		fmt.Fprintf(w.out, "%s%s%q: ", separator, newline+indent, field.TextName())
		separator = ","
		switch {
		case !nested:
			w.put(string(text))
		case field.IsList():
			err = w.list(message.Get(field).List(), newline+indent)
		default:
			err = w.object(message.Get(field).Message(), newline+indent)
		}
		if err != nil {
			return err
		}
	}
	w.put(newline + "}")
	return nil
}

// plainFields encodes the fields that hold no messages, by name.
func (w *jsonWriter) plainFields(message protoreflect.Message) (map[string]json.RawMessage, error) {
	shallow := message.New()
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if !holdsMessages(field) {
			shallow.Set(field, value)
		}
		return true
	})
	data, err := w.options.Marshal(shallow.Interface())
	if err != nil {
		return nil, err
	}
	var fields map[string]json.RawMessage
	return fields, json.Unmarshal(data, &fields)
}

func (w *jsonWriter) list(list protoreflect.List, newline string) (err error) {
	w.put("[")
	for i := range list.Len() {
		w.line = w.line[:0]
		if i > 0 {
			w.line = append(w.line, ',')
		}
		w.line = append(append(w.line, newline...), indent...)
		if w.line, err = w.options.MarshalAppend(w.line, list.Get(i).Message().Interface()); err != nil {
			return err
		}
		if _, err = w.out.Write(w.line); err != nil {
			return err
		}
	}
	w.put(newline + "]")
	return nil
}
