package admission

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/runtime/protoiface"
)

// A guard registers services so that each request's memory is reserved before it
// is decoded. Two bytes on the wire can decode into a hundred times as many.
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
		guarded.Streams[i].Handler = g.streaming(stream.Handler)
	}
	g.next.RegisterService(&guarded, implementation)
}

func (g guard) unary(handler grpc.MethodHandler) grpc.MethodHandler {
	return func(service any, ctx context.Context, receive func(any) error, intercept grpc.UnaryServerInterceptor) (any, error) {
		ctx, memory := g.open(ctx)
		defer memory.close()
		// A refusal passes through the interceptors, to be authenticated and logged.
		var refused error
		decode := func(message any) (err error) {
			refused, err = g.gate.receive(ctx, receive, message)
			return err
		}
		return handler(service, ctx, decode, func(ctx context.Context, request any, info *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
			if refused != nil {
				next = func(context.Context, any) (any, error) { return nil, refused }
			}
			if intercept == nil {
				return next(ctx, request)
			}
			return intercept(ctx, request, info, next)
		})
	}
}

func (g guard) streaming(handler grpc.StreamHandler) grpc.StreamHandler {
	return func(service any, stream grpc.ServerStream) error {
		ctx, memory := g.open(stream.Context())
		defer memory.close()
		return handler(service, &guardedStream{stream, ctx, g.gate})
	}
}

type requestLeaseKey struct{}

func (g guard) open(ctx context.Context) (context.Context, *Lease) {
	memory := g.gate.budget.lease()
	return context.WithValue(ctx, requestLeaseKey{}, memory), memory
}

// requestLease returns the lease for the messages that a call has received.
func (g *Gate) requestLease(ctx context.Context) *Lease {
	if memory, ok := ctx.Value(requestLeaseKey{}).(*Lease); ok {
		return memory
	}
	return g.budget.lease()
}

type guardedStream struct {
	grpc.ServerStream
	ctx  context.Context
	gate *Gate
}

func (g *guardedStream) Context() context.Context { return g.ctx }

func (g *guardedStream) RecvMsg(message any) error {
	refused, err := g.gate.receive(g.ctx, g.ServerStream.RecvMsg, message)
	if err == nil && refused != nil {
		return refusal{refused}
	}
	return err
}

// A refusal is the error for one message, after which its stream can go on.
type refusal struct{ error }

func (r refusal) GRPCStatus() *status.Status { return status.Convert(r.error) }

// receive keeps a refusal apart from the stream's own errors, because gRPC would
// report an error in decoding as INTERNAL.
func (g *Gate) receive(ctx context.Context, receive func(any) error, message any) (refused, err error) {
	request := message.(proto.Message)
	err = receive(&envelope{request.ProtoReflect(), func(wire []byte) { refused = g.decodeRequest(ctx, wire, request) }})
	return refused, err
}

// An envelope stands in for a message, to be given its bytes by our codec or gRPC's own.
type envelope struct {
	protoreflect.Message
	open func(wire []byte)
}

func (e *envelope) ProtoReflect() protoreflect.Message { return e }

func (e *envelope) ProtoMethods() *protoiface.Methods {
	return &protoiface.Methods{Unmarshal: func(in protoiface.UnmarshalInput) (protoiface.UnmarshalOutput, error) {
		e.open(bytes.Clone(in.Buf))
		return protoiface.UnmarshalOutput{Flags: protoiface.UnmarshalInitialized}, nil
	}}
}

// ForgetRequest frees the memory of the messages that a stream has received so far.
func (g *Gate) ForgetRequest(ctx context.Context) { g.requestLease(ctx).Set(0) }

// IsRefusal reports whether an error from Recv concerns one message, so that the stream can go on.
func IsRefusal(err error) bool { return errors.As(err, new(refusal)) }
