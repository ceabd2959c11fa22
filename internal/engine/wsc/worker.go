package wsc

import (
	"math/rand/v2"

	"example.com/rolemine/internal/search"
)

// A worker is the scratch memory of one goroutine. It reads the state, and only
// [worker.commit] writes to it.
type worker struct {
	*state
	coverer   coverer
	usage     usage
	trial     trial
	projector projector
	source    rand.PCG
	rng       *rand.Rand

	gains  []float64 // container of the trial → about the most that it saves by the added role
	places []int32   // column → its place in the set that was last located

	// A function that returns one of these says so. The result lasts until the next
	// such call.
	projected mask    // of project, maskOf and the projector
	shape     mask    // of the role being proposed, over the node that it is cut from
	uncovered mask    // of the node that a proposal looks at
	wanted    mask    // of refit
	holding   []int32 // the rows that have the added role
	proposed  []int32 // the columns of the role being proposed
	list      []int32 // any short-lived list of columns or roles

	prefetched int32    // keeps the reads of prefetch from being compiled away
	_          [64]byte // keeps workers out of each other's cache lines
}

func newWorker(s *state, run *search.Run) *worker {
	w := &worker{state: s, places: make([]int32, len(s.extra))}
	w.rng = rand.New(&w.source)
	w.coverer = coverer{extra: s.extra, rng: w.rng, watch: run.Poll()}
	w.projector.in = make([]uint8, len(s.extra))
	return w
}

func (w *worker) spend(steps int) { w.coverer.steps += steps }

// takeSteps returns the steps that were spent since its last call.
func (w *worker) takeSteps() int {
	steps := w.coverer.steps
	w.coverer.steps = 0
	return steps
}

// oneIn returns true with a chance of one in n.
func (w *worker) oneIn(n int) bool { return w.rng.IntN(n) == 0 }

// upTo returns a random number from 1 to n.
func (w *worker) upTo(n int) int { return 1 + w.rng.IntN(n) }

// setRates gives the coverer the rates of a node.
func (w *worker) setRates(id int32) {
	if w.isRow(id) {
		w.setRowRates(&w.coverer.rates, id)
	} else {
		w.setRoleRates(&w.coverer.rates, w.role(id).origin)
	}
}

// open opens a node in the coverer, without one of its parts.
func (w *worker) open(id, without int32) *coverer {
	w.setRates(id)
	w.coverer.open(&w.nodes[id], without)
	return &w.coverer
}

// finishCover completes the coverer's cover and gives it to its node, which no state
// counts yet.
func (w *worker) finishCover() {
	c := &w.coverer
	c.fill(none)
	c.prune(none)
	w.list = c.appendRoles(w.list[:0])
	c.n.cost = c.cost()
	c.n.setParts(w.list)
}

// locate prepares maskOf for subsets of the set.
func (w *worker) locate(set []int32) {
	for i, c := range set {
		w.places[c] = int32(i)
	}
}

// maskOf returns a subset of the located set as a mask, in w.projected.
func (w *worker) maskOf(subset []int32, words int) mask {
	w.projected = w.projected.Blank(words)
	for _, c := range subset {
		w.projected.Add(int(w.places[c]))
	}
	return w.projected
}

// onto returns the projector's columns that outer has, in w.projected.
func (w *worker) onto(outer []int32) mask {
	w.projected = w.projector.onto(w.projected, outer)
	return w.projected
}

// project returns the columns of set that a node has, in w.projected.
func (w *worker) project(set []int32, n *node) mask {
	w.projector.load(set)
	w.spend(10 + 2*len(set) + len(n.set))
	return w.onto(n.set)
}

// translate returns a mask over one node as a mask over another, in w.projected.
func (w *worker) translate(m mask, from, to *node) mask {
	w.list = m.Select(w.list[:0], from.set)
	return w.project(w.list, to)
}
