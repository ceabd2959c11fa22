package search

import "time"

// Reserve returns the same run with a time limit that comes earlier, to leave
// time for work that cannot be cut short. It gives up half of the rest at most.
func (r *Run) Reserve(d time.Duration) *Run {
	left := time.Until(r.deadline)
	if r.deadline.IsZero() || left <= 0 {
		return r
	}
	return r.Share(max(0.5, 1-d.Seconds()/left.Seconds()))
}
