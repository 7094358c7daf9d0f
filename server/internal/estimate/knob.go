package estimate

import (
	"os"
	"strconv"
)

func knob(n string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv("E_"+n), 64); err == nil {
		return f
	}
	return v
}
