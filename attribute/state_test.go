package attribute

import (
	"math"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner/minertest"
)

// The search keeps its cost up to date through thousands of edits and undos.
func TestRunningTotalIsTheWSCA(t *testing.T) {
	for seed := range uint64(12) {
		data, err := minertest.Company{Seed: seed, Users: 150, Roles: 25, GrantsPerUser: 20, Strays: 0.3, Gaps: 0.2, WithAttributes: true}.Generate()
		if err != nil {
			t.Fatal(err)
		}
		for _, attributes := range data.TopDown.UserAttributes {
			delete(attributes, "project") // so that there are ordinary roles
		}
		m := Miner{Tolerance: float64(seed%3) / 10, Weights: metrics.Weights{User: 0.5}}
		run := search.New(t.Context(), seed, 0.1)
		p, err := m.instance(run, data.UPA, data.TopDown)
		if err != nil {
			t.Fatal(err)
		}
		c := multistart{instance: p, run: run}
		if err := c.afresh(); err != nil {
			t.Fatal(err)
		}
		config, err := draft.Config(t.Context(), p.matrix, nil, c.best.roles)
		if err != nil {
			t.Fatal(err)
		}
		exact := prices{cost.Prices{Weights: p.weights}}
		if got, want := exact.of(c.best.total), metrics.WSCA(config, data.UPA, data.TopDown.UserAttributes, m.Weights); math.Abs(got-want) > 1e-6 {
			t.Errorf("seed %d: the search counts %v, but the WSCA is %v", seed, got, want)
		}
	}
}
