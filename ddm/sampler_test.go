package ddm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner/minertest"
)

func TestMovesKeepTheInvariants(t *testing.T) {
	moves := []struct {
		name    string
		mayFall bool
		apply   func(*sampler)
	}{
		{"a Gibbs sweep", true, func(s *sampler) { s.sweep(gibbs) }},
		{"a greedy sweep", false, func(s *sampler) { s.sweep(greedy) }},
		{"a merge", false, (*sampler).merge},
		{"a split", false, (*sampler).split},
	}
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		d := dataset.Generate(t, minertest.Planted{
			Seed: seed, Users: 50, Permissions: 20, Roles: 4, Noise: 0.2 * random.Float64(),
		})
		m, err := reduced.New(t.Context(), d.UPA)
		if err != nil {
			t.Fatal(err)
		}
		run := search.New(t.Context(), seed, 1)
		p := newPrior(0.2+3*random.Float64(), 0.2+random.Float64(), 1000)
		c := newChain(run, p, holdout.Whole(m), 1+random.IntN(20), random)
		c.budget = run.Budget(math.Inf(1))
		for round := range 6 {
			side := round % sides
			c.update(side, func(s *sampler) {
				for range 8 {
					move := moves[random.IntN(len(moves))]
					before := s.logPosterior()
					s.budget = run.Budget(math.Pow(10, 1+5*random.Float64())) // often too little
					move.apply(s)
					if after := s.logPosterior(); !move.mayFall && after < before-1e-9 {
						t.Fatalf("seed %d: %s lowers the log posterior from %v to %v", seed, move.name, before, after)
					}
					if err := s.checkCounts(c.parts[side], c.current.sides[1-side]); err != nil {
						t.Fatalf("seed %d, after %s: %v", seed, move.name, err)
					}
				}
			})
		}
	}
}

// checkCounts counts each cluster anew from the matrix.
func (s *sampler) checkCounts(part *holdout.Part, across partition) error {
	for k, c := range s.clusters {
		want := &cluster{ones: make([]int, len(across.sizes))}
		for line, row := range part.Rows {
			if int(s.of[line]) != k {
				continue
			}
			want.size += int(part.Weights[line])
			for _, x := range row {
				want.ones[across.of[x]] += int(part.Weights[line] * part.Widths[x])
			}
		}
		if c.size != want.size || !slices.Equal(c.ones, want.ones) {
			return fmt.Errorf("cluster %d has size %d and ones %v, want %d and %v",
				k, c.size, c.ones, want.size, want.ones)
		}
		for i, cached := range c.zerosScore {
			if cached != 0 && cached != s.zerosScore(want, i+1) {
				return fmt.Errorf("cluster %d has a stale score for the weight %d", k, i+1)
			}
		}
	}
	return nil
}
