package search

import "time"

// Affords reports whether the time that is left suffices for a stage that cannot be cut
// short, and that the result can do without. If not, the run counts as timed out.
func (r *Run) Affords(d time.Duration) bool {
	if !r.deadline.IsZero() && time.Until(r.deadline) < d {
		r.cutShort.Store(true)
		return false
	}
	return !r.Over()
}
