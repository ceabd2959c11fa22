package search

// A Budget counts the steps of one goroutine, each about a memory access, and
// looks at the clock and the context now and then.
type Budget struct {
	run      *Run
	left     int64
	nextPoll int64
}

const stepsBetweenPolls = 1 << 18

// Budget returns a budget of the given steps, whatever the effort.
func (r *Run) Budget(steps float64) *Budget {
	left := int64(min(steps, 1<<62))
	return &Budget{run: r, left: left, nextPoll: left}
}

// Spend records work that was done.
func (b *Budget) Spend(steps int) { b.left -= int64(steps) }

// Left returns the steps that remain, which are negative after an overdraft.
func (b *Budget) Left() float64 { return float64(b.left) }

// Spent reports whether the steps are used up or the run is over.
func (b *Budget) Spent() bool {
	if b.left <= b.nextPoll {
		b.nextPoll = b.left - stepsBetweenPolls
		if b.run.Over() {
			b.left = min(b.left, 0)
		}
	}
	return b.left <= 0
}
