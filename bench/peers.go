package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed peers.py
var peersScript string

// A peerResult is what peers.py prints, and its peak memory.
type peerResult struct {
	Seconds        float64 `json:"seconds"`
	MeanTravelTime float64 `json:"mean_travel_time_s"`
	UnservedRoutes float64 `json:"unserved_routes"`
	bytes          float64
}

// peer runs another loader. The error says why it gave no answer.
func (b *bench) peer(name string, w *workload) (result peerResult, err error) {
	file := filepath.Join(b.scratch, "peers.json")
	if err := writeForPeers(file, w); err != nil {
		return result, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), b.peerLimit)
	defer cancel()
	var output, complaints bytes.Buffer
	command := exec.CommandContext(ctx, b.python, "-c", peersScript, file, name, threads, strconv.Itoa(b.repeats))
	command.Stdout, command.Stderr = &output, &complaints
	switch result.bytes, err = peakMemory(command); {
	case ctx.Err() != nil:
		return result, fmt.Errorf("it was stopped after %v, set-up included", b.peerLimit)
	case err != nil:
		return result, fmt.Errorf("%w: %s", err, lastLine(complaints.String()))
	}
	return result, json.Unmarshal([]byte(lastLine(output.String())), &result)
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndex(text, "\n")+1:]
}

func writeForPeers(file string, w *workload) error {
	var links []map[string]any
	for _, l := range w.GetNetwork().GetLinks() {
		links = append(links, map[string]any{
			"start": l.GetFromNode(), "end": l.GetToNode(), "length": l.GetLengthM(),
			"speed": l.GetFreeSpeedMps(), "capacity": l.GetCapacityVps(), "jam_density": l.GetJamDensityVpm(),
		})
	}
	var routes [][]uint32
	for _, route := range w.eachRoute {
		routes = append(routes, route)
	}
	data, err := json.Marshal(map[string]any{
		"links": links, "routes": routes, "rates": slices.Collect(slices.Chunk(w.rates, w.intervals())),
		"interval": w.GetDemand().GetIntervalS(), "step": w.GetSettings().GetTimeStepS(), "horizon": w.GetSettings().GetHorizonS(),
	})
	if err != nil {
		return fmt.Errorf("writing the workload for the peers: %w", err)
	}
	return os.WriteFile(file, data, 0o600)
}
