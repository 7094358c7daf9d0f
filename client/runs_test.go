package client_test

import (
	"testing"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func TestStepForkSaveAndResume(t *testing.T) {
	c, ctx := startServer(t), t.Context()
	run := must(c.CreateRun(ctx, fixture.Bottleneck()))(t)
	checkClose(t, "first stretch", must(run.Advance(ctx, 50, client.RunOptions{}))(t).GetTimesS(), 0, 50)
	checkClose(t, "state", must(run.Read(ctx, nil))(t).GetLinks()[0].GetCumulativeInVeh(), 40)

	fork := must(run.Fork(ctx))(t)
	if err := fork.Update(ctx, &linkwavev1.DemandUpdate{Demand: &linkwavev1.Demand{}}, nil); err != nil {
		t.Fatal(err)
	}
	resumed := must(startServer(t).ResumeRun(ctx, must(run.Save(ctx))(t)))(t)
	rest := must(run.Advance(ctx, 0, client.RunOptions{}))(t)
	checkSame(t, must(resumed.Advance(ctx, 0, client.RunOptions{}))(t), rest)
	forked := must(fork.Advance(ctx, 0, client.RunOptions{}))(t)
	checkClose(t, "arrivals", []float64{rest.GetSummary().GetArrivedVeh(), forked.GetSummary().GetArrivedVeh()}, 80, 40)

	if err := run.Delete(ctx); err != nil {
		t.Fatal(err)
	}
	if runs := must(c.ListRuns(ctx))(t); len(runs) != 1 || runs[0].GetId() != fork.Info().GetId() {
		t.Errorf("the runs left are %v", runs)
	}
}

func TestWatchRun(t *testing.T) {
	c, ctx := startServer(t), t.Context()
	run := must(c.CreateRun(ctx, fixture.Bottleneck()))(t)
	var times []float64
	for event, err := range c.WatchRun(ctx, &linkwavev1.WatchRunRequest{RunId: run.Info().GetId(), IntervalS: 100}) {
		if must(event, err)(t).GetRun() != nil {
			must(run.Advance(ctx, 0, client.RunOptions{}))(t)
		}
		if time := event.GetStep().GetTimeS(); time > 0 {
			times = append(times, time)
		}
	}
	checkClose(t, "watched", times, 100, 200, 300)
}
