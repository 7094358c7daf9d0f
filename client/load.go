package client

import (
	"context"
	"errors"
	"hash/maphash"
	"iter"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// RunOptions choose what a result holds, and follow its progress.
type RunOptions struct {
	// Outputs says what to send back. Nil means every link's cumulative counts and
	// all route times. A Result holds route times by id, whichever form is named.
	Outputs *linkwavev1.Outputs
	// OnHeader, if set, is called first, with the run's id, settings and notices.
	OnHeader func(*linkwavev1.Header)
	// OnStep, if set, is called for each step, or part of one, as it arrives. The
	// state at the start is not a step.
	OnStep func(*linkwavev1.Step)
}

// outputs asks for route times in the form that a Result holds.
func (o RunOptions) outputs() *linkwavev1.Outputs {
	if o.Outputs.GetRouteTimes() != linkwavev1.RouteTimesForm_ROUTE_TIMES_FORM_PACKED {
		return o.Outputs
	}
	outputs := shallowCopy(o.Outputs)
	outputs.RouteTimes = linkwavev1.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID
	return outputs
}

// Run loads a scenario and gathers the output. It retries as [Client.Load] does.
func (c *Client) Run(ctx context.Context, scenario *linkwavev1.Scenario, options RunOptions) (*linkwavev1.Result, error) {
	u := c.newUpload(scenario)
	gathered := newGatherer(u.network, options)
	if err := c.load(ctx, u, &linkwavev1.LoadRequest{Outputs: options.outputs()}, gathered.add); err != nil {
		return nil, err
	}
	return gathered.finish(), nil
}

// Load streams one loading's output: the header first, and last the summary or an
// error. Leaving the loop cancels the run.
//
// A loading that the server drops is started again. Loadings are deterministic, so
// the parts already seen are skipped and the loop sees each once; only the header's
// run id is then out of date. If the new loading does not begin with those very parts,
// as on a replica of another release, the error is ABORTED.
func (c *Client) Load(ctx context.Context, request *linkwavev1.LoadRequest) iter.Seq2[*linkwavev1.LoadResponse, error] {
	return sequence(func(deliver func(*linkwavev1.LoadResponse) error) error {
		return c.load(ctx, c.newUpload(request.GetScenario()), request, deliver)
	})
}

// load sends the request with the upload in place of its scenario.
func (c *Client) load(ctx context.Context, u *upload, request *linkwavev1.LoadRequest, deliver func(*linkwavev1.LoadResponse) error) error {
	request = shallowCopy(request)
	var delivered position
	seed := maphash.MakeSeed()
	once := func(scenario *linkwavev1.Scenario) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		request.Scenario = scenario
		stream, err := c.loading.Load(ctx, request)
		if err != nil {
			return err
		}
		received := &outputDigest{}
		received.hash.SetSeed(seed)
		return receiveOutput(stream.Recv, func(part *linkwavev1.LoadResponse) error {
			reached, err := received.add(part)
			switch {
			case err != nil:
				return err
			case reached.parts > delivered.parts:
				delivered = reached
				return deliver(part)
			case request.GetKeepRun(), part.GetSummary() != nil, reached.parts == delivered.parts && reached != delivered:
				return errNotResumable
			}
			return nil
		})
	}
	return c.retry(ctx, func() error { return c.send(ctx, u, once) })
}

var errNotResumable = status.Error(codes.Aborted,
	"the server dropped the loading, and a new one cannot continue it: its run was to be kept, or its output differs")

// position is a place in a stream of output, with a hash of all before it.
type position struct {
	parts int
	hash  uint64
}

// outputDigest hashes a stream of output, without what may differ between two
// servers that give the same result.
type outputDigest struct {
	parts   int
	hash    maphash.Hash
	encoded []byte // of the latest part, kept for its room
}

func (d *outputDigest) add(part *linkwavev1.LoadResponse) (_ position, err error) {
	var content proto.Message = part
	if header := proto.CloneOf(part.GetHeader()); header != nil {
		header.RunId, header.Replica = "", ""
		if header.Settings != nil {
			header.Settings.Threads = 0
		}
		content = header
	}
	if d.encoded, err = (proto.MarshalOptions{Deterministic: true}).MarshalAppend(d.encoded[:0], content); err != nil {
		return position{}, err
	}
	d.parts++
	_, _ = d.hash.Write(d.encoded) // It never fails.
	return position{d.parts, d.hash.Sum64()}, nil
}

// receiveOutput delivers parts up to the summary.
func receiveOutput(receive func() (*linkwavev1.LoadResponse, error), deliver func(*linkwavev1.LoadResponse) error) error {
	for {
		part, err := receive()
		if err != nil {
			return unexpectedEnd(err)
		}
		if part.GetSummary() != nil {
			// Await the call's end, so that the server has let go of the run.
			_, _ = receive()
			return deliver(part)
		}
		if err := deliver(part); err != nil {
			return err
		}
	}
}

var errLoopLeft = errors.New("the caller left the loop")

// sequence turns a function that delivers values into an iterator.
func sequence[T any](produce func(deliver func(*T) error) error) iter.Seq2[*T, error] {
	return func(yield func(*T, error) bool) {
		err := produce(func(value *T) error {
			if !yield(value, nil) {
				return errLoopLeft
			}
			return nil
		})
		if err != nil && !errors.Is(err, errLoopLeft) {
			yield(nil, err)
		}
	}
}
