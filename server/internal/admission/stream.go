package admission

import (
	"context"
	"time"

	"go.uber.org/zap"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/limits"
)

const mebibyte = 1 << 20

const (
	// PartBytes is the size to aim for in a part of a large output. It stays under
	// the 1 MiB of gRPC's largest pooled buffers.
	PartBytes = 960 << 10
	// MessageBytes is the most content for one message, safely under 4 MiB.
	MessageBytes = 3*mebibyte + mebibyte/2
)

// Serve runs a job beside the encoding and sending of its messages, which must not
// change once they are handed over. While the reader stalls, the job has no slot.
func Serve[M any](ctx context.Context, g *Gate, send func(*M) error, work func(j *Job, send func(*M) error) error) error {
	j, messages := g.Begin(ctx), make(chan *M, SendAhead)
	defer j.End()
	var failure, sendErr error
	go func() {
		defer close(messages)
		failure = j.protect(func() error { return work(j, func(m *M) error { return handOver(j, messages, m) }) })
		j.rest()
		if failure != nil {
			j.End() // a stalled reader must not hold the memory of a failed job
		}
	}()
	for message := range messages {
		if sendErr != nil {
			continue
		}
		if sendErr = send(message); sendErr != nil {
			j.Cancel(sendErr)
		}
	}
	if failure != nil {
		return failure
	}
	return sendErr
}

func handOver[M any](j *Job, messages chan<- *M, message *M) error {
	select {
	case messages <- message:
		return j.Yield()
	default:
	}
	start, timer := time.Now(), time.NewTimer(stall)
	defer timer.Stop()
	select {
	case messages <- message:
		j.waited += time.Since(start)
		return j.Yield()
	case <-timer.C:
		j.waited += time.Since(start)
	}
	return j.wait(func() error {
		select {
		case messages <- message:
			return nil
		case <-j.ctx.Done():
			return ContextError(j.ctx)
		case <-time.After(j.gate.Limits.Idle):
			return limits.Exceeded(limits.FlagIdle, j.gate.Limits.Idle, "the client has read nothing for too long")
		}
	})
}

// protect turns a panic into an error, since interceptors do not see this goroutine.
func (j *Job) protect(work func() error) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			j.gate.Log.Error("panic", zap.Any("problem", problem), zap.Stack("stack"))
			err = ErrPanic
		}
	}()
	return j.Explain(work())
}

// InBatches hands over runs of items that fit one message.
func InBatches[M proto.Message](items []M, send func([]M) error) error {
	for len(items) > 0 {
		taken, bytes := 0, 0
		for ; taken < len(items); taken++ {
			next := proto.Size(items[taken]) + 8
			if taken > 0 && bytes+next > PartBytes {
				break
			}
			bytes += next
		}
		if bytes > MessageBytes {
			return status.Error(codes.ResourceExhausted, "an id is too long for a response of 4 MiB")
		}
		if err := send(items[:taken]); err != nil {
			return err
		}
		items = items[taken:]
	}
	return nil
}
