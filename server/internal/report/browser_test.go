package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// A Browser is a headless Chromium. Its test fails if a page writes to the console,
// throws, or asks for anything but itself.
type Browser struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	address  string
	opened   bool
	problems []string
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatal("chromium is not on PATH")
	}
	t.Skip("chromium is not on PATH")
	return ""
}

func StartBrowser(t *testing.T) *Browser {
	// chromedp adds --no-sandbox for root alone.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.WindowSize(1400, 1000),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	ctx, stopTimer := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stopProcess := chromedp.NewExecAllocator(ctx, options...)
	b := &Browser{t: t}
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(b.observe))
	b.ctx = ctx
	t.Cleanup(func() {
		closeTab()
		stopProcess()
		stopTimer()
		b.mu.Lock()
		defer b.mu.Unlock()
		for _, problem := range b.problems {
			t.Error(problem)
		}
		if !b.opened {
			t.Error("the page's own request went unseen, so others would too")
		}
	})
	return b
}

func (b *Browser) observe(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.problems = append(b.problems, "exception: "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		b.problems = append(b.problems, fmt.Sprint("console.", e.Type, " was called"))
	case *log.EventEntryAdded:
		if e.Entry.Level != "verbose" {
			b.problems = append(b.problems, "console: "+e.Entry.Text)
		}
	case *network.EventRequestWillBeSent:
		if e.Request.URL == b.address {
			b.opened = true
		} else if !strings.HasPrefix(e.Request.URL, "data:") {
			b.problems = append(b.problems, "request for "+e.Request.URL)
		}
	}
}

func (b *Browser) Open(page []byte) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "report.html")
	if err := os.WriteFile(path, page, 0o600); err != nil {
		b.t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	b.mu.Lock()
	b.address = address
	b.mu.Unlock()
	b.do(chromedp.Navigate(address))
	b.waitUntil(`!document.querySelector("#subtitle").textContent.startsWith("Opening")`)
	if !evaluate[bool](b, `document.querySelector("#notes li") !== null`) {
		b.t.Fatal(evaluate[string](b, `document.querySelector("#subtitle").textContent`))
	}
	b.do()
}

// do runs actions, and waits until the page has drawn what they changed.
func (b *Browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
	evaluate[bool](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

func evaluate[T any](b *Browser, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (b *Browser) waitUntil(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !evaluate[bool](b, condition); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: %s", condition)
		}
	}
}

// at returns the point that lies an offset in pixels from a share of an element's width,
// halfway down.
func (b *Browser) at(selector string, share, down float64) (x, y float64) {
	b.t.Helper()
	box := evaluate[[4]float64](b, fmt.Sprintf(`{
		const element = document.querySelector(%q);
		element.scrollIntoView({block: "center"});
		const box = element.getBoundingClientRect();
		[box.x, box.y, box.width, box.height];
	}`, selector))
	b.do()
	return box[0] + share*box[2], box[1] + box[3]/2 + down
}

func (b *Browser) Click(selector string, share, down float64) {
	b.t.Helper()
	x, y := b.at(selector, share, down)
	b.do(chromedp.MouseEvent("mouseMoved", x, y), chromedp.MouseClickXY(x, y))
}

func (b *Browser) Hover(selector string, share, down float64) {
	b.t.Helper()
	x, y := b.at(selector, share, down)
	b.do(chromedp.MouseEvent("mouseMoved", x, y))
}

func (b *Browser) Expect(selector, want string) {
	b.t.Helper()
	if got := evaluate[string](b, fmt.Sprintf(`document.querySelector(%q).textContent`, selector)); !strings.Contains(got, want) {
		b.t.Errorf("%s reads %q, want %q in it", selector, got, want)
	}
}

// Choose clicks the button with a label.
func (b *Browser) Choose(label string) {
	b.t.Helper()
	evaluate[bool](b, fmt.Sprintf(`[...document.querySelectorAll("button")].find((b) => b.textContent === %q).click(), true`, label))
	b.do()
}

// MapColumn returns how many pixels of a column of the map are of a link or a label, and
// the mean of their red less their blue. The column lies at a share of the map's width.
func (b *Browser) MapColumn(share float64) (painted int, redness float64) {
	b.t.Helper()
	found := evaluate[[2]float64](b, fmt.Sprintf(`{
		const map = document.querySelector("#map");
		const copy = new OffscreenCanvas(1, map.height).getContext("2d");
		copy.drawImage(map, -Math.round(%v * map.width), 0);
		const { data } = copy.getImageData(0, 0, 1, map.height);
		let [painted, redness] = [0, 0];
		for (let i = 0; i < data.length; i += 4) {
			if (data[i + 3] > 127) [painted, redness] = [painted + 1, redness + data[i] - data[i + 2]];
		}
		[painted, redness / (painted || 1)];
	}`, share))
	return int(found[0]), found[1]
}

// Keep stores a picture of the page among the test's artifacts: see go test -artifacts.
func (b *Browser) Keep(name string) {
	b.t.Helper()
	picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(b.t.ArtifactDir(), name+".png"), picture, 0o600)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}
