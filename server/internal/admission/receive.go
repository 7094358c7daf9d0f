package admission

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/gzip"
	"google.golang.org/grpc/mem"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/limits"
	"github.com/linkwave/linkwave/internal/tenant"
	"github.com/linkwave/linkwave/server/internal/faults"
)

const (
	// pieceBytes is how much of a body its sender may have on the way.
	pieceBytes = 4 * mebibyte
	// slowPiece is the time for one piece from which an upload counts as slow.
	slowPiece = 2 * time.Second
	// mostSkipped is how far past the limit a refused body is still read and
	// dropped. Proxies lose a status that comes before the body's end.
	mostSkipped = 256 * mebibyte
	// usualDeflation is what a compressed body is taken to have shrunk by.
	usualDeflation = 8
)

// A rawStream is gRPC's transport stream. RecvMsg takes in a whole message before
// it tells its size; these methods give the size first. gRPC does not promise
// them, so TestABodyIsNotReadBeforeItsTurn notices if they go.
type rawStream interface {
	ReadMessageHeader(header []byte) error
	Read(n int) (mem.BufferSlice, error)
	RecvCompress() string
}

// A call is the receiving side of one RPC.
type call struct {
	gate   *Gate
	ctx    context.Context
	memory *Lease // of the messages received
	turn   atomic.Pointer[upload]
	closed atomic.Bool
}

type callKey struct{}

// open starts a call, which the caller must close.
func (g *Gate) open(ctx context.Context) *call {
	c := &call{gate: g, memory: g.budget.lease(tenant.From(ctx))}
	c.ctx = context.WithValue(ctx, callKey{}, c)
	return c
}

func (c *call) close() {
	c.closed.Store(true)
	c.memory.close()
	c.endTurn()
}

// endTurn lets the next upload in. By its first response a request has reserved
// what can be forecast.
func (c *call) endTurn() { c.turn.Swap(nil).end() }

// requestLease returns the lease for the messages that a call has received.
func (g *Gate) requestLease(ctx context.Context) *Lease {
	if c, ok := ctx.Value(callKey{}).(*call); ok {
		return c.memory
	}
	return g.budget.lease(tenant.From(ctx))
}

// ForgetRequest frees the memory of the messages that a stream has received so far.
func (g *Gate) ForgetRequest(ctx context.Context) { g.requestLease(ctx).Set(0) }

func (c *call) reserve(what string, bytes float64) error {
	if err := c.memory.check(what, float64(c.memory.Held())+bytes); err != nil || c.memory.add(int64(bytes)) {
		return err
	}
	return c.memory.await(c.ctx, what, int64(bytes))
}

// receive reads and decodes the next request under the limits. After a refusal
// the stream can go on. Stock is gRPC's own way, for a transport that has no other.
func (c *call) receive(request proto.Message, stock func(any) error) error {
	stream, ok := grpc.ServerTransportStreamFromContext(c.ctx).(rawStream)
	if !ok {
		return stock(request)
	}
	var header [5]byte // whether the body is compressed, and its length
	if err := stream.ReadMessageHeader(header[:]); errors.Is(err, io.EOF) {
		return io.EOF
	} else if err != nil {
		return c.broken(err)
	}
	kept := c.memory.Held()
	defer func() { c.memory.Set(kept) }()
	wire, err := c.body(stream, int64(binary.BigEndian.Uint32(header[1:])), header[0] != 0)
	if err != nil {
		return err
	}
	decoded, err := c.gate.decode("request", wire, request, c.reserve)
	if err != nil {
		return refusal{err}
	}
	kept += decoded
	return nil
}

func (c *call) broken(err error) error {
	if c.ctx.Err() != nil {
		return ContextError(c.ctx)
	}
	if _, isStatus := status.FromError(err); isStatus {
		return err
	}
	return status.Errorf(codes.Internal, "the request broke off: %v", err)
}

func (c *call) body(stream rawStream, length int64, compressed bool) ([]byte, error) {
	var early *spool
	var broken error
	defer func() { early.close() }()
	refused := c.admit(length, compressed, func(place *upload) error {
		if early = c.gate.newSpool(length); early != nil {
			broken = early.fill(c, stream, place)
		}
		return broken
	})
	if refused != nil {
		c.endTurn()
		if early != nil {
			return nil, cmp.Or(broken, error(refusal{refused}))
		}
		return nil, c.skip(stream, length, refused)
	}
	wire, filled := make([]byte, length), 0
	var err error
	if early != nil {
		err = early.readInto(wire)
	} else {
		err = c.read(stream, c.turn.Load(), length, pieceBytes, func(piece mem.BufferSlice) { filled += piece.CopyTo(wire[filled:]) })
	}
	if err != nil || !compressed {
		return wire, err
	}
	if wire, err = c.inflate(stream.RecvCompress(), wire); err != nil {
		return nil, refusal{err}
	}
	return wire, nil
}

