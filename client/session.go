package client

import (
	"context"
	"errors"
	"io"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Session loads one scenario again and again with changes, as an optimizer does.
// The server keeps network and routes compiled in between. After an error the
// session is as it was before the call. If the server drops the session, the next
// change rebuilds it on whichever replica answers.
//
// A Session is for one goroutine at a time. It keeps the messages that it is
// given, so do not change them; Change.Rates and Change.Routes may be reused.
type Session struct {
	client  *Client
	ctx     context.Context
	close   context.CancelFunc
	upload  *upload
	history history
	state   *linkwavev1.IterateDone

	stream    linkwavev1.LoadingService_IterateClient // nil while broken
	endStream context.CancelFunc
}

// Change is what differs from one loading to the next. Its parts apply in the
// order of the fields, all or none. The zero value changes nothing.
type Change struct {
	// AddRoutes are appended to the route set, without departures.
	AddRoutes []*linkwavev1.Route
	// AddPackedRoutes are appended likewise. ShortestRoutes.Routes fits here.
	AddPackedRoutes *linkwavev1.PackedRoutes
	// Rates are departures in vehicles a second, as a matrix with a row for each
	// route and a column for each interval, row after row. Nil keeps the demand.
	Rates []float64
	// Routes gives the route index of each row of Rates; the other routes keep
	// their departures. Nil means every route, the added ones included.
	Routes []uint32
	// Intervals is the number of columns of Rates. Zero means [Session.Intervals].
	Intervals int
	// Controls, if set, replace all controls.
	Controls *linkwavev1.Controls
	// Settings, if set, replace all settings.
	Settings *linkwavev1.Settings
}

// Loading is the output of one loading in a [Session].
type Loading struct {
	// Result holds everything but packed route times: the summary with the gap,
	// shortest routes, links and so on.
	Result *linkwavev1.Result
	// Times are the packed route times in seconds, laid out as [Change.Rates].
	Times []float64
	// Estimated marks the Times of trips that the horizon cut off. Nil if none was.
	Estimated []bool
	// MarginalCosts are laid out as Times, if they were asked for beside them.
	MarginalCosts []float64
}

// Iterate opens a session on a scenario, which the server checks but does not yet
// load. The session ends with ctx or [Session.Close].
func (c *Client) Iterate(ctx context.Context, scenario *linkwavev1.Scenario) (*Session, error) {
	s := &Session{client: c, upload: c.newUpload(scenario)}
	s.ctx, s.close = context.WithCancel(ctx)
	if err := c.retry(s.ctx, s.open); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Routes returns the size of the route set, routes made for trips included.
func (s *Session) Routes() int { return int(s.state.GetRouteCount()) }

// Intervals returns the number of demand intervals.
func (s *Session) Intervals() int { return int(s.state.GetIntervalCount()) }

// RunID names the session to [Client.WatchRun]. It changes if the session is rebuilt.
func (s *Session) RunID() string { return s.state.GetRunId() }

// Close frees the session on the server.
func (s *Session) Close() {
	if s.stream != nil && s.stream.CloseSend() == nil {
		// Await a clean end, after which the server has let go of the run.
		patience := time.AfterFunc(time.Second, s.close)
		_, _ = s.stream.Recv()
		patience.Stop()
	}
	s.stream = nil
	s.close()
}

// Apply makes a change without loading.
func (s *Session) Apply(change Change) error {
	request, err := s.request(change)
	if err == nil {
		_, err = s.change(request)
	}
	return err
}

// Load makes a change and loads from time 0, in one round trip. Nil outputs ask
// for the packed route times and the summary.
func (s *Session) Load(change Change, outputs *linkwavev1.Outputs) (*Loading, error) {
	request, err := s.request(change)
	if err != nil {
		return nil, err
	}
	request.Action = &linkwavev1.IterateRequest_Load{Load: orPackedTimes(outputs)}
	return s.change(request)
}

// Read returns further outputs of the last loading, with the same default as
// [Session.Load]. It is not retried: a dropped session's last loading is gone.
func (s *Session) Read(outputs *linkwavev1.Outputs) (*Loading, error) {
	if s.stream == nil {
		return nil, status.Error(codes.FailedPrecondition, "the session was closed or dropped, and its last loading with it")
	}
	return s.exchange(&linkwavev1.IterateRequest{Action: &linkwavev1.IterateRequest_Read{Read: orPackedTimes(outputs)}})
}

func orPackedTimes(outputs *linkwavev1.Outputs) *linkwavev1.Outputs {
	if outputs == nil {
		return &linkwavev1.Outputs{RouteTimes: linkwavev1.RouteTimesForm_ROUTE_TIMES_FORM_PACKED}
	}
	return outputs
}

func (s *Session) request(change Change) (*linkwavev1.IterateRequest, error) {
	request := &linkwavev1.IterateRequest{
		AddRoutes: change.AddRoutes, AddPackedRoutes: change.AddPackedRoutes,
		Controls: change.Controls, Settings: change.Settings,
	}
	intervals, rows := change.Intervals, len(change.Routes)
	if intervals == 0 {
		intervals = s.Intervals()
	}
	if change.Routes == nil && change.Rates != nil {
		rows = s.Routes() + len(change.AddRoutes) + len(change.AddPackedRoutes.GetLinkCounts())
	}
	if intervals < 0 || len(change.Rates) != rows*intervals {
		return nil, status.Errorf(codes.InvalidArgument,
			"Change.Rates has %d values, not %d routes by %d intervals", len(change.Rates), rows, intervals)
	}
	if rows > 0 {
		rates := make([]byte, len(change.Rates)*floatBytes)
		putFloats(rates, change.Rates)
		request.Demand = packedUpdate(rates, intervals, change.Routes)
	}
	return request, nil
}

// packedUpdate sets the rates of some routes, or with nil of all.
func packedUpdate(rates []byte, intervals int, routes []uint32) *linkwavev1.DemandUpdate {
	packed := &linkwavev1.PackedRates{Intervals: uint32(intervals), RatesVps: rates, RouteIndices: routes}
	return &linkwavev1.DemandUpdate{Demand: &linkwavev1.Demand{Packed: packed}, KeepOthers: routes != nil}
}

func (s *Session) change(request *linkwavev1.IterateRequest) (loading *Loading, err error) {
	err = s.client.retry(s.ctx, func() (err error) {
		if s.stream == nil {
			if err := s.open(); err != nil {
				return err
			}
		}
		loading, err = s.exchange(request)
		return err
	})
	if err == nil {
		s.history.record(request)
	}
	return loading, err
}

// open starts a stream and brings it to the session's state.
func (s *Session) open() error {
	before := s.state
	err := s.client.send(s.ctx, s.upload, func(scenario *linkwavev1.Scenario) error {
		s.dropStream()
		ctx, cancel := context.WithCancel(s.ctx)
		stream, err := s.client.loading.Iterate(ctx)
		if err != nil {
			cancel()
			return err
		}
		s.stream, s.endStream = stream, cancel
		_, err = s.exchange(&linkwavev1.IterateRequest{Scenario: scenario})
		return err
	})
	for _, request := range s.history.replay() {
		if err == nil {
			_, err = s.exchange(request)
		}
	}
	if err != nil {
		s.dropStream()
		s.state = before
	}
	return err
}

func (s *Session) dropStream() {
	if s.stream != nil {
		s.endStream()
		s.stream = nil
	}
}

// exchange sends one request and gathers its answer.
func (s *Session) exchange(request *linkwavev1.IterateRequest) (*Loading, error) {
	// After io.EOF from Send, Recv gives the cause.
	if err := s.stream.Send(request); err != nil && !errors.Is(err, io.EOF) {
		s.dropStream()
		return nil, err
	}
	outputs := request.GetLoad()
	if outputs == nil {
		outputs = request.GetRead()
	}
	gathered := newGatherer(s.upload.network, RunOptions{Outputs: outputs})
	for {
		response, err := s.stream.Recv()
		if err != nil {
			s.dropStream()
			return nil, unexpectedEnd(err)
		}
		switch part := response.GetPart().(type) {
		case *linkwavev1.IterateResponse_Output:
			_ = gathered.add(part.Output)
		case *linkwavev1.IterateResponse_Error:
			err := statusError(part.Error)
			if wasDropped(err) {
				s.dropStream()
			}
			return nil, err
		case *linkwavev1.IterateResponse_Done:
			s.state = part.Done
			return &Loading{Result: gathered.finish(), Times: gathered.times, Estimated: gathered.estimated, MarginalCosts: gathered.marginal}, nil
		}
	}
}
