package limits

import (
	"cmp"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// assumedMemory stands in where the system does not say how much it has.
const assumedMemory = 8 << 30

// machineMemory returns the bytes that this process may use: the least of the
// machine's memory, its control groups' limits, its resource limits and GOMEMLIMIT.
func machineMemory() int64 {
	least := cmp.Or(int64(memory.TotalMemory()), assumedMemory)
	group, _ := memlimit.FromCgroup() // 0 where there is none
	limits := []int64{
		int64(group), debug.SetMemoryLimit(-1),
		roomUnder("Max address space", "VmSize:"), roomUnder("Max data size", "VmData:"),
	}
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
