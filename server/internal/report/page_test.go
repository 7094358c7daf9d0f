package report

import (
	"testing"

	"github.com/chromedp/chromedp"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

const markup = `</script><script>console.error("ran")</script><img src=x>`

// twoWayRoad has a queue that grows eastbound, and markup wherever users have text.
func twoWayRoad() *outcome.Loading {
	l := newLoading(10)
	l.Name, l.Result.Notices = markup, []string{markup}
	addLink(l, "eastbound", "w", "e", 0.4, 0.3)
	addLink(l, markup, "e", "w", 0.1, 0.1)
	addNode(l, "w", 0, 0)
	addNode(l, "e", 1200, 0)
	addRoute(l, markup, 0.4, 150, 0)
	addRoute(l, "back", 0.1, 60, 1)
	l.Result.Summary.Classes = []*pb.ClassSummary{{Id: markup}}
	return l
}

const mapPixels = `document.querySelector("#map").toDataURL()`

func TestPageInChromium(t *testing.T) {
	b := StartBrowser(t)
	b.Open(render(t, twoWayRoad(), &pb.Assignment{
		RelativeGap: 0.002, BestIteration: 2, Iterations: []*pb.Iteration{{Number: 1, RelativeGap: 0.3}, {Number: 2, RelativeGap: 0.002}},
	}))

	// It opens at the longest queue: 0.1 veh/s for 540 s.
	b.Expect("#clock", "0:10:00")
	b.Expect("#link-title", "eastbound")
	b.Expect("#link-queue figcaption", "On the link 54")
	b.Expect("#figures", "Relative gap0.002")

	before := evaluate[string](b, mapPixels)
	b.Click("#slider", 0.5, 0)
	b.Expect("#clock", "0:05:00")
	b.Expect("#link-counts figcaption", "In 120Out 72")
	b.Expect("#link-flow figcaption", "In 1,440Out 1,080")
	if evaluate[string](b, mapPixels) == before {
		t.Error("the map did not change with the time")
	}

	// Traffic keeps right, so westbound is above the middle and eastbound below.
	b.Hover("#map", 0.4, -4)
	b.Expect("#tooltip", markup+"Speed 72 km/hDensity 5 pce/km")
	b.Click("#map", 0.4, -4)
	b.Expect("#link-title", markup)
	b.Expect("#link-counts figcaption", "In 30Out 24")
	b.Click("#map", 0.6, 4)
	b.Expect("#link-title", "eastbound")

	for _, button := range []string{"#map-measure :nth-child(3)", "#zoom-in"} {
		before = evaluate[string](b, mapPixels)
		b.Click(button, 0.5, 0)
		if evaluate[string](b, mapPixels) == before {
			t.Errorf("the map did not change with %s", button)
		}
	}
	b.Expect("#map-legend", "Queue, vehicles")

	b.do(chromedp.SendKeys(chromedp.CSS("#find"), "IMG\r"))
	b.Expect("#link-title", markup)
	b.Click("#play", 0.5, 0)
	b.waitUntil(`document.querySelector("#clock").value === "0:10:00"`)

	b.Hover("#timespace .u-over", 0.75, -50)
	b.Expect("#timespace figcaption", "eastbound · 0 km/h · 100% of jam density")
	b.Hover("#timespace .u-over", 0.75, 50)
	b.Expect("#timespace figcaption", "eastbound · 72 km/h · 0% of jam density")

	for _, selector := range []string{"title", "h1", "#route", "#class-table", "#notes"} {
		b.Expect(selector, markup)
	}
	if n := evaluate[int](b, `document.querySelectorAll("script, img").length`); n != 2 {
		t.Errorf("the page has %d scripts and images, want its data and its script", n)
	}
}

func TestOddLoadingsInChromium(t *testing.T) {
	b := StartBrowser(t)

	locked := twoWayRoad()
	locked.Network.Nodes = nil
	locked.Result.Summary.Gridlock = &pb.Gridlock{TimeS: 200, Links: []string{"eastbound", markup}, TrappedVeh: 300}
	b.Open(render(t, locked, &pb.Assignment{Iterations: []*pb.Iteration{{Number: 1}}}))
	b.Expect("#gridlock", "Gridlock at 0:03:20. 300 vehicles")
	b.Expect("#gridlock", "eastbound → "+markup)
	b.Expect("#clock", "0:04:00")
	b.Expect("#map-note", "Schematic")

	lanes := twoWayRoad()
	addLink(lanes, "outer lane", "w", "e2", 0.1, 0.1)
	addNode(lanes, "e2", 1200, 0)
	b.Open(render(t, lanes, nil))
	b.Click("#map", 0.5, 12)
	b.Expect("#link-title", "outer lane")

	for _, minutes := range []int{0, 1} {
		empty := newLoading(minutes)
		addLink(empty, "loop", "a", "a", 0, 0)
		empty.Network.Links[0].LengthM = 0
		b.Open(render(t, empty, nil))
		b.Expect("#bottlenecks", "None")
		if evaluate[bool](b, `/NaN|undefined|∞/.test(document.body.innerText)`) {
			t.Errorf("a page of %d minutes reads %s", minutes, evaluate[string](b, `document.body.innerText`))
		}
	}
}
