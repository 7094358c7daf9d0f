package admission

import (
	"context"
	"errors"
	"io"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// A guard registers services so that each request's memory is reserved before it
// is read and decoded. Two bytes on the wire can decode into a hundred times as many.
type guard struct {
	gate *Gate
	next grpc.ServiceRegistrar
}

// Guard returns a registrar whose services decode their requests under the limits.
func (g *Gate) Guard(next grpc.ServiceRegistrar) grpc.ServiceRegistrar { return guard{g, next} }

func (g guard) RegisterService(service *grpc.ServiceDesc, implementation any) {
	guarded := *service
	guarded.Methods, guarded.Streams = slices.Clone(service.Methods), slices.Clone(service.Streams)
	for i, method := range service.Methods {
		guarded.Methods[i].Handler = g.unary(method.Handler)
	}
	for i, stream := range service.Streams {
		guarded.Streams[i].Handler = g.streaming(stream)
	}
	g.next.RegisterService(&guarded, implementation)
}

func (g guard) unary(handler grpc.MethodHandler) grpc.MethodHandler {
	return func(service any, ctx context.Context, stock func(any) error, intercept grpc.UnaryServerInterceptor) (any, error) {
		c := g.gate.open(ctx)
		defer c.close()
		// A failure passes through the interceptors, to be authenticated and logged.
		var failure error
		decode := func(message any) error {
			failure = expected(c.receive(message.(proto.Message), stock))
			return nil
		}
		return handler(service, c.ctx, decode, func(ctx context.Context, request any, info *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
			if failure != nil {
				next = func(context.Context, any) (any, error) { return nil, failure }
			}
			if intercept == nil {
				return next(ctx, request)
			}
			return intercept(ctx, request, info, next)
		})
	}
}

func (g guard) streaming(method grpc.StreamDesc) grpc.StreamHandler {
	return func(service any, stream grpc.ServerStream) error {
		c := g.gate.open(stream.Context())
		defer c.close()
		return method.Handler(service, &guardedStream{stream, c, method.ClientStreams})
	}
}

// expected is the error of a message that a call cannot do without.
func expected(err error) error {
	if errors.Is(err, io.EOF) {
		return status.Error(codes.Internal, "the call has no request")
	}
	return err
}

type guardedStream struct {
	grpc.ServerStream
	call         *call
	manyRequests bool
}

func (s *guardedStream) Context() context.Context { return s.call.ctx }

func (s *guardedStream) RecvMsg(message any) error {
	err := s.call.receive(message.(proto.Message), s.ServerStream.RecvMsg)
	if s.manyRequests {
		return err
	}
	return expected(err)
}

func (s *guardedStream) SendMsg(message any) error {
	s.call.endTurn()
	return s.ServerStream.SendMsg(message)
}

// A refusal is the error for one message, after which its stream can go on.
type refusal struct{ error }

func (r refusal) GRPCStatus() *status.Status { return status.Convert(r.error) }

// IsRefusal reports whether an error from Recv concerns one message, so that the stream can go on.
func IsRefusal(err error) bool { return errors.As(err, new(refusal)) }
