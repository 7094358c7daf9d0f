package scenariofile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/linkwave/linkwave/internal/files/textfile"
)

// DecodeJSON fills message from JSON text in any common encoding. Errors start
// with name, line and column.
func DecodeJSON(name string, data []byte, message proto.Message) (note string, err error) {
	if !isPlainUTF8(data) {
		var text string
		if text, note, err = textfile.Decode(data); err != nil {
			return "", fmt.Errorf("%s: %w", name, err)
		}
		data = []byte(text)
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return "", fmt.Errorf("%s is empty", name)
	}
	if err := protojson.Unmarshal(data, message); err != nil {
		return "", locate(name, err)
	}
	return note, nil
}

// isPlainUTF8 spares large files the two copies that decoding takes.
func isPlainUTF8(data []byte) bool {
	return !bytes.HasPrefix(data, []byte("\uFEFF")) && bytes.IndexByte(data, 0) < 0 && utf8.Valid(data)
}

var jsonPosition = regexp.MustCompile(`(?s)\(line (\d+):(\d+)\): (.*)`)

// locate puts protojson's position where editors look for it.
func locate(name string, err error) error {
	if match := jsonPosition.FindStringSubmatch(err.Error()); match != nil {
		return fmt.Errorf("%s:%s:%s: %s", name, match[1], match[2], match[3])
	}
	if strings.Contains(err.Error(), "unexpected EOF") {
		return fmt.Errorf("%s: the JSON ends too early", name)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// decodeBinary refuses unknown fields, which would otherwise be ignored in silence.
func decodeBinary(name string, data []byte, message proto.Message) error {
	kind := message.ProtoReflect().Descriptor().Name()
	if len(data) == 0 {
		return fmt.Errorf("%s is empty", name)
	}
	err := proto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(data, message)
	if err == nil && proto.Size(message) == len(data) {
		return nil // Nothing was discarded, so the slow search is not needed.
	}
	if proto.Unmarshal(data, message) != nil {
		return fmt.Errorf("%s is not a binary %s, or is cut short", name, kind)
	}
	if holder := withUnknownField(message.ProtoReflect()); holder != "" {
		return fmt.Errorf("%s has an unknown field in %s: it is not a %s, or a newer version wrote it", name, holder, kind)
	}
	return nil
}

// withUnknownField names the first message type that holds an unknown field.
func withUnknownField(message protoreflect.Message) (holder protoreflect.Name) {
	if len(message.GetUnknown()) > 0 {
		return message.Descriptor().Name()
	}
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case !holdsMessages(field):
		case field.IsList():
			for i := 0; i < value.List().Len() && holder == ""; i++ {
				holder = withUnknownField(value.List().Get(i).Message())
			}
		default:
			holder = withUnknownField(value.Message())
		}
		return holder == ""
	})
	return holder
}

func holdsMessages(field protoreflect.FieldDescriptor) bool {
	return field.Message() != nil && !field.IsMap()
}
