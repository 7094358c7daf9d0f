package main

import (
	"slices"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/linkwave/linkwave/client"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// followLoading returns options that print a loading's notices, but for those already said,
// and on a terminal its progress. Call done before printing anything else.
func followLoading(cmd *cobra.Command, outputs *linkwavev1.Outputs, said ...string) (options client.RunOptions, done func()) {
	const ticks = 1000
	var (
		bar     *progressbar.ProgressBar
		horizon float64
	)
	options.Outputs = outputs
	options.OnHeader = func(header *linkwavev1.Header) {
		printNotices(cmd, without(header.GetNotices(), said)...)
		if horizon = header.GetSettings().GetHorizonS(); horizon > 0 && isTerminal(cmd.ErrOrStderr()) {
			bar = progressbar.NewOptions(ticks, progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetWidth(30),
				progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionClearOnFinish())
		}
	}
	options.OnStep = func(step *linkwavev1.Step) {
		if bar != nil {
			bar.Describe("Loading " + clock(step.GetTimeS()))
			// A run that goes on until the network is empty passes its horizon.
			_ = bar.Set(int(min(ticks*step.GetTimeS()/horizon, ticks-1)))
		}
	}
	return options, func() {
		if bar != nil {
			_ = bar.Finish()
		}
	}
}

func without(notices, said []string) []string {
	return slices.DeleteFunc(slices.Clone(notices), func(notice string) bool { return slices.Contains(said, notice) })
}
