package limits

import (
	"os"
	"path"
	"runtime/debug"
	"strconv"
	"strings"
)

// assumedMemory stands in where the system does not say how much it has.
const assumedMemory = 8 << 30

// machineMemory returns the bytes that this process may use: the least of the
// machine's memory, its control groups' limits, its resource limits and GOMEMLIMIT.
func machineMemory() int64 {
	least := int64(assumedMemory)
	if total := physicalMemory(); total > 0 {
		least = total
	}
	limits := append(groupLimits(), debug.SetMemoryLimit(-1),
		roomUnder("Max address space", "VmSize:"), roomUnder("Max data size", "VmData:"))
	for _, limit := range limits {
		if limit > 0 {
			least = min(least, limit)
		}
	}
	return max(least, 32*mebibyte)
}

// roomUnder returns what a resource limit leaves, or 0 if there is none. The Go
// runtime reserves over 1 GiB of address space before it stores anything.
func roomUnder(limitLabel, useLabel string) int64 {
	limit := numberAfter("/proc/self/limits", limitLabel)
	if limit == 0 {
		return 0
	}
	return max(limit-1024*numberAfter("/proc/self/status", useLabel), 1)
}

// groupLimits returns the memory limits of the process's control groups and
// their parents, in versions 1 and 2.
func groupLimits() []int64 {
	var limits []int64
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			limits = append(limits,
				numberAfter(path.Join("/sys/fs/cgroup", group, "memory.max"), ""),
				numberAfter(path.Join("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"), ""))
			if group == "/" {
				break
			}
		}
	}
	return limits
}

// numberAfter returns the number that follows a label in a file, or 0.
func numberAfter(file, label string) int64 {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), label)
	for word := range strings.FieldsSeq(rest) {
		number, _ := strconv.ParseInt(word, 10, 64)
		return number
	}
	return 0
}
