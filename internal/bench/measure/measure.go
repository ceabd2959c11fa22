// Package measure adds peak memory to what a benchmark reports.
package measure

import (
	"flag"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
	"time"
)

var (
	byProcessor = flag.Bool("processor-time", false, "measure processor time, for use on a busy machine")
	started     = time.Now()
)

// Clock returns the time that has passed in this process. Under the flag -processor-time
// it is the time that the process has spent on all cores, which hardly depends on what
// else the machine runs.
func Clock() time.Duration {
	if *byProcessor {
		return processorTime()
	}
	return time.Since(started)
}

// Loop runs work as the body of the benchmark. On Linux it also reports
// "peak-MB": the most memory that the process had resident meanwhile, the
// input included. Report other metrics after it returns.
func Loop(b *testing.B, work func()) {
	b.Helper()
	debug.FreeOSMemory()
	const resetPeak = "5" // see proc_pid_clear_refs(5)
	known := os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0) == nil
	before := processorTime()
	for b.Loop() {
		work()
	}
	if *byProcessor {
		b.ReportMetric((processorTime()-before).Seconds()/float64(b.N), "cpu-s")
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
