package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/scenariofile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// printTable prints Markdown, with a row for each file and then the remarks on them.
func printTable(files, headings []string, measure func(file string) (cells []string, remark string, err error)) error {
	fmt.Printf("\n| Workload | %s |\n|---|%s\n", strings.Join(headings, " | "), strings.Repeat("--:|", len(headings)))
	remarks := ""
	for _, file := range files {
		cells, remark, err := measure(file)
		if err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		cells = append(cells, make([]string, len(headings)-len(cells))...)
		fmt.Printf("| %s | %s |\n", nameOf(file), strings.Join(cells, " | "))
		if remark != "" {
			remarks += fmt.Sprintf("\n%s: %s.", nameOf(file), remark)
		}
	}
	fmt.Println(remarks)
	return nil
}

// rounded keeps three digits. Ratios are of rounded times, so that they follow from the table.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(fmt.Sprintf("%.2e", x), 64)
	return x
}

func seconds(x float64) string   { return fmt.Sprintf("%g s", rounded(x)) }
func megabytes(x float64) string { return fmt.Sprintf("%.0f MB", x/1e6) }

func ratio(a, b float64) string {
	x := rounded(a) / rounded(b)
	if x >= 10 {
		return fmt.Sprint(math.Round(x))
	}
	return fmt.Sprintf("%.2g", x)
}

func meanTrip(s *pb.Summary) float64 {
	return s.GetTotalTravelTimeVehS() / (s.GetInitialVeh() + s.GetDepartedVeh())
}

func (b *bench) speed(files []string) error {
	headings := []string{"Loading", "With counts", "Over loading", "Memory"}
	if b.release != "" {
		headings = append(headings, "Release", "Over loading", "Its memory")
	}
	return printTable(files, headings, func(file string) (cells []string, remark string, err error) {
		commands := []command{{b.binary, file, noOutputs, nil}, {b.binary, file, countOutputs, nil}}
		if b.release != "" {
			s, release := &pb.Scenario{}, command{b.release, file, noOutputs, nil}
			if _, err := scenariofile.Read(file, s); err != nil {
				return nil, "", err
			}
			if len(s.GetControls().GetSignals()) > 0 {
				release.flags, remark = []string{"--time-step", "1"}, "the release takes steps of 1 s, which it needs to follow signals"
			}
			commands = append(commands, release)
		}
		l, err := b.firstLoadings(commands...)
		if err != nil {
			return nil, "", err
		}
		cells = []string{seconds(l[0].load), seconds(l[1].load), ratio(l[1].load, l[0].load), megabytes(l[0].bytes)}
		if b.release != "" {
			cells = append(cells, seconds(l[2].load), ratio(l[2].load, l[0].load), megabytes(l[2].bytes))
		}
		return cells, remark, nil
	})
}

// besideUXsim leaves out the controls, which UXsim would not time alike.
func (b *bench) besideUXsim(files []string) error {
	if b.python == "" {
		fmt.Println("Left out without -python.")
		return nil
	}
	headings := []string{"Loading", "Mean trip", "UXsim", "Over loading", "Its mean trip", "Routes without a platoon"}
	return printTable(files, headings, func(file string) (cells []string, remark string, err error) {
		w, err := b.open(file)
		if err != nil {
			return nil, "", err
		}
		if len(w.GetControls().GetSignals()) > 0 {
			remark = "both load it without its signals"
		}
		w.Controls, file = nil, b.scratch+"/uncontrolled.binpb"
		if err := scenariofile.Write(file, w.Scenario); err != nil {
			return nil, "", err
		}
		l, err := b.firstLoadings(command{b.binary, file, noOutputs, nil})
		if err != nil {
			return nil, "", err
		}
		cells = []string{seconds(l[0].load), seconds(meanTrip(l[0].summary))}
		peer, failure := b.peer("uxsim", w)
		if failure != nil {
			return cells, fmt.Sprint("UXsim gave no answer: ", failure), nil
		}
		return append(cells, seconds(peer.Seconds), ratio(peer.Seconds, l[0].load), seconds(peer.MeanTravelTime), fmt.Sprintf("%.0f%%", 100*peer.UnservedRoutes)), remark, nil
	})
}

func (b *bench) gradient(files []string) error {
	headings := []string{"Loading", "Gradient", "Over loading", "Memory"}
	if b.python != "" {
		headings = append(headings, "UNsim", "Over both of ours", "Its memory")
	}
	return printTable(files, headings, func(file string) (cells []string, remark string, err error) {
		l, err := b.firstLoadings(command{b.binary, file, slopesOutputs, nil})
		if err != nil {
			return nil, "", err
		}
		ours := l[0]
		cells = []string{seconds(ours.load), seconds(ours.gradient), ratio(ours.gradient, ours.load), megabytes(ours.bytes)}
		if b.python == "" {
			return cells, "", nil
		}
		w, err := b.open(file)
		if err != nil {
			return nil, "", err
		}
		if !w.suitsUNsim() {
			return cells, "UNsim is left out, as it would need steps of under a second, or signals", nil
		}
		peer, failure := b.peer("unsim", w)
		if failure != nil {
			return cells, fmt.Sprint("UNsim gave no answer: ", failure), nil
		}
		return append(cells, seconds(peer.Seconds), ratio(peer.Seconds, rounded(ours.load)+rounded(ours.gradient)), megabytes(peer.bytes)), "", nil
	})
}

// suitsUNsim rests on UNsim's step being no longer than the time on any link.
func (w *workload) suitsUNsim() bool {
	tooShort := func(l *pb.Link) bool { return l.GetLengthM() < l.GetFreeSpeedMps() }
	return len(w.GetControls().GetSignals()) == 0 && !slices.ContainsFunc(w.GetNetwork().GetLinks(), tooShort)
}
