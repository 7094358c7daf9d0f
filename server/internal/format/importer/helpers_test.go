package importer_test

import (
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/linkwave/linkwave/client"
	"github.com/linkwave/linkwave/internal/inprocess"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server"
	"github.com/linkwave/linkwave/server/internal/format/importer"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	mile = 1609.344
	foot = 0.3048
)

// files are a folder's texts by name.
type files map[string]string

// with returns a copy in which some files are replaced, or removed by an empty text.
func (f files) with(changes files) files {
	all := maps.Clone(f)
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_, text string) bool { return text == "" })
	return all
}

// edit returns a copy with a text replaced in one file.
func (f files) edit(name, old, replacement string) files {
	if !strings.Contains(f[name], old) {
		panic(name + " lacks " + old)
	}
	return f.with(files{name: strings.ReplaceAll(f[name], old, replacement)})
}

var errBudget = errors.New("over budget")

// budget is the bytes left.
type budget int64

func (b *budget) Reserve(bytes int64) error {
	if *b -= budget(bytes); *b < 0 {
		return errBudget
	}
	return nil
}

func (*budget) Spend(float64) error { return nil }

type imported struct {
	*pb.Scenario
	account *pb.ImportAccount
}

func try(t *testing.T, f files, options *pb.ImportOptions) (imported, error) {
	request := &pb.ImportRequest{Options: options}
	for _, name := range slices.Sorted(maps.Keys(f)) {
		request.Files = append(request.Files, &pb.ImportFile{Name: name, Data: []byte(f[name])})
	}
	room := budget(64 << 20)
	s, account, err := importer.Import(t.Context(), request, &room)
	return imported{s, account}, err
}

// read imports files that must give a scenario which the server accepts.
func read(t *testing.T, f files, options *pb.ImportOptions) imported {
	t.Helper()
	got, err := try(t, f, options)
	if err != nil {
		t.Fatal(err)
	}
	got.checkValid(t)
	return got
}

func (got imported) checkValid(t *testing.T) {
	t.Helper()
	c := scenario.Compiler{Router: func(n *scenario.Network, pairs []scenario.Pair) ([][]int32, error) {
		return routing.FreeFlow(t.Context(), n, pairs, routing.Budget{Threads: 1, Spend: func(_, _ float64) error { return nil }})
	}}
	if c.Scenario("", got.Scenario, nil); c.Err() != nil {
		t.Fatalf("the scenario is refused: %v", c.Err())
	}
}

// sample reads a folder of testdata.
func sample(t testing.TB, name string) files {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", name, "*"))
	all := files{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all[filepath.Base(path)] = strings.ReplaceAll(string(data), "\r\n", "\n")
	}
	return all
}

func connect(t *testing.T) *client.Client {
	t.Helper()
	pipe := inprocess.Serve(server.New(server.Config{}))
	t.Cleanup(pipe.Close)
	c, err := client.Connect(pipe.Target, client.Config{Attempts: 1, DialOptions: pipe.DialOptions})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

func (got imported) link(t *testing.T, id string) *pb.Link {
	t.Helper()
	for _, l := range got.GetNetwork().GetLinks() {
		if l.GetId() == id {
			return l
		}
	}
	t.Fatalf("no link %q", id)
	return nil
}

// note returns a topic's note, or nil.
func (got imported) note(topic string) *pb.ImportNote {
	for _, note := range got.account.GetNotes() {
		if note.GetTopic() == topic {
			return note
		}
	}
	return nil
}

func (got imported) checkNote(t *testing.T, topic, part string) {
	t.Helper()
	if text := got.note(topic).GetText(); text == "" || !strings.Contains(text, part) {
		t.Errorf("the note %s is %q, want %q in it", topic, text, part)
	}
}

func (got imported) units() string {
	var all []string
	for _, u := range got.account.GetUnits() {
		all = append(all, u.GetUnit()+":"+strings.ToLower(strings.TrimPrefix(u.GetSource().String(), "UNIT_SOURCE_")))
	}
	return strings.Join(all, " ")
}

// trips returns the volume of each pair, by "origin>destination", and of each route.
func (got imported) trips() map[string]float64 {
	volumes := map[string]float64{}
	add := func(key string, rates []float64) {
		for _, rate := range rates {
			volumes[key] += rate * got.GetDemand().GetIntervalS()
		}
		volumes[key] = math.Round(volumes[key]*1e6) / 1e6
	}
	for _, p := range got.GetDemand().GetTrips() {
		add(p.GetOrigin()+">"+p.GetDestination(), p.GetRatesVps())
	}
	for _, r := range got.GetDemand().GetRoutes() {
		add(r.GetRoute(), r.GetRatesVps())
	}
	return volumes
}

func (got imported) checkTrips(t *testing.T, want map[string]float64) {
	t.Helper()
	if !maps.Equal(got.trips(), want) {
		t.Errorf("the trips are %v, want %v", got.trips(), want)
	}
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

func checkRefused(t *testing.T, f files, options *pb.ImportOptions, want string) {
	t.Helper()
	if _, err := try(t, f, options); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}
