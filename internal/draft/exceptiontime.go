package draft

import "time"

// ExceptionTime is about how long [Config] takes on two cores if a search stops at once, and
// every one of so many grants is an exception. A search with a time limit reserves it.
func ExceptionTime(grants int) time.Duration {
	const perGrant = 80 * time.Nanosecond
	return time.Duration(grants) * perGrant
}
