package wsc

import "time"

// LeastTime is about how long two cores take to reduce a matrix of so many grants, run
// [Minimize] with no time left, and write the result. A miner that falls back on that
// reserves it.
func LeastTime(grants int) time.Duration {
	const perGrant = 160 * time.Nanosecond
	return time.Duration(grants) * perGrant
}