// skip reads and drops a refused body, and returns the error for its caller.
func (c *call) skip(stream rawStream, length int64, refused error) error {
	if length > c.gate.Limits.RequestBytes+mostSkipped || c.ctx.Err() != nil {
		return refused
	}
	piece := int64(streamWindowBytes)
	if c.memory.AddSpare(pieceBytes) {
		piece = pieceBytes
	}
	if err := c.read(stream, nil, length, piece, func(mem.BufferSlice) {}); err != nil {
		return err
	}
	return refusal{refused}
}

// admit waits until a body may be read, and reserves its memory. It calls makeWay,
// at most once, if the unread body may be what holds up the uploads ahead of it.
func (c *call) admit(length int64, compressed bool, makeWay func(*upload) error) error {
	if most := c.gate.Limits.RequestBytes; length > most {
		return limits.Exceeded(limits.FlagRequest, limits.FormatBytes(most), "the request has %s", limits.FormatBytes(length))
	}
	weight := length
	if compressed {
		weight *= usualDeflation
	}
	if weight >= largeUpload {
		turn, err := c.gate.uploads.join(c.memory.tenant, weight)
		if err != nil {
			return err
		}
		if err := turn.await(c.ctx, makeWay); err != nil {
			turn.end()
			return err
		}
		c.turn.Swap(turn).end()
		if c.closed.Load() { // A receiver may outlive its call.
			return ErrClosed
		}
	}
	return c.reserve("receiving the request", float64(length+min(length, pieceBytes)))
}

// read hands a body over in pieces, and gives up on a sender that has stopped.
func (c *call) read(stream rawStream, turn *upload, length, piece int64, use func(mem.BufferSlice)) error {
	next := func() error {
		data, err := stream.Read(int(min(length, piece)))
		if err != nil {
			return c.broken(err)
		}
		defer data.Free()
		use(data)
		return nil
	}
	if length > 0 && length < largeUpload && length <= piece {
		return next()
	}
	for ; length > 0; length -= piece {
		done := make(chan error, 1)
		go func() { done <- next() }()
		if err := c.awaitPiece(done, turn); err != nil {
			return err
		}
	}
	return nil
}

func (c *call) awaitPiece(done <-chan error, turn *upload) error {
	slow, idle := time.After(slowPiece), time.After(c.gate.Limits.Idle)
	for {
		select {
		case err := <-done:
			return err
		case <-slow:
			turn.setSlow(true)
			defer turn.setSlow(false)
		case <-idle:
			return limits.Exceeded(limits.FlagIdle, c.gate.Limits.Idle, "the client has left its request unfinished for too long")
		}
	}
}

func (c *call) inflate(method string, compressed []byte) ([]byte, error) {
	compressor, limit := encoding.GetCompressor(method), c.gate.Limits.RequestBytes
	if compressor == nil {
		return nil, faults.One("request", "is marked as compressed, but the call names no compression")
	}
	reader, err := compressor.Decompress(bytes.NewReader(compressed))
	if err != nil {
		return nil, faults.One("request", "cannot be decompressed: %v", err)
	}
	var stated int64
	if method == gzip.Name {
		// A gzip stream ends with its size, which may be false or have wrapped round.
		stated = int64(binary.LittleEndian.Uint32(compressed[len(compressed)-4:]))
	}
	var chunks [][]byte
	for total, size := int64(0), int64(16<<10); max(total, stated) <= limit; size = min(2*size, mebibyte) {
		if err := c.reserve("decompressing the request", float64(2*size)); err != nil {
			return nil, err
		}
		chunk := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		n, err := chunk.ReadFrom(io.LimitReader(reader, size))
		if err != nil {
			return nil, faults.One("request", "cannot be decompressed: %v", err)
		}
		total, chunks = total+n, append(chunks, chunk.Bytes())
		if n < size && total <= limit {
			return bytes.Join(chunks, nil), nil
		}
	}
	return nil, limits.Exceeded(limits.FlagRequest, limits.FormatBytes(limit), "the request is too large once it is decompressed")
}
