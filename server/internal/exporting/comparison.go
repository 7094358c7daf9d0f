package exporting

import (
	"fmt"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/outcome"
	"github.com/linkwave/linkwave/server/internal/report"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// These bounds keep a count's hourly flow, and its square, finite.
const (
	shortestCount = 1e-3 // s
	greatestCount = 1e15 // veh
)

// checkComparisons compiles what the report sets against the scenario: a baseline and counts.
func (e *exporter) checkComparisons(j *admission.Job, c *scenario.Compiler, s *scenario.Scenario) {
	options := e.request.GetReport()
	if options.GetBaseline() == nil && len(options.GetCounts()) == 0 {
		return
	}
	if !slices.Contains(e.kinds, pb.FileKind_FILE_KIND_REPORT) {
		c.Message("").Fault("files", "must include the report, since only it shows report.baseline and report.counts")
		return
	}
	if len(options.Counts) > 0 {
		e.page.Counts = checkCounts(c, s.Network(), options.Counts)
		e.counter = outcome.NewCounter(e.page.Counts)
	}
	if options.Baseline != nil {
		e.baseline, e.failure = inputs.CompileWith(j, c, options.Baseline, "report.baseline")
	}
	if e.baseline != nil && !shareALink(s.Network(), e.baseline.Network()) {
		c.Message("report.baseline").Fault("network", "has no link id in common with the scenario's")
	}
	options.Baseline, options.Counts = nil, nil // to free their memory
}

func shareALink(a, b *scenario.Network) bool {
	for link := range a.Len() {
		if _, shared := b.LinkIndex(a.LinkID(link)); shared {
			return true
		}
	}
	return false
}

func checkCounts(c *scenario.Compiler, network *scenario.Network, source []*pb.LinkCount) []outcome.Count {
	counts := make([]outcome.Count, len(source))
	for i, count := range source {
		it := c.Item("report.counts", i)
		link, _ := network.FindLink(it, "link", count.GetLink())
		start, end := count.GetStartS(), count.GetEndS()
		if it.NotNegative("start_s", start) && it.NotNegative("end_s", end) && end-start < shortestCount {
			it.Fault("end_s", "must be at least %g s after start_s, %g, not %g", shortestCount, start, end)
		}
		if it.NotNegative("count_veh", count.GetCountVeh()) && count.GetCountVeh() > greatestCount {
			it.Fault("count_veh", "must be at most %g, not %g", greatestCount, count.GetCountVeh())
		}
		counts[i] = outcome.Count{Link: link, Start: start, End: end, Observed: count.GetCountVeh()}
	}
	return counts
}

// comparisonCost forecasts the counts, and the baseline but for its loading.
func (e *exporter) comparisonCost() admission.Cost {
	counts := float64(len(e.page.Counts))
	c := admission.Cost{Bytes: 500 * counts, Output: 40 * counts}
	if b := e.baseline; b != nil {
		share := reportCost(exportSize{network: b.Network().Source(), times: float64(e.paidTimes)})
		c.Bytes += share.Bytes + float64(b.Network().Bytes()+b.Routes.Bytes()+b.Bytes())
		c.Output += share.Output
	}
	return c
}

// loadBaseline loads the baseline, if there is one, and keeps only its links' states.
func (e *exporter) loadBaseline(j *admission.Job) error {
	s := e.baseline
	if s == nil {
		return nil
	}
	r := newRecording(inputs.Compiler(j), s)
	r.mostTimes = report.MostTimes(s.Network().Len())
	release := j.Scope()
	script := loading.Script{First: s, Settings: s.Settings(j.Threads())}
	l, err := loading.Replay(j, script, loading.ToTheEnd, nil, func(l *loading.Loading, isReport bool) error {
		if !isReport {
			return nil
		}
		if err := j.Charge("reading the baseline", admission.Cost{Work: r.selection.Cost(1).Work}); err != nil {
			return err
		}
		return r.record(j, l)
	})
	if err != nil {
		return err
	}
	j.CountLoading()
	result := r.outcome.Result
	result.Summary, result.Settings, result.Notices = l.Summary(), l.Settings.Proto(), s.Notices(l.Settings)
	result.Notices = append(result.Notices, result.GetSummary().GetNotices()...)
	e.page.Baseline, e.baseline = r.outcome, nil
	release()
	return j.Reserve("the baseline's link states", float64(r.paidTimes)*float64(outcome.BytesPerTime(r.outcome.Network)))
}

// finishCounts keeps the counts that the finished loading covers.
func (e *exporter) finishCounts(s *scenario.Scenario) {
	if e.counter == nil {
		return
	}
	const nobody = 1e-6 // veh
	end, given := e.outcome.Result.Summary.GetTimeS(), len(e.page.Counts)
	e.page.Counts = e.counter.Finish(e.outcome.Unfinished() < nobody && !departsAfter(s, end))
	if late := given - len(e.page.Counts); late > 0 {
		e.page.CountNotices = append(e.page.CountNotices, fmt.Sprintf(
			"Warning: %d of %d counts end after the loading does, at %.8g s, and are left out.", late, given, end))
	}
	if e.counter.Interpolated {
		e.page.CountNotices = append(e.page.CountNotices, fmt.Sprintf(
			"Some counts start or end between report times, which are %.6g s apart, and flow is taken as even there. A report interval that divides their times is exact.",
			e.outcome.Result.Settings.GetReportIntervalS()))
	}
}

func departsAfter(s *scenario.Scenario, time float64) bool {
	for route := range s.Routes.Len() {
		for i, rate := range s.Rates(route) {
			if rate > 0 && float64(i+1)*s.Interval() > time*(1+1e-9) {
				return true
			}
		}
	}
	return false
}
