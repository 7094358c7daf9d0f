package host

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"google.golang.org/grpc/codes"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// NewLogger writes entries of a level and above, in the format "json" or "text".
func NewLogger(w io.Writer, level, format string) (*zap.Logger, error) {
	threshold, err := zapcore.ParseLevel(level)
	if err != nil {
		return nil, fmt.Errorf("the log level is debug, info, warn or error, not %q", level)
	}
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime = zapcore.ISO8601TimeEncoder
	var encoder zapcore.Encoder
	switch format {
	case "json":
		encoder = zapcore.NewJSONEncoder(config)
	case "text":
		encoder = zapcore.NewConsoleEncoder(config)
	default:
		return nil, fmt.Errorf("the log format is json or text, not %q", format)
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), threshold)), nil
}

// call collects what a call's log entry says beyond the middleware's fields.
type call struct {
	health bool
	tenant string
	runID  atomic.Pointer[string] // A stream may send and receive at once.
}

type callKey struct{}

func callOf(ctx context.Context) *call {
	if c, ok := ctx.Value(callKey{}).(*call); ok {
		return c
	}
	return &call{}
}

var zapLevels = map[logging.Level]zapcore.Level{
	logging.LevelDebug: zap.DebugLevel, logging.LevelInfo: zap.InfoLevel,
	logging.LevelWarn: zap.WarnLevel, logging.LevelError: zap.ErrorLevel,
}

// longestLogValue bounds callers' text, such as a list of faults or a made-up run id.
const longestLogValue = 500

// callLogger adapts zap to the middleware. It never sees metadata, where tokens are.
func callLogger(log *zap.Logger) logging.Logger {
	return logging.LoggerFunc(func(ctx context.Context, level logging.Level, message string, pairs ...any) {
		c := callOf(ctx)
		if c.health {
			level = logging.LevelDebug
		}
		entry := log.Check(zapLevels[level], message)
		if entry == nil {
			return
		}
		if c.tenant != "" {
			pairs = append(pairs, "tenant", c.tenant)
		}
		if id := c.runID.Load(); id != nil {
			pairs = append(pairs, "run_id", *id)
		}
		var fields []zap.Field
		for pair := logging.Fields(pairs).Iterator(); pair.Next(); {
			if key, value := pair.At(); key != logging.SystemTag[0] && key != logging.ComponentFieldKey {
				fields = append(fields, zap.String(key, fmt.Sprintf("%.*v", longestLogValue, value)))
			}
		}
		entry.Write(fields...)
	})
}

// levelOf keeps warnings and errors for what an operator can act on.
func levelOf(code codes.Code) logging.Level {
	switch code {
	case codes.Unknown, codes.Internal, codes.DataLoss:
		return logging.LevelError
	case codes.ResourceExhausted, codes.Unauthenticated:
		return logging.LevelWarn
	}
	return logging.LevelInfo
}

// observer follows calls for their run ids and for the metrics, which may be nil.
type observer struct{ metrics *metrics }

func (o observer) ServerReporter(ctx context.Context, meta interceptors.CallMeta) (interceptors.Reporter, context.Context) {
	return reporter{o.metrics, meta, callOf(ctx)}, ctx
}

type reporter struct {
	metrics *metrics
	meta    interceptors.CallMeta
	call    *call
}

func (r reporter) PostCall(err error, elapsed time.Duration) {
	if r.metrics != nil {
		r.metrics.finished(r.meta, err, elapsed)
	}
}

func (r reporter) PostMsgSend(message any, _ error, _ time.Duration) { r.noteRun(message) }

func (r reporter) PostMsgReceive(message any, _ error, _ time.Duration) { r.noteRun(message) }

// noteRun keeps the first run id that passes.
func (r reporter) noteRun(message any) {
	if r.call.runID.Load() != nil {
		return
	}
	var id string
	switch m := message.(type) {
	case *linkwavev1.LoadResponse:
		id = m.GetHeader().GetRunId()
	case *linkwavev1.IterateResponse:
		id = m.GetDone().GetRunId()
	case interface{ GetRunId() string }:
		id = m.GetRunId()
	case interface{ GetRun() *linkwavev1.RunInfo }:
		id = m.GetRun().GetId()
	}
	if id != "" {
		r.call.runID.CompareAndSwap(nil, &id)
	}
}
