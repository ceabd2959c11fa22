package ddre

import (
	"math"
	"slices"
	"testing"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner/minertest"
)

func TestPoolInvariants(t *testing.T) {
	for seed := range uint64(8) {
		data := dataset.Generate(t, minertest.Habits{Seed: seed, Users: 60})
		run := search.New(t.Context(), seed, 1)
		roles, err := fit(t.Context(), data.UPA, data.TopDown.Current, true)
		if err != nil {
			t.Fatal(err)
		}
		p := newPool(draw(run, roles, data.TopDown.Usage), 1-float64(seed%2)/10)
		p.grow(run)
		winners := p.winners()
		if len(winners) == 0 {
			t.Fatalf("seed %d: no candidate wins a grant", seed)
		}
		for _, c := range winners {
			checkCandidate(t, p.sample, c)
		}
		for i, g := range p.groups {
			for at, permission := range g.held {
				least := math.Inf(1)
				for _, c := range winners {
					if sets.Has(c.permissions, permission) && sets.Subset(c.permissions, g.held) {
						least = min(least, c.score)
					}
				}
				if got := p.best[i][at].score; got != least || got > p.worst[permission] {
					t.Fatalf("seed %d: a grant scores %v, its best candidate %v, and its permission at worst %v",
						seed, got, least, p.worst[permission])
				}
			}
		}
	}
}

// checkCandidate works out the members of c and its distance from the definitions.
func checkCandidate(t *testing.T, s *sample, c *candidate) {
	t.Helper()
	var groups []int32
	for i, g := range s.groups {
		if sets.Subset(c.permissions, g.held) {
			groups = append(groups, int32(i))
		}
	}
	if !slices.Equal(c.groups, groups) {
		t.Errorf("%v has the groups %v, want %v", c.permissions, c.groups, groups)
	}
	least := math.Inf(1)
	for r, role := range s.roles {
		var both, either float64
		for i, g := range s.groups {
			for _, permission := range g.held {
				inCandidate := sets.Has(groups, int32(i)) && sets.Has(c.permissions, permission)
				inRole := sets.Has(g.roles, int32(r)) && sets.Has(role.Carried, permission)
				if inCandidate && inRole {
					both += g.weight
				}
				if inCandidate || inRole {
					either += g.weight
				}
			}
		}
		least = min(least, 1-both/either)
	}
	if math.Abs(c.distance-least) > 1e-9 {
		t.Errorf("%v is at distance %v, want %v", c.permissions, c.distance, least)
	}
}
