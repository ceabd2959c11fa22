package fca

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// randomLattice returns a matrix of the given size, its concepts and some prices.
func randomLattice(t *testing.T, random *rand.Rand, size int) (*reduced.Matrix, []concepts.Concept, cost.Weights) {
	var b matrix.Builder
	for range size * size * 2 / 3 {
		b.Add(fmt.Sprint("u", random.IntN(size)), fmt.Sprint("p", random.IntN(size)))
	}
	m, err := reduced.New(t.Context(), b.Build())
	if err != nil {
		t.Fatal(err)
	}
	all, err := conceptsOf(search.New(t.Context(), 0, 1), m, latticeCap)
	if err != nil {
		t.Fatal(err)
	}
	price := func() float64 { return float64(random.IntN(5)) }
	return m, all, cost.Weights{
		Role: price(), User: price(), Permission: price(), Hierarchy: price(), Direct: 3 + price(),
	}
}

// below returns the vertices to which v has a path.
func (d *diagram) below(v int32) []int32 {
	var found []int32
	for _, junior := range d.vertices[v].juniors {
		found = append(append(found, junior), d.below(junior)...)
	}
	return sets.Of(found)
}

// checkedWSC returns the WSC of the diagram, or the invariant that it breaks.
func (d *diagram) checkedWSC() (float64, error) {
	total := 0.0
	for v := range d.firstColumn {
		vertex := d.vertices[v]
		if d.isRole(v) && !vertex.removed {
			total += d.prices.Role
		}
		var columns []int32
		for _, w := range d.below(v) {
			if d.isColumn(w) {
				columns = append(columns, w-d.firstColumn)
			}
		}
		if !slices.Equal(columns, vertex.columns) {
			return 0, fmt.Errorf("vertex %d reaches the columns %v, want %v", v, columns, vertex.columns)
		}
		for _, junior := range vertex.juniors {
			implied := slices.ContainsFunc(vertex.juniors, func(w int32) bool { return sets.Has(d.below(w), junior) })
			if implied || d.isRow(v) && d.isColumn(junior) {
				return 0, fmt.Errorf("there is a link from %d to %d", v, junior)
			}
			total += d.price(link{v, junior})
		}
	}
	return total, nil
}

func TestEachRemovalKeepsTheDiagramsInvariants(t *testing.T) {
	removals := 0
	for seed := range uint64(60) {
		m, all, prices := randomLattice(t, rand.New(rand.NewPCG(seed, 1)), 8)
		d := newDiagram(m, all, prices, search.New(t.Context(), 0, 1).Poll())
		before := math.Inf(1)
		for role := range d.firstRow {
			if d.dispensable(role) {
				d.remove(role)
				removals++
			}
			after, err := d.checkedWSC()
			if err != nil || after > before {
				t.Fatalf("seed %d, role %d: the WSC goes from %v to %v: %v", seed, role, before, after, err)
			}
			before = after
		}
	}
	if removals < 100 {
		t.Errorf("only %d roles were removed", removals)
	}
}

func TestEveryRelaxationIsALowerBound(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		m, all, prices := randomLattice(t, random, 5)
		p := newProof(search.New(t.Context(), 0, 1).Budget(math.Inf(1)), m, all, prices)
		decisions := make([]decision, len(all))
		for range 3 {
			decisions[random.IntN(len(all))] = []decision{accepted, rejected}[random.IntN(2)]
		}
		least := p.leastByEnumeration(decisions)
		r := relaxation{takes: make([]smallSet, len(p.covers)), reducedCost: make([]float64, len(all))}
		for round := range 30 {
			p.relax(decisions, &r)
			if r.bound > least+1e-9 {
				t.Fatalf("seed %d, round %d: the bound is %v, but a hierarchy costs %v", seed, round, r.bound, least)
			}
			p.updateMultipliers(decisions, &r, 2*random.Float64())
		}
	}
}

// leastByEnumeration tries every way to decide the undecided concepts.
func (p *proof) leastByEnumeration(decisions []decision) float64 {
	if i := slices.Index(decisions, undecided); i >= 0 {
		with, without := slices.Clone(decisions), slices.Clone(decisions)
		with[i], without[i] = accepted, rejected
		return min(p.leastByEnumeration(with), p.leastByEnumeration(without))
	}
	total := 0.0
	for i := range p.covers {
		price, _ := p.cheapest(&p.covers[i], allowedBy(decisions), false)
		switch {
		case i >= len(decisions):
			total += price
		case decisions[i] == accepted:
			total += p.rolePrice + price
		}
	}
	return total
}
