package concepts

import (
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A listing may use this much for each set that its limit allows, and for each
// cell of the matrix. A step visits one cell, and a word holds one index. More
// would let a listing of very large sets run longer before it is refused.
const (
	stepsPerSet  = 10_000 // so 100,000 sets take a few seconds at most
	stepsPerCell = 100    // so a large matrix with few sets can be read many times
	wordsPerSet  = 400    // so 100,000 sets take 160 MB at most
	wordsPerCell = 4      // so the rows and columns themselves always fit
)

// A budget bounds the memory of one listing as well as its steps, since a few
// thousand sets can be as costly as millions where each is large.
type budget struct {
	*search.Budget
	words float64 // left
}

func newBudget(run *search.Run, m *reduced.Matrix, limit int) *budget {
	sets, cells := float64(limit), float64(m.Cells())
	return &budget{
		Budget: run.Budget(stepsPerSet*sets + stepsPerCell*cells),
		words:  wordsPerSet*sets + wordsPerCell*cells,
	}
}

// keep records memory that the listing holds on to.
func (b *budget) keep(words int) { b.words -= float64(words) }

// exhausted reports whether the memory or the steps are used up, or the run is over.
func (b *budget) exhausted() bool { return b.words < 0 || b.Spent() }
