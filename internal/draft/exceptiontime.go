package draft

import (
	"time"

	"example.com/rolemine/internal/search"
)

// ExceptionTime is about how long [Config] takes on two cores if a search stops at once, and
// every one of so many grants is an exception. A search with a time limit reserves it.
func ExceptionTime(grants int) time.Duration {
	const perGrant = 80 * time.Nanosecond
	return time.Duration(grants) * perGrant
}

// BeforeExceptions returns the run for a search that finds its roles one by one, and so leaves
// most grants as exceptions if it is stopped early. It is over at once if writing those may
// take all the time.
func BeforeExceptions(run *search.Run, grants int) *search.Run {
	const inFreshMemory = 2.5 // times as long, where the system must first map each page
	writing := ExceptionTime(grants)
	if !run.Affords(time.Duration(inFreshMemory * float64(writing))) {
		return run.Share(0)
	}
	return run.Reserve(writing)
}
