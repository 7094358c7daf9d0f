// Package report writes a loading as one HTML page that works offline.
//
// The user's text reaches the page only inside its compressed data and its escaped
// title, and the scripts only ever set it as text. The page's content security
// policy allows its own scripts and no request at all.
package report

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"html/template"
	"io"
	"strings"
	"sync"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

//go:embed assets
var assets embed.FS

// The scripts are joined into one module, so they share a scope.
var (
	scripts = []string{
		"uplot/uPlot.iife.min.js", "js/data.js", "js/dom.js", "js/format.js", "js/colours.js", "js/measures.js", "js/state.js",
		"js/charts.js", "js/viewport.js", "js/roads.js", "js/places.js", "js/map.js", "js/timeline.js", "js/link.js",
		"js/summary.js", "js/bottlenecks.js", "js/baseline.js", "js/counts.js", "js/timespace.js", "js/main.js",
	}
	styles = []string{"uplot/uPlot.min.css", "css/page.css", "css/map.css", "css/charts.css"}
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(assets, "assets/page.html"))
})

// A Page is all that a report shows. Only the loading is needed.
type Page struct {
	// Loading's result must also hold the answers to the queries of Diagrams.
	Loading  *outcome.Loading
	Diagrams Diagrams
	// Assignment is the search that gave the scenario.
	Assignment *pb.Assignment
	// Baseline is a loading to compare with. It needs no routes.
	Baseline     *outcome.Loading
	Counts       []outcome.Count
	CountNotices []string
}

// Write writes the page.
func (p Page) Write(w io.Writer) error {
	data, err := pack(p.describe())
	if err != nil {
		return err
	}
	script := join(scripts...)
	hash := sha256.Sum256([]byte(script))
	return pageTemplate().Execute(w, map[string]any{
		"Title":      cmp.Or(p.Loading.Name, "Network loading"),
		"Style":      template.CSS(join(styles...)),
		"Script":     template.HTML(`<script type="module">` + script + "</script>"),
		"ScriptHash": base64.StdEncoding.EncodeToString(hash[:]),
		"Licence":    join("uplot/LICENSE"),
		"Data":       template.HTML(`<script id="data" type="application/octet-stream">` + data + "</script>"),
	})
}

// pack returns, gzipped and in base64: the length of the JSON, the JSON, and the series.
func pack(d *description, series []byte) (string, error) {
	text, err := json.Marshal(d)
	if err != nil {
		return "", err
	}
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	for _, part := range [][]byte{binary.LittleEndian.AppendUint32(nil, uint32(len(text))), text, series} {
		if _, err := zip.Write(part); err != nil {
			return "", err
		}
	}
	if err := zip.Close(); err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(packed.Bytes()), nil
}

func join(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // the list and the embedded files are fixed at build time
		}
		text.Write(content)
	}
	// Browsers hash a script with Unix line endings, whatever the checkout had.
	return strings.ReplaceAll(text.String(), "\r\n", "\n")
}
