package limits

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const mebibyte = 1 << 20

var byteUnits = map[string]float64{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
}

func parseBytes(text string) (int64, error) {
	text = strings.ToLower(text)
	digits := strings.TrimRight(text, "kmgtib")
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	number *= byteUnits[text[len(digits):]]
	if err != nil || !(number >= 1 && number < 1<<60) {
		return 0, strconv.ErrSyntax
	}
	return int64(number), nil
}

// FormatBytes writes a size as the flags take it, such as 1.5GiB.
func FormatBytes[T int64 | float64](bytes T) string {
	number, units := float64(bytes), []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for ; number >= 1024 && len(units) > 1; units = units[1:] {
		number /= 1024
	}
	return fmt.Sprintf("%.4g%s", math.Round(number*100)/100, units[0])
}
