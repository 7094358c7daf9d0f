// Package scenariofile reads and writes scenarios, results and other messages as
// protobuf JSON (.json) or binary (.binpb).
package scenariofile

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/files/atomicfile"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

const (
	jsonExtension   = ".json"
	binaryExtension = ".binpb"
)

// Read fills message from a file. A name with neither extension, such as a
// pipe's, is read as JSON. The note, if any, says what was assumed about the
// text's encoding.
func Read(path string, message proto.Message) (note string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	if extension(path) == binaryExtension {
		return "", decodeBinary(path, data, message)
	}
	return DecodeJSON(path, data, message)
}

// Write stores message in the format that the path's extension names. In JSON a
// scenario leaves out zero values, and everything else includes them.
func Write(path string, message proto.Message) error {
	if err := checkExtension(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if extension(path) == jsonExtension {
			return WriteJSON(w, message)
		}
		data, err := proto.MarshalOptions{Deterministic: true}.Marshal(message)
		if err == nil {
			_, err = w.Write(data)
		}
		return err
	})
}

// CheckWritable reports whether Write could start.
func CheckWritable(path string) error {
	if err := checkExtension(path); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

func checkExtension(path string) error {
	if e := extension(path); e != jsonExtension && e != binaryExtension {
		return fmt.Errorf("cannot write %s: the name must end in %s or %s", path, jsonExtension, binaryExtension)
	}
	return nil
}

func extension(path string) string {
	return strings.ToLower(filepath.Ext(path))
}

func isScenario(message proto.Message) bool {
	_, ok := message.(*linkwavev1.Scenario)
	return ok
}
