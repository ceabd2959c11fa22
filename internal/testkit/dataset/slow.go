package dataset

import "testing"

// Slow skips a test of quality that takes seconds, under -short and under the
// race detector, which would make it take minutes.
func Slow(tb testing.TB) {
	tb.Helper()
	if testing.Short() || raceDetector {
		tb.Skip("too slow for -short and for the race detector")
	}
}
