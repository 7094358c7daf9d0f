package importer_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A sheet is a table that a test can change. Its first row is the header.
type sheet [][]string

func (s sheet) String() string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(s)
	return text.String()
}

// names is true if a note names a column of a file as unread.
func (got imported) names(file, column string) bool {
	return slices.ContainsFunc(got.account.GetNotes(), func(note *pb.ImportNote) bool {
		head, list, _ := strings.Cut(strings.TrimPrefix(note.GetText(), file+": "), ": ")
		return strings.HasPrefix(note.GetText(), file) && strings.Contains(head, "not read") &&
			slices.ContainsFunc(strings.Split(list, ", "), func(name string) bool { return name == column || strings.HasSuffix(name, "."+column) })
	})
}

// A column counts as read if the scenario, or a refusal, depends on it.
func TestEveryFileAndColumnIsReadOrNamed(t *testing.T) {
	clean := everyTable(t)
	want := read(t, clean, nil)
	added := []string{"toll_am", "owner", "signal_group", "peak_speed", "heading_dir", "allowed_when", "surveyed", "ramp_capacity"}
	var refusals, renames int
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		folder, unknown := files{}, map[string][]string{}
		renamed := random.IntN(2) == 0
		victim := slices.Sorted(maps.Keys(clean))[random.IntN(len(clean))]
		for _, name := range slices.Sorted(maps.Keys(clean)) {
			s, _ := csv.NewReader(strings.NewReader(clean[name])).ReadAll()
			if c := random.IntN(len(s[0])); renamed && name == victim && seed%4 > 0 {
				s[0][c] = "odd" + strconv.Itoa(c)
				if slices.ContainsFunc(s[1:], func(row []string) bool { return row[c] != "" }) {
					unknown[name] = append(unknown[name], s[0][c])
				}
			}
			extra := added[random.IntN(len(added))]
			unknown[name] = append(unknown[name], extra)
			order := random.Perm(len(s[0]) + 1)
			for i, row := range s {
				row = append(row, []string{extra, strconv.Itoa(i + 1)}[min(i, 1)])
				s[i] = nil
				for _, c := range order {
					s[i] = append(s[i], row[c])
				}
			}
			folder[name] = sheet(s).String()
		}
		if renamed && seed%4 == 0 {
			folder = folder.with(files{victim: "", "odd_one.csv": folder[victim]})
		}
		folder[[]string{"toll.csv", "notes.txt", "map.png", "link_old.csv"}[random.IntN(4)]] = "a,b\n1,2\n"

		got, err := try(t, folder, nil)
		if err != nil {
			refusals++
			if !renamed || status.Code(err) != codes.InvalidArgument {
				t.Errorf("seed %d: %v", seed, err)
			}
			continue
		}
		got.checkAccounted(t, seed, folder, unknown)
		got.Notes = want.GetNotes()
		if renamed {
			renames++
		} else if !proto.Equal(got.Scenario, want.Scenario) {
			t.Errorf("seed %d: the order of columns, or added ones, changed the scenario", seed)
		}
	}
	if renames < refusals {
		t.Errorf("only %d folders with another name were imported, and %d refused", renames, refusals)
	}
}

func (got imported) checkAccounted(t *testing.T, seed uint64, folder files, unknown map[string][]string) {
	t.Helper()
	unread := got.note("unread_files").GetText() + got.note("unread_inputs").GetText()
	for _, note := range got.account.GetNotes() {
		if note.GetTopic() == "broken_files" {
			unread += note.GetText()
		}
	}
	for name := range folder {
		if !slices.Contains(got.account.GetFiles(), name) {
			if !strings.Contains(unread, " "+name) {
				t.Errorf("seed %d: %s is neither read nor named", seed, name)
			}
			continue
		}
		for _, column := range unknown[name] {
			if !got.names(name, column) {
				t.Errorf("seed %d: %s of %s is not named", seed, column, name)
			}
			if column != "owner" && column != "surveyed" && !strings.HasPrefix(column, "odd") && !strings.Contains(got.warnings(), column) {
				t.Errorf("seed %d: %s of %s gets no warning", seed, column, name)
			}
		}
	}
	if got.note("generated_demand") == nil {
		got.checkTotal(t, got.account.GetReadVeh()+math.SmallestNonzeroFloat64)
	}
}

func zipped(t testing.TB, folder string, f files) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		w, err := archive.Create(folder + name)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(w, f[name])
	}
	_ = archive.Close()
	return data.String()
}

func gzipped(text string) string {
	var data bytes.Buffer
	w := gzip.NewWriter(&data)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return data.String()
}

// workbook has a sheet for each table.
func workbook(t testing.TB, f files) string {
	t.Helper()
	book := excelize.NewFile()
	for i, name := range slices.Sorted(maps.Keys(f)) {
		title := strings.TrimSuffix(name, ".csv")
		if i == 0 {
			_ = book.SetSheetName("Sheet1", title)
		}
		_, _ = book.NewSheet(title)
		rows, _ := csv.NewReader(strings.NewReader(f[name])).ReadAll()
		for r, row := range rows {
			_ = book.SetSheetRow(title, "A"+strconv.Itoa(r+1), &row)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestPackedFormsGiveTheSameScenario(t *testing.T) {
	crossing, village := sample(t, "crossing"), sample(t, "village")
	for name, c := range map[string][2]files{
		"zip":          {crossing, {"net.zip": zipped(t, "net/", crossing)}},
		"one workbook": {crossing, {"model.xlsx": workbook(t, crossing)}},
		"demand.xlsx":  {crossing, crossing.with(files{"demand.csv": "", "demand.xlsx": workbook(t, files{"Tabelle1": crossing["demand.csv"]})})},
		"gzip":         {crossing, crossing.with(files{"demand.csv": "", "demand.csv.gz": gzipped(crossing["demand.csv"])})},
		"an old copy":  {crossing, crossing.with(files{"backup.zip": zipped(t, "", street)})},
		"TNTP gzip":    {village, village.with(files{villageTrips: "", villageTrips + ".gz": gzipped(village[villageTrips])})},
	} {
		got, want := read(t, c[1], nil), read(t, c[0], nil)
		got.Notes = want.GetNotes() // they name the files
		if !proto.Equal(got.Scenario, want.Scenario) {
			t.Errorf("%s: got %v\nwant %v", name, got.Scenario, want.Scenario)
		}
	}
}

func TestAFolderSendsTheNamesOfFilesThatItKeepsBack(t *testing.T) {
	dir := t.TempDir()
	for name, text := range street.with(files{"link_performance.csv": "x", "map.png": "x", "settings.yml": "speed_unit: mph", ".hidden": "x"}) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Mkdir(filepath.Join(dir, "trips"), 0o700); err != nil {
		t.Fatal(err)
	}
	s, account, err := connect(t).ImportFolder(t.Context(), dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	got := imported{s, account}
	got.checkNote(t, "unread_files", "read: link_performance.csv, map.png, trips/")
	near(t, "speed", got.link(t, "a").GetFreeSpeedMps(), 72*mile/3600, 1e-12)

	if err := os.Remove(filepath.Join(dir, "demand.csv")); err != nil {
		t.Fatal(err)
	}
	if _, _, err := connect(t).ImportFolder(t.Context(), dir, nil); err == nil || !strings.Contains(err.Error(), "trips/: by its name") {
		t.Errorf("with the trips in a subfolder, got %v", err)
	}
}
