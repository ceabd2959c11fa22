package search

import "example.com/rolemine/internal/search/poll"

// Poll returns a poll for one goroutine that stops when the run is over. Work
// that a result needs, even after the time limit, uses [poll.New] with the context.
func (r *Run) Poll() *poll.Poll { return poll.Func(r.Over) }

// A Budget is a poll that also stops after a number of steps, each about a memory
// access. It serves one goroutine.
type Budget struct {
	poll     *poll.Poll
	left     int64
	lastPoll int64 // left, when the poll was last told
}

// Budget returns a budget of the given steps, whatever the effort.
func (r *Run) Budget(steps float64) *Budget {
	left := int64(min(steps, 1<<62))
	return &Budget{poll: r.Poll(), left: left, lastPoll: left}
}

// Spend records work that was done.
func (b *Budget) Spend(steps int) { b.left -= int64(steps) }

// Left returns the steps that remain, which are negative after an overdraft.
func (b *Budget) Left() float64 { return float64(b.left) }

// Spent reports whether the steps are used up or the run is over.
func (b *Budget) Spent() bool { return b.Over() || b.left <= 0 }

// Over reports whether the run is over, for a move that may overdraw the steps but not the time.
func (b *Budget) Over() bool {
	isOver := b.poll.Stop(int(b.lastPoll - b.left))
	if isOver {
		b.left = min(b.left, 0)
	}
	b.lastPoll = b.left
	return isOver
}
