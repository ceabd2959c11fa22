package sets

import "slices"

// A Picker solves set covers greedily, one after another, in the same memory.
type Picker struct {
	counts []int32 // element → the sets that have it; zero between calls
	picked []int32
	others []int32
	queue  Greedy
}

// NewPicker returns a Picker for sets over 0..n-1.
func NewPicker(n int) *Picker { return &Picker{counts: make([]int32, n)} }

// Pick returns few of the candidates, which are places in family, whose union is
// that of them all. None of them is needless. The result lasts until the next call.
func (p *Picker) Pick(family [][]int32, candidates []int32) []int32 {
	p.picked = p.picked[:0]
	p.others = p.others[:0]
	for _, s := range candidates {
		p.count(family[s], 1)
	}
	for _, s := range candidates {
		if p.needed(family[s]) {
			p.picked = append(p.picked, s)
		} else {
			p.others = append(p.others, s)
		}
	}
	for _, s := range p.others {
		p.count(family[s], -1)
		p.queue.Offer(s, float64(len(family[s])))
	}
	p.pickGreedily(family)
	p.picked = slices.DeleteFunc(p.picked, func(s int32) bool {
		if p.needed(family[s]) {
			return false
		}
		p.count(family[s], -1)
		return true
	})
	for _, s := range p.picked {
		p.count(family[s], -1)
	}
	return p.picked
}

// pickGreedily empties the queue.
func (p *Picker) pickGreedily(family [][]int32) {
	uncovered := func(s int32) float64 {
		n := 0
		for _, x := range family[s] {
			if p.counts[x] == 0 {
				n++
			}
		}
		return float64(n)
	}
	for {
		s, ok := p.queue.Best(uncovered)
		if !ok {
			return
		}
		p.queue.Drop()
		p.picked = append(p.picked, s)
		p.count(family[s], 1)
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
