package search

import "context"

// Bounded returns a context that also ends when the run's time does, for work
// that knows nothing of the run and can be done without.
func (r *Run) Bounded() (context.Context, context.CancelFunc) {
	if r.deadline.IsZero() {
		return context.WithCancel(r.ctx)
	}
	return context.WithDeadline(r.ctx, r.deadline)
}
