package scenariofile

import (
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/internal/testkit/fixture"
	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func read[M proto.Message](t *testing.T, path string, message M) M {
	t.Helper()
	if _, err := Read(path, message); err != nil {
		t.Fatal(err)
	}
	return message
}

// The samples were written by the first release. Never write them again.
func TestStoredSamplesStillOpen(t *testing.T) {
	for _, extension := range []string{".json", ".binpb"} {
		if got := read(t, "testdata/scenario"+extension, &linkwavev1.Scenario{}); !proto.Equal(got, fixture.Bottleneck()) {
			t.Errorf("scenario%s holds %v", extension, got)
		}
		got := read(t, "testdata/result"+extension, &linkwavev1.Result{})
		if got.GetSummary().GetArrivedVeh() < 79.999 || !slices.Equal(got.GetRoutes()[1].GetTravelTimesS(), []float64{100, 100}) ||
			len(got.GetLinks()[0].GetCumulativeInVeh()) != 7 {
			t.Errorf("result%s holds %v", extension, got)
		}
	}
}

// These have the fields that came with prices and derivatives. Never write them again.
func TestPricedSamplesStillOpen(t *testing.T) {
	s, result := read(t, "testdata/priced.binpb", &linkwavev1.Scenario{}), read(t, "testdata/priced-result.binpb", &linkwavev1.Result{})
	if !proto.Equal(s, read(t, "testdata/priced.json", &linkwavev1.Scenario{})) ||
		!proto.Equal(result, read(t, "testdata/priced-result.json", &linkwavev1.Result{})) {
		t.Error("the binary samples no longer say what those in JSON say")
	}
	if s.GetControls().GetTolls()[0].GetAmount() != 0.1 || s.GetSettings().GetMinorTurnShare() != 0.2 {
		t.Errorf("priced.binpb holds %v", s)
	}
	if route := result.GetRoutes()[0]; len(route.GetCostsS()) != 3 || len(route.GetMarginalCostsS()) != 3 {
		t.Errorf("priced-result.binpb holds %v", route)
	}
}

func awkwardScenario() *linkwavev1.Scenario {
	scenario := fixture.Bottleneck()
	scenario.Name = "Größe \"<\\>\"\n\x00 道"
	scenario.Controls = &linkwavev1.Controls{}
	scenario.Demand.Packed = &linkwavev1.PackedRates{Intervals: 1, RatesVps: []byte{0, 255, 7}}
	scenario.Settings.TimeStepS = 0.1 + 0.2
	return scenario
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	for _, name := range []string{"s.json", "s.binpb", "S.JSON", "S.BINPB"} {
		path := filepath.Join(t.TempDir(), name)
		if err := Write(path, awkwardScenario()); err != nil {
			t.Fatal(err)
		}
		if got := read(t, path, &linkwavev1.Scenario{}); !proto.Equal(got, awkwardScenario()) {
			t.Errorf("%s holds %v", name, got)
		}
	}
}

func TestWriteJSONSaysWhatProtojsonSays(t *testing.T) {
	result := read(t, "testdata/result.binpb", &linkwavev1.Result{})
	result.Summary.RelativeGap = proto.Float64(0)
	for _, message := range []proto.Message{result, &linkwavev1.Result{}, &linkwavev1.Checkpoint{StateHash: proto.Uint64(1 << 63), Scenario: awkwardScenario()}} {
		var text strings.Builder
		if err := WriteJSON(&text, message); err != nil {
			t.Fatal(err)
		}
		whole, _ := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.Marshal(message)
		var got, want any
		if json.Unmarshal([]byte(text.String()), &got) != nil || json.Unmarshal(whole, &want) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %s\nwant %s", &text, whole)
		}
	}
}

func TestJSONOpensAsEditorsSaveIt(t *testing.T) {
	const text = "{\r\n\"name\": \"Größe\"\r\n}\r\n"
	wide := utf16.Encode([]rune("\uFEFF" + text))
	little, _ := binary.Append(nil, binary.LittleEndian, wide)
	big, _ := binary.Append(nil, binary.BigEndian, wide)
	for _, saved := range []string{text, "\uFEFF" + text, string(little), string(big), strings.ReplaceAll(text, "öß", "\xf6\xdf")} {
		if got := read(t, fixture.File(t, "s.json", saved), &linkwavev1.Scenario{}); got.GetName() != "Größe" {
			t.Errorf("%q gives %q", saved, got.GetName())
		}
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	newer := fixture.Bottleneck()
	newer.Network.Links[1].ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 999, protowire.VarintType), 1))
	encoded, _ := proto.Marshal(newer)
	for _, row := range [][3]string{
		{"s.json", "{\"network\": {\"links\": [\n  {\"length_km\": 5}]}}", `s.json:2:4: unknown field "length_km"`},
		{"s.json", "{\n\"settings\": {\"horizon_s\": \"long\"}}", "s.json:2:27: invalid value"},
		{"s.json", "{\"name\": \"a\",\n}", "s.json:2:1: "},
		{"s.json", `{"network": {`, "ends too early"},
		{"s.json", " \n", "is empty"},
		{"s.binpb", "", "is empty"},
		{"s.binpb", string(encoded[:20]), "cut short"},
		{"s.binpb", `{"name": "JSON"}`, "not a binary Scenario"},
		{"s.binpb", string(encoded), "unknown field in Link"},
	} {
		if _, err := Read(fixture.File(t, row[0], row[1]), &linkwavev1.Scenario{}); err == nil || !strings.Contains(err.Error(), row[2]) {
			t.Errorf("%q: got %v, want %s", row[1], err, row[2])
		}
	}
}

func FuzzScenarioFile(f *testing.F) {
	for _, name := range []string{"scenario.json", "scenario.binpb", "result.json", "result.binpb"} {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		scenario := &linkwavev1.Scenario{}
		if _, err := DecodeJSON("fuzz", data, scenario); err != nil && decodeBinary("fuzz", data, scenario) != nil {
			return
		}
		var text strings.Builder
		if err := WriteJSON(&text, scenario); err != nil {
			t.Fatal(err)
		}
		again := &linkwavev1.Scenario{}
		if _, err := DecodeJSON("again", []byte(text.String()), again); err != nil || !proto.Equal(again, scenario) {
			t.Errorf("%v came back as %v: %v", scenario, again, err)
		}
	})
}
