package mac_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func fit(tb testing.TB, m mac.Miner, d *minertest.Data) *mac.Model {
	tb.Helper()
	model, err := m.Fit(tb.Context(), d.UPA, d.TopDown)
	if err != nil {
		tb.Fatal(err)
	}
	if err := model.Config.Verify(d.UPA); err != nil {
		tb.Fatal(err)
	}
	return model
}

func TestPromises(t *testing.T) {
	minertest.Run(t, mac.Miner{}, minertest.NoWidening())
	minertest.Run(t, mac.Miner{Roles: 3, Attribute: "department"}, minertest.NoWidening())
}

func TestStopsEverywhere(t *testing.T) {
	d := dataset.Generate(t, minertest.Company{Users: 30, Roles: 5, GrantsPerUser: 8, Strays: 0.3, WithAttributes: true})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := mac.Miner{Attribute: "department", Effort: 0.1}.Fit(ctx, d.UPA, d.TopDown)
		return err
	})
}

func TestRecoversPlantedRoles(t *testing.T) {
	dataset.Slow(t)
	for seed := range uint64(6) {
		p := minertest.Planted{Seed: seed, Noise: []float64{0.4, 0.2, 0.1}[seed%3]}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if seed > 0 {
				noisetest.Thorough(t)
			}
			d := dataset.Generate(t, p)
			model := fit(t, mac.Miner{}, d)
			noisetest.Recovers(t, model.Config, d, p)
			if len(model.Config.Roles) != 8 || math.Abs(model.Noise-p.Noise) > 0.02 {
				t.Errorf("got %d roles and noise %v, want 8 and %v", len(model.Config.Roles), model.Noise, p.Noise)
			}
		})
	}
}

// scattered gives each user some roles of eight random permissions, and then
// adds and removes grants at the given rates.
func scattered(users, roles, rolesPerUser, permissions int, extra, missing float64) *minertest.Data {
	random, truth := rand.New(rand.NewPCG(1, 2)), &miner.Config{Roles: make([]miner.Role, roles)}
	carried := make([][]int, roles)
	for r := range carried {
		truth.Roles[r].Name, carried[r] = fmt.Sprint("role", r), random.Perm(permissions)[:8]
		for _, p := range carried[r] {
			truth.Roles[r].Permissions = append(truth.Roles[r].Permissions, fmt.Sprint("p", p))
		}
	}
	var grants matrix.Builder
	for u := range users {
		user, given := fmt.Sprint("u", u), make([]bool, permissions)
		for _, r := range random.Perm(roles)[:rolesPerUser] {
			truth.Roles[r].Users = append(truth.Roles[r].Users, user)
			for _, p := range carried[r] {
				given[p] = true
			}
		}
		for p := range given {
			if chance := random.Float64(); given[p] && chance >= missing || !given[p] && chance < extra {
				grants.Add(user, fmt.Sprint("p", p))
			}
		}
	}
	return &minertest.Data{UPA: grants.Build(), Truth: truth}
}

func TestManyRolesForEachUser(t *testing.T) {
	noisetest.Thorough(t)
	d := scattered(400, 200, 15, 1500, 0.002, 0.02)
	c := fit(t, mac.Miner{Effort: 0.1}, d).Config
	if wrong := noisetest.Error(t, c, d); len(c.Roles) < 198 || len(c.Roles) > 204 || wrong > 0.0002 {
		t.Errorf("got %d roles, with %v of the cells wrong; want about 200 and none", len(c.Roles), wrong)
	}
}

func TestLopsidedNoise(t *testing.T) {
	d := scattered(300, 10, 2, 100, 0.002, 0.25)
	model := fit(t, mac.Miner{Effort: 0.2}, d)
	if len(model.Config.Roles) != 10 || math.Abs(model.MissingRate-0.25) > 0.03 || math.Abs(model.ExtraRate-0.002) > 0.001 {
		t.Errorf("got %d roles and the rates %v and %v", len(model.Config.Roles), model.ExtraRate, model.MissingRate)
	}
}

func TestPureNoiseHasNoStructure(t *testing.T) {
	d := scattered(200, 1, 0, 40, 0.1, 0)
	if c := fit(t, mac.Miner{Effort: 0.2}, d).Config; len(c.Roles) > 0 {
		t.Errorf("got the roles %v", c.Roles)
	}
}

func TestGivenNumberOfRoles(t *testing.T) {
	d := dataset.Generate(t, minertest.Planted{Users: 100, Permissions: 30, Roles: 5, Noise: 0.1})
	for _, roles := range []int{1, 3, 5} {
		if c := fit(t, mac.Miner{Roles: roles, Effort: 0.1}, d).Config; len(c.Roles) != roles {
			t.Errorf("got %d roles, want %d", len(c.Roles), roles)
		}
	}
	if c := fit(t, mac.Miner{Roles: math.MaxInt, Effort: 0.1}, d).Config; len(c.Roles) < 5 {
		t.Errorf("with no limit, got only %d roles", len(c.Roles))
	}
}

func TestGeneralization(t *testing.T) {
	noisetest.Generalizes(t, mac.Miner{}, map[string]float64{
		"customer": 0.95, "americas_small": 0.25, "fire1": 0.50, "fire2": 0.25, "domino": 1.70, "emea": 8.4,
	})
}
