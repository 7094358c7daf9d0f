//go:build !darwin

package server

func physicalMemory() int64 { return 1024 * numberAfter("/proc/meminfo", "MemTotal:") }
