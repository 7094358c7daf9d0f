package admission

import (
	"io"
	"os"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/status"
)

// spoolPart is the most that all spools hold, in multiples of the memory limit.
const spoolPart = 4

// A spool is a temporary file for a body that cannot be left unread. HAProxy reads a
// client's connection in order, so a body that waits for its turn holds up those whose
// turn it is, and none of them would ever arrive.
type spool struct {
	gate   *Gate
	file   *os.File
	length int64
}

// newSpool returns nil if there is no room for one, or no folder.
func (g *Gate) newSpool(length int64) *spool {
	if g.spooled.Add(length) <= spoolPart*g.Limits.MemoryBytes {
		if file, err := os.CreateTemp("", "linkwave-upload-"); err == nil {
			os.Remove(file.Name()) // so that not even a crash leaves it, where the system allows that
			return &spool{g, file, length}
		}
	}
	g.spooled.Add(-length)
	return nil
}

// fill reads a whole body. If the disk fails it reads on, so that the refusal gets through.
func (s *spool) fill(c *call, stream rawStream, place *upload) error {
	var failure error
	err := c.read(stream, place, s.length, streamWindowBytes, func(piece mem.BufferSlice) {
		for _, buffer := range piece {
			if failure == nil {
				_, failure = s.file.Write(buffer.ReadOnlyData())
			}
		}
	})
	if err != nil {
		return err
	}
	return s.explain(failure)
}

func (s *spool) readInto(wire []byte) error {
	_, err := io.ReadFull(io.NewSectionReader(s.file, 0, s.length), wire)
	return s.explain(err)
}

func (s *spool) explain(err error) error {
	if err == nil {
		return nil
	}
	s.gate.Log.Warn("cannot keep a waiting upload: " + err.Error())
	return refusal{status.Error(codes.Unavailable, "the server had no room to keep the request until its turn; send it again")}
}

// close may be called on nil.
func (s *spool) close() {
	if s != nil {
		s.file.Close()
		os.Remove(s.file.Name())
		s.gate.spooled.Add(-s.length)
	}
}
