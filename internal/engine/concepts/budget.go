package concepts

import (
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A listing may use this much for each set that its limit allows, and for each
// cell of the matrix. A step visits one cell, and a word holds one index.
const (
	stepsPerSet  = 10_000
	stepsPerCell = 100
	wordsPerSet  = 400
	wordsPerCell = 4

	stepsPerPoll = 1 << 16
)

// A budget bounds the time and memory of one listing, since a few thousand sets
// can be as costly as millions where each is large.
type budget struct {
	run          *search.Run
	steps, words float64 // left
	sincePoll    int
	spent        bool
}

func newBudget(run *search.Run, m *reduced.Matrix, limit int) *budget {
	sets, cells := float64(limit), float64(m.Cells())
	return &budget{
		run:   run,
		steps: stepsPerSet*sets + stepsPerCell*cells,
		words: wordsPerSet*sets + wordsPerCell*cells,
		spent: run.Over(),
	}
}

func (b *budget) work(steps int) {
	if b.sincePoll += steps; b.sincePoll >= stepsPerPoll {
		b.steps -= float64(b.sincePoll)
		b.sincePoll = 0
		b.spent = b.spent || b.steps < 0 || b.run.Over()
	}
}

func (b *budget) keep(words int) {
	b.words -= float64(words)
	b.spent = b.spent || b.words < 0
}
