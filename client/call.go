package client

import (
	"context"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// Call helps to begin a call of a generated stub that carries a scenario. It gives
// begin the scenario in the form that is quickest to send, and calls it again while
// the server is unreachable or lacks what this client has stored. Begin should
// return once the first answer has come.
func (c *Client) Call(ctx context.Context, scenario *linkwavev1.Scenario, begin func(*linkwavev1.Scenario) error) error {
	u := c.newUpload(scenario)
	return c.retry(ctx, func() error {
		return c.send(ctx, u, func(scenario *linkwavev1.Scenario) error { return unexpectedEnd(begin(scenario)) })
	})
}
