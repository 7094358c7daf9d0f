package unpack

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func check(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func zipped(t testing.TB, namesAndTexts ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(namesAndTexts); i += 2 {
		member, err := w.Create(namesAndTexts[i])
		check(t, err)
		_, err = io.WriteString(member, namesAndTexts[i+1])
		check(t, err)
	}
	check(t, w.Close())
	return out.String()
}

func gzipped(t testing.TB, text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, text)
	check(t, err, w.Close())
	return out.String()
}

func tarred(t testing.TB, name, text string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	check(t, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(text))}))
	_, err := io.WriteString(w, text)
	check(t, err, w.Close())
	return out.String()
}

func workbook(t testing.TB, fill func(*excelize.File)) string {
	book := excelize.NewFile()
	fill(book)
	out, err := book.WriteToBuffer()
	check(t, err)
	return out.String()
}

func twoSheets(t testing.TB) string {
	return workbook(t, func(book *excelize.File) {
		for _, sheet := range []string{"link", "node"} {
			_, err := book.NewSheet(sheet)
			check(t, err, book.SetSheetRow(sheet, "B2", &[]any{sheet + ", first", 1.5}))
		}
	})
}

func TestOpenFindsTheFiles(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"a.csv", "x", `a.csv<>"x" `},
		{"a.csv.GZ", gzipped(t, "x"), `a.csv<a.csv.GZ>"x" `},
		{"n.tgz", gzipped(t, tarred(t, "./n/a.csv", "x")), `n/a.csv<n.tgz>"x" `},
		{"n.zip", zipped(t, "n/", "", `n\a.csv`, "x", "__MACOSX/n/._a.csv", "y", "n/.DS_Store", "z", "../b.csv.gz", gzipped(t, "w")),
			`n/a.csv<n.zip>"x" b.csv<n.zip>"w" `},
		{"net.xlsx", twoSheets(t),
			`net_link.csv<net.xlsx, sheet "link">"\n,\"link, first\",1.5\n" net_node.csv<net.xlsx, sheet "node">"\n,\"node, first\",1.5\n" `},
	} {
		files, err := new(Unpacker).Open(c.name, []byte(c.data))
		var got strings.Builder
		for _, f := range files {
			check(t, f.Err)
			fmt.Fprintf(&got, "%s<%s>%q ", f.Name, f.From, f.Data)
		}
		if err != nil || got.String() != c.want {
			t.Errorf("%s: got %s, %v; want %s", c.name, &got, err, c.want)
		}
	}
}

func TestCellsKeepTheirDigitsAndDates(t *testing.T) {
	for _, c := range []struct {
		value        float64
		format, want string
	}{
		{1234.5678, "#,##0", "1234.5678"},
		{0.125, "0%", "0.125"},
		{0.00000001, "0.00E+00", "0.00000001"},
		{750, "0000", "0750"},
		{45366, "dd.mm.yyyy", "2024-03-15"},
		{45366, "d mmm yyyy", "2024-03-15"},
		{45366 + 7.0/24, "m/d/yy h:mm", "2024-03-15 07:00:00"},
		{7.5 / 24, "h:mm AM/PM", "07:30:00"},
		{25.0 / 24, "[h]:mm", "25:00:00"},
	} {
		data := workbook(t, func(book *excelize.File) {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
			check(t, err, book.SetCellValue("Sheet1", "A1", c.value), book.SetCellStyle("Sheet1", "A1", "A1", style))
		})
		if got, err := One("a.xlsx", []byte(data)); err != nil || string(got) != c.want+"\n" {
			t.Errorf("%g as %s: got %q, %v; want %s", c.value, c.format, got, err, c.want)
		}
	}
}

func TestWhatCannotBeOpenedSaysWhy(t *testing.T) {
	whole := gzipped(t, "link_id,length\n")
	for want, data := range map[string]string{
		"cut short":         whole[:len(whole)-3],
		"damaged":           twoSheets(t)[:500],
		"old .xls":          "\xd0\xcf\x11\xe0....",
		"OMX":               "\x89HDF\r\n\x1a\n",
		".ods":              zipped(t, "META-INF/manifest.xml", ""),
		"more than 3 times": gzipped(t, gzipped(t, gzipped(t, whole))),
		"holds 2 files":     twoSheets(t),
	} {
		if _, err := One("f", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLimitsHoldOverAllFiles(t *testing.T) {
	zeros := strings.Repeat("0", 600<<10)
	u := Unpacker{mostBytes: 1 << 20}
	_, err := u.Open("a.gz", []byte(gzipped(t, zeros)))
	check(t, err)
	if _, err := u.Open("b.zip", []byte(zipped(t, "b", zeros))); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "b.zip is too large") {
		t.Errorf("two files of 600 KiB: got %v", err)
	}

	var many []string
	for i := range MostFiles + 1 {
		many = append(many, fmt.Sprint(i), "")
	}
	if _, err := new(Unpacker).Open("many.zip", []byte(zipped(t, many...))); !errors.Is(err, ErrTooLarge) {
		t.Errorf("many files: got %v", err)
	}

	var large bytes.Buffer
	w := zip.NewWriter(&large)
	_, err = w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: MostWorkbookBytes + 1})
	check(t, err, w.Close())
	if _, err := new(Unpacker).Open("large.xlsx", large.Bytes()); !errors.Is(err, ErrTooLarge) {
		t.Errorf("large workbook: got %v", err)
	}

	full := errors.New("no memory")
	refusing := Unpacker{Reserve: func(int64) error { return full }}
	if _, err := refusing.Open("a.xlsx", []byte(twoSheets(t))); !errors.Is(err, full) {
		t.Errorf("no memory: got %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add([]byte(twoSheets(f)))
	f.Add([]byte(zipped(f, "a.tgz", gzipped(f, tarred(f, "a", "x")))))
	f.Fuzz(func(t *testing.T, data []byte) {
		u := Unpacker{mostBytes: 1 << 20}
		files, _ := u.Open("f", data)
		for _, file := range files {
			if len(file.Data) > max(len(data), 1<<20) {
				t.Errorf("%s has %d bytes", file.Name, len(file.Data))
			}
		}
	})
}
