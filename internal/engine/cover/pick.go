package cover

import "slices"

// A Picker solves set covers greedily, one after another, in the same memory.
type Picker struct {
	counts []int32 // element → the sets that have it; zero between calls
	picked []int32
	queue  []offer
}

// An offer is a set with the number of elements that it gained when last asked.
type offer struct{ set, gain int32 }

// NewPicker returns a Picker for sets over 0..n-1.
func NewPicker(n int) *Picker { return &Picker{counts: make([]int32, n)} }

// Pick returns few of the candidates, which are places in sets, whose union is
// that of them all. None of them is needless. The result lasts until the next call.
func (p *Picker) Pick(sets [][]int32, candidates []int32) []int32 {
	p.picked, p.queue = p.picked[:0], p.queue[:0]
	for _, s := range candidates {
		p.count(sets[s], 1)
	}
	for _, s := range candidates {
		if p.needed(sets[s]) {
			p.picked = append(p.picked, s)
		} else {
			p.queue = append(p.queue, offer{s, int32(len(sets[s]))})
		}
	}
	for _, o := range p.queue {
		p.count(sets[o.set], -1)
	}
	p.pickGreedily(sets)
	p.picked = slices.DeleteFunc(p.picked, func(s int32) bool {
		if p.needed(sets[s]) {
			return false
		}
		p.count(sets[s], -1)
		return true
	})
	for _, s := range p.picked {
		p.count(sets[s], -1)
	}
	return p.picked
}

// pickGreedily empties the queue. Gains only fall, so an offer that still has
// its gain at the top of the heap is the best.
func (p *Picker) pickGreedily(sets [][]int32) {
	for i := len(p.queue)/2 - 1; i >= 0; i-- {
		p.sink(i)
	}
	for len(p.queue) > 0 {
		top, gain := &p.queue[0], int32(0)
		for _, x := range sets[top.set] {
			if p.counts[x] == 0 {
				gain++
			}
		}
		if gain > 0 && gain == top.gain {
			p.picked = append(p.picked, top.set)
			p.count(sets[top.set], 1)
			gain = 0
		}
		if top.gain = gain; gain == 0 {
			last := len(p.queue) - 1
			*top, p.queue = p.queue[last], p.queue[:last]
		}
		p.sink(0)
	}
}

// sink restores the heap below i. container/heap would allocate for each offer.
func (p *Picker) sink(i int) {
	q := p.queue
	for child := 2*i + 1; child < len(q); i, child = child, 2*child+1 {
		if child+1 < len(q) && q[child+1].gain > q[child].gain {
			child++
		}
		if q[i].gain >= q[child].gain {
			return
		}
		q[i], q[child] = q[child], q[i]
	}
}

func (p *Picker) count(set []int32, change int32) {
	for _, x := range set {
		p.counts[x] += change
	}
}

// needed reports whether a counted set is the only one to have some element.
func (p *Picker) needed(set []int32) bool {
	return slices.ContainsFunc(set, func(x int32) bool { return p.counts[x] == 1 })
}
