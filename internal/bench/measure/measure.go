// Package measure adds peak memory to what a benchmark reports.
package measure

import (
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
)

// Loop runs work as the body of the benchmark. On Linux it also reports
// "peak-MB": the most memory that the process had resident meanwhile, the
// input included. Report other metrics after it returns.
func Loop(b *testing.B, work func()) {
	b.Helper()
	debug.FreeOSMemory()
	const resetPeak = "5" // see proc_pid_clear_refs(5)
	known := os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0) == nil
	for b.Loop() {
		work()
	}
	status, err := os.ReadFile("/proc/self/status")
	if !known || err != nil {
		return
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	peak, _, _ := strings.Cut(rest, "kB")
	if kB, err := strconv.ParseFloat(strings.TrimSpace(peak), 64); err == nil {
		b.ReportMetric(kB/1024, "peak-MB")
	}
}
