package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"
)

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peakMemory runs a command and follows its peak resident size, on Linux. The
// figure that wait returns is no use: it starts from the parent's.
func peakMemory(command *exec.Cmd) (bytes float64, err error) {
	if err := command.Start(); err != nil {
		return 0, err
	}
	done := make(chan error)
	go func() { done <- command.Wait() }()
	for tick := time.Tick(2 * time.Millisecond); ; {
		select {
		case err := <-done:
			if err == nil && bytes == 0 {
				err = errors.New("this system does not report peak memory")
			}
			return bytes, err
		case <-tick:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid))
			if match := highWaterMark.FindSubmatch(status); match != nil {
				kilobytes, _ := strconv.ParseFloat(string(match[1]), 64)
				bytes = 1024 * kilobytes
			}
		}
	}
}
