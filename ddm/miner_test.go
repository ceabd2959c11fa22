package ddm_test

import (
	"context"
	"math"
	"testing"

	"example.com/rolemine/ddm"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/miner/minertest"
)

func fit(tb testing.TB, m ddm.Miner, d *minertest.Data) *ddm.Model {
	tb.Helper()
	model, err := m.Fit(tb.Context(), d.UPA, d.TopDown)
	if err == nil {
		err = model.Config.Verify(d.UPA)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

func TestPromises(t *testing.T) { minertest.Run(t, ddm.Miner{}, minertest.NoWidening()) }

func TestStopsEverywhere(t *testing.T) {
	d := dataset.Generate(t, minertest.Planted{Users: 40, Permissions: 16, Roles: 3, Noise: 0.1})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := ddm.Miner{Effort: 0.1}.Fit(ctx, d.UPA, nil)
		return err
	})
}

func TestRecoversPlantedRoles(t *testing.T) {
	dataset.Slow(t)
	for seed := range uint64(9) {
		p := minertest.Planted{Seed: seed, MaxRolesPerUser: 1, Noise: []float64{0.1, 0.2, 0.4}[seed%3]}
		d := dataset.Generate(t, p)
		model := fit(t, ddm.Miner{}, d)
		noisetest.Recovers(t, model.Config, d, p)
		business := 0
		for _, role := range model.Config.Roles {
			if role.Users != nil {
				business++
			}
		}
		if business != 8 || math.Abs(model.Noise-p.Noise) > 0.02 {
			t.Errorf("got %d business roles and noise %v, want 8 and %v", business, model.Noise, p.Noise)
		}
	}
}

func TestTwoDisjointLevels(t *testing.T) {
	d := dataset.Generate(t, minertest.Company{Users: 200, Roles: 20, Strays: 0.2, Gaps: 0.1})
	c := fit(t, ddm.Miner{Effort: 0.2}, d).Config
	placed, inherited := map[string]bool{}, map[string]bool{}
	for _, role := range c.Roles {
		business := role.Users != nil && role.Inherits != nil && role.Permissions == nil
		technical := role.Users == nil && role.Inherits == nil && role.Permissions != nil
		if !business && !technical {
			t.Errorf("%+v is of neither level", role)
		}
		for _, name := range append(role.Users, role.Permissions...) {
			if placed[name] {
				t.Errorf("%s is in two roles", name)
			}
			placed[name] = true
		}
		for _, junior := range role.Inherits {
			inherited[junior] = true
		}
	}
	for _, role := range c.Roles {
		if inherited[role.Name] != (role.Permissions != nil) {
			t.Errorf("%+v: inherited is %v", role, inherited[role.Name])
		}
	}
	if len(c.Exceptions) > d.UPA.Len()/3 {
		t.Errorf("%d exceptions for %d grants", len(c.Exceptions), d.UPA.Len())
	}
}

func TestLearntPriorSuitsCleanData(t *testing.T) {
	dataset.Slow(t)
	d := dataset.Generate(t, minertest.Company{Users: 400})
	left := func(gamma float64) float64 {
		return float64(len(fit(t, ddm.Miner{Gamma: gamma, Effort: 0.2}, d).Config.Exceptions)) / float64(d.UPA.Len())
	}
	learnt, small, flat := left(0), left(0.01), left(1)
	t.Logf("exceptions for each grant: %.3f learnt, %.3f at 0.01, %.3f at 1", learnt, small, flat)
	if learnt > 0.15 || learnt > small/2 || small > flat {
		t.Error("the learnt prior should leave under 15%, and half of what a small Gamma does")
	}
}

func TestLearntPriorLeavesStraysAsExceptions(t *testing.T) {
	for seed, noise := range []float64{0.0002, 0.002, 0.02} {
		d := dataset.Generate(t, minertest.Planted{Seed: uint64(seed), MaxRolesPerUser: 1, Noise: noise})
		if c := fit(t, ddm.Miner{Effort: 0.3}, d).Config; len(c.Exceptions) != len(d.Truth.Exceptions) {
			t.Errorf("noise %v: %d exceptions, want %d", noise, len(c.Exceptions), len(d.Truth.Exceptions))
		}
	}
}

func TestRecoversItsOwnModel(t *testing.T) {
	for seed, noise := range []float64{0, 0.2, 0.4} {
		d := dataset.Generate(t, minertest.Disjoint{Seed: uint64(seed), Alpha: 2, Noise: noise})
		if wrong := noisetest.Error(t, fit(t, ddm.Miner{Effort: 0.3}, d).Config, d); wrong > 0.001+noise/20 {
			t.Errorf("noise %v: %.4f of the cells are wrong, want about a tenth of those that it changed", noise, wrong)
		}
	}
}

func TestExtremePriors(t *testing.T) {
	d := dataset.Generate(t, minertest.Planted{Users: 40, Permissions: 16, Roles: 3, Noise: 0.2})
	for _, m := range []ddm.Miner{{Alpha: 1e-300}, {Alpha: math.MaxFloat64}, {Gamma: 1e-300}, {Gamma: 1e6}} {
		var c noisetest.Calibration
		c.Add(t, d, fit(t, m, d).Confidence) // fails on what is no probability
	}
	for _, m := range []ddm.Miner{{Alpha: math.Inf(1)}, {Gamma: 2e6}} {
		if _, err := m.Mine(t.Context(), d.UPA, nil); err == nil {
			t.Errorf("%+v gives no error", m)
		}
	}
}

func TestGeneralization(t *testing.T) {
	noisetest.Generalizes(t, ddm.Miner{}, map[string]float64{
		"customer": 1.64, "americas_small": 1.00, "fire1": 4.52, "fire2": 3.40, "domino": 1.70, "emea": 8.4,
	})
}
