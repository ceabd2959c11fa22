package wsc

import (
	"math"
	"slices"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner/minertest"
)

// checkLinks compares what a state keeps up move by move with the definition.
func checkLinks(t *testing.T, s *state) {
	t.Helper()
	for host := range int32(len(s.nodes)) {
		if !s.alive(host) {
			continue
		}
		n := &s.nodes[host]
		for _, id := range s.live {
			set := s.nodes[id].set
			inside := sets.Subset(set, n.set) && (s.isRow(host) || len(set) < len(n.set))
			place := n.place(id, len(n.inside))
			if inside != (place >= 0) || inside && !slices.Equal(n.mask(place).columns(nil, n.set), set) {
				t.Fatalf("node %v lists role %v wrongly", n.set, set)
			}
		}
	}
}

func TestTheStateKeepsTrueAccounts(t *testing.T) {
	w := metrics.Weights{Role: 3, User: 1, Permission: 2, Hierarchy: 1.5, Direct: 2.5}
	for seed := range uint64(12) {
		data, err := minertest.Planted{Seed: seed, Users: 60, Permissions: 90, Noise: 0.03}.Generate()
		if err != nil {
			t.Fatal(err)
		}
		matrix, err := reduced.New(t.Context(), data.UPA)
		if err != nil {
			t.Fatal(err)
		}
		m, err := newModel(Problem{Matrix: matrix, Prices: cost.Weights(w)}, nil)
		if err != nil {
			t.Fatal(err)
		}
		run := search.New(t.Context(), seed, 1)
		s := m.load(run, nil)
		[]cooling{(*state).cool, (*state).coolTogether}[seed%2](s, run, m.schedule(run, 2e7, 0, ""))
		checkLinks(t, s)

		running := s.cost
		config, err := draft.Config(t.Context(), matrix, nil, m.drafts(s.save()))
		if err != nil {
			t.Fatal(err)
		}
		if wsc := metrics.WSC(config, w); math.Abs(wsc-running) > 1e-6 || len(config.Roles) == 0 {
			t.Errorf("seed %d: the search counts %v, but its %d roles have a WSC of %v", seed, running, len(config.Roles), wsc)
		}
	}
}
