//go:build !darwin

package limits

func physicalMemory() int64 { return 1024 * numberAfter("/proc/meminfo", "MemTotal:") }
