package client

import (
	"context"
	"errors"
	"io"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Faults lists the fields that an INVALID_ARGUMENT error blames, and is empty for
// other errors.
func Faults(err error) []*linkwavev1.Fault {
	var faults []*linkwavev1.Fault
	for _, detail := range status.Convert(err).Details() {
		if request, ok := detail.(*errdetails.BadRequest); ok {
			for _, violation := range request.GetFieldViolations() {
				faults = append(faults, &linkwavev1.Fault{Field: violation.GetField(), Description: violation.GetDescription()})
			}
		}
	}
	return faults
}

// statusError gives an error inside an Iterate stream the form of a failed call's.
func statusError(failure *linkwavev1.IterateError) error {
	plain := status.New(codes.Code(failure.GetCode()), failure.GetMessage())
	if len(failure.GetFaults()) == 0 {
		return plain.Err()
	}
	request := &errdetails.BadRequest{}
	for _, fault := range failure.GetFaults() {
		request.FieldViolations = append(request.FieldViolations,
			&errdetails.BadRequest_FieldViolation{Field: fault.GetField(), Description: fault.GetDescription()})
	}
	detailed, err := plain.WithDetails(request)
	if err != nil {
		return plain.Err()
	}
	return detailed.Err()
}

// unexpectedEnd turns the clean end of a stream that owes more into an error.
func unexpectedEnd(err error) error {
	if errors.Is(err, io.EOF) {
		return status.Error(codes.Unavailable, "the stream ended before the answer was complete")
	}
	return err
}

// wasDropped tells a lost server from a refusal. A proxy whose server dies resets
// or truncates the stream, which gRPC reports under several codes.
func wasDropped(err error) bool {
	failure := status.Convert(err)
	switch failure.Code() {
	case codes.Unavailable:
		return true
	case codes.Canceled, codes.Internal:
		text := failure.Message()
		return strings.Contains(text, "RST_STREAM") || strings.Contains(text, "without sending trailers") ||
			strings.Contains(text, io.ErrUnexpectedEOF.Error())
	}
	return false
}

const (
	firstRetryDelay = 100 * time.Millisecond
	maxRetryDelay   = 5 * time.Second
)

// retry repeats call while the server is unreachable or drops it.
func (c *Client) retry(ctx context.Context, call func() error) error {
	delay := firstRetryDelay
	for attempt := 1; ; attempt++ {
		err := call()
		if attempt == c.attempts || !wasDropped(err) {
			return err
		}
		select {
		case <-time.After(delay):
			delay = min(2*delay, maxRetryDelay)
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		}
	}
}
