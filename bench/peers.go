package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed peers.py
var peersScript string

// A peerResult is what peers.py prints.
type peerResult struct {
	Label          string  `json:"label"`
	Seconds        float64 `json:"seconds"`
	MeanTravelTime float64 `json:"mean_travel_time_s"`
	Note           string  `json:"note"`
}

// peers measures Linkwave afresh beside each peer, so that each ratio is from one
// spell of the machine.
func (b *bench) peers(w *workload) error {
	if b.python == "" {
		return nil
	}
	file := filepath.Join(b.scratch, "peers.json")
	if err := writeForPeers(file, w); err != nil {
		return err
	}
	for _, peer := range []string{"uxsim 1", "uxsim 2", "unsim 2"} {
		command := exec.Command(b.python, append([]string{"-c", peersScript, file}, strings.Fields(peer)...)...)
		var complaints bytes.Buffer
		command.Stderr = &complaints
		output, err := command.Output()
		var result peerResult
		if err == nil {
			err = json.Unmarshal(output, &result)
		}
		if err != nil {
			lines := strings.Split(strings.TrimSpace(complaints.String()), "\n")
			row(strings.Fields(peer)[0], "does not run here (%v): %s", err, lines[len(lines)-1])
			continue
		}
		ours, err := b.compare(summaryOnly, w.onThreads(2))
		if err != nil {
			return err
		}
		row(result.Label, "%8.4f s   %.1f times ours (%.4f s); mean travel time %.1f s, ours %.1f s; %s",
			result.Seconds, result.Seconds/ours[0].load, ours[0].load, result.MeanTravelTime, ours[0].meanTravelTime(), result.Note)
	}
	return nil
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
