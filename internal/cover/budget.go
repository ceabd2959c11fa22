package cover

import "example.com/rolemine/internal/search"

// A budget counts the steps of one goroutine, each about a memory access, and
// looks at the clock and the context now and then.
type budget struct {
	run      *search.Run
	left     int64
	nextPoll int64
}

const stepsBetweenPolls = 1 << 18

func newBudget(run *search.Run, steps float64) *budget {
	return &budget{run: run, left: int64(steps), nextPoll: int64(steps)}
}

func (b *budget) spend(steps int) { b.left -= int64(steps) }

// spent reports whether the steps are used up or the run is over.
func (b *budget) spent() bool {
	if b.left <= b.nextPoll {
		b.nextPoll = b.left - stepsBetweenPolls
		if b.run.Over() {
			b.left = 0
		}
	}
	return b.left <= 0
}
