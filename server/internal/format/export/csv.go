package export

import (
	"encoding/csv"
	"io"
	"iter"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// WriteCSV writes rows under the column names of their Parquet tags, so that the
// two formats cannot drift apart.
func WriteCSV[Row any](w io.Writer, rows iter.Seq[Row]) error {
	var row Row
	fields := reflect.ValueOf(&row).Elem()
	record := make([]string, fields.NumField())
	for i := range record {
		record[i], _, _ = strings.Cut(fields.Type().Field(i).Tag.Get("parquet"), ",")
	}
	out := csv.NewWriter(w)
	if err := out.Write(record); err != nil {
		return err
	}
	for row = range rows {
		for i := range record {
			record[i] = cell(fields.Field(i))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func cell(v reflect.Value) string {
	switch v.Kind() {
	case reflect.String:
		if needsGuard(v.String()) {
			return "'" + v.String()
		}
		return v.String()
	case reflect.Bool:
		return strconv.FormatBool(v.Bool())
	default:
		return number(v.Float())
	}
}

// number writes the fewest digits that read back as the same value.
func number(x float64) string {
	if x == 0 {
		return "0"
	}
	if size := math.Abs(x); size < 1e-6 || size > 1e20 {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// needsGuard reports whether a spreadsheet could take text for a formula. Text that
// starts with the guard itself gets another, so that removing one always restores
// the id. Negative whole numbers, which are common ids, are harmless as they are.
func needsGuard(text string) bool {
	if digits, negative := strings.CutPrefix(text, "-"); negative {
		if _, err := strconv.ParseUint(digits, 10, 64); err == nil {
			return false
		}
	}
	text = strings.TrimLeft(text, " ")
	return text != "" && strings.IndexByte("=+-@\t\r\n'", text[0]) >= 0
}

// CSVNotices says whether the CSV tables differ from the user's ids.
func CSVNotices(l *outcome.Loading) []string {
	guarded := false
	check := func(ids ...string) {
		for _, id := range ids {
			guarded = guarded || needsGuard(id)
		}
	}
	for _, link := range l.Network.Links {
		check(link.Id, link.SourceId, link.FromNode, link.ToNode)
	}
	for _, route := range l.Routes {
		check(route.ID, route.Origin, route.Destination)
	}
	for _, class := range l.Network.VehicleClasses {
		check(class.Id)
	}
	if !guarded {
		return nil
	}
	return []string{"In CSV, ids that a spreadsheet would run as formulas have an apostrophe in front. Parquet keeps them as they are."}
}
