package client

import (
	"context"
	"errors"
	"io"
	"iter"

	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// PausedRun is a run that moves only when told to. It lives on one server until it
// is deleted or has been idle too long, and its calls are not retried.
type PausedRun struct {
	client  *Client
	info    *linkwavev1.RunInfo
	network *linkwavev1.Network
}

// CreateRun makes a run that is paused at time 0.
func (c *Client) CreateRun(ctx context.Context, scenario *linkwavev1.Scenario) (*PausedRun, error) {
	u := c.newUpload(scenario)
	var response *linkwavev1.CreateRunResponse
	err := c.send(ctx, u, func(scenario *linkwavev1.Scenario) (err error) {
		response, err = c.loading.CreateRun(ctx, &linkwavev1.CreateRunRequest{Scenario: scenario})
		return err
	})
	if err != nil {
		return nil, err
	}
	return &PausedRun{client: c, info: response.GetRun(), network: u.network}, nil
}

// ResumeRun makes a paused run from what [PausedRun.Save] returned, on this or any
// other server. With the same build on the same kind of processor, it goes on with the
// bits of the original.
func (c *Client) ResumeRun(ctx context.Context, checkpoint []byte) (*PausedRun, error) {
	response, err := c.loading.ResumeRun(ctx, &linkwavev1.ResumeRunRequest{Checkpoint: checkpoint})
	if err != nil {
		return nil, err
	}
	saved := &linkwavev1.Checkpoint{}
	if err := proto.Unmarshal(checkpoint, saved); err != nil {
		return nil, err
	}
	return &PausedRun{client: c, info: response.GetRun(), network: saved.GetScenario().GetNetwork()}, nil
}

// Info describes the run as it was when it was made, with its id and notices.
func (r *PausedRun) Info() *linkwavev1.RunInfo { return r.info }

// Advance moves the run on to a time in seconds, or with zero to its end, and
// gathers the output of that stretch.
func (r *PausedRun) Advance(ctx context.Context, until float64, options RunOptions) (*linkwavev1.Result, error) {
	stream, err := r.client.loading.AdvanceRun(ctx,
		&linkwavev1.AdvanceRunRequest{RunId: r.info.GetId(), UntilS: until, Outputs: options.outputs()})
	if err != nil {
		return nil, err
	}
	return gatherOutput(stream.Recv, newGatherer(r.network, options))
}

// Read gathers outputs at the time that the run has reached.
func (r *PausedRun) Read(ctx context.Context, outputs *linkwavev1.Outputs) (*linkwavev1.Result, error) {
	options := RunOptions{Outputs: outputs}
	stream, err := r.client.loading.ReadRun(ctx, &linkwavev1.ReadRunRequest{RunId: r.info.GetId(), Outputs: options.outputs()})
	if err != nil {
		return nil, err
	}
	return gatherOutput(stream.Recv, newGatherer(r.network, options))
}

func gatherOutput[R interface {
	GetOutput() *linkwavev1.LoadResponse
}](receive func() (R, error), gathered *gatherer) (*linkwavev1.Result, error) {
	err := receiveOutput(func() (*linkwavev1.LoadResponse, error) {
		response, err := receive()
		return response.GetOutput(), err
	}, gathered.add)
	if err != nil {
		return nil, err
	}
	return gathered.finish(), nil
}

// Update changes departures, controls or both from the time reached. Nil keeps them.
func (r *PausedRun) Update(ctx context.Context, demand *linkwavev1.DemandUpdate, controls *linkwavev1.Controls) error {
	_, err := r.client.loading.UpdateRun(ctx, &linkwavev1.UpdateRunRequest{RunId: r.info.GetId(), Demand: demand, Controls: controls})
	return err
}

// Fork copies the run. The two then go on independently.
func (r *PausedRun) Fork(ctx context.Context) (*PausedRun, error) {
	response, err := r.client.loading.ForkRun(ctx, &linkwavev1.ForkRunRequest{RunId: r.info.GetId()})
	if err != nil {
		return nil, err
	}
	return &PausedRun{client: r.client, info: response.GetRun(), network: r.network}, nil
}

// Save returns a checkpoint for [Client.ResumeRun].
func (r *PausedRun) Save(ctx context.Context) ([]byte, error) {
	stream, err := r.client.loading.SaveRun(ctx, &linkwavev1.SaveRunRequest{RunId: r.info.GetId()})
	if err != nil {
		return nil, err
	}
	var checkpoint []byte
	err = receiveAll(stream.Recv, func(part *linkwavev1.SaveRunResponse) error {
		checkpoint = append(checkpoint, part.GetData()...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return checkpoint, nil
}

// Delete frees the run on the server.
func (r *PausedRun) Delete(ctx context.Context) error {
	_, err := r.client.loading.DeleteRun(ctx, &linkwavev1.DeleteRunRequest{RunId: r.info.GetId()})
	return err
}

// ListRuns lists the caller's runs on the server, oldest first.
func (c *Client) ListRuns(ctx context.Context) ([]*linkwavev1.RunInfo, error) {
	response, err := c.loading.ListRuns(ctx, &linkwavev1.ListRunsRequest{})
	return response.GetRuns(), err
}

// WatchRun streams a run's events until it ends, an error comes or the loop is
// left. The run never waits: a watcher that falls behind is told what it missed.
func (c *Client) WatchRun(ctx context.Context, request *linkwavev1.WatchRunRequest) iter.Seq2[*linkwavev1.WatchRunResponse, error] {
	return sequence(func(deliver func(*linkwavev1.WatchRunResponse) error) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stream, err := c.loading.WatchRun(ctx, request)
		if err != nil {
			return err
		}
		return receiveAll(stream.Recv, deliver)
	})
}

// receiveAll delivers a stream's messages up to its end.
func receiveAll[T any](receive func() (*T, error), deliver func(*T) error) error {
	for {
		message, err := receive()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = deliver(message)
		}
		if err != nil {
			return err
		}
	}
}
