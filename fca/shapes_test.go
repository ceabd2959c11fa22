package fca_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
	"example.com/rolemine/rmp"
)

// The sizes are just large enough for the wide rows and the deep roles to be set aside.
func smallShapes() []shapes.Shape {
	return []shapes.Shape{shapes.Admin(300), shapes.Wide(300), shapes.Deep(100), shapes.Deep(600)}
}

func TestShapesKeepTheirRolesAtAnInfinitePrice(t *testing.T) {
	for _, shape := range smallShapes() {
		current := shape.TopDown.Current
		config, plan := remine(t, fca.Miner{ChangeCost: math.Inf(1), Effort: 0.001}, shape.UPA, current)
		w := metrics.Weights{}
		if len(plan.Added)+len(plan.Removed)+len(plan.Altered) > 0 || metrics.WSC(config, w) != metrics.WSC(current, w) {
			t.Errorf("%s: nothing has changed, but the plan is\n%v", shape.Name, plan)
		}
	}
}

// aged returns the matrix without a few of its grants.
func aged(upa *matrix.UPA, rng *rand.Rand) *matrix.UPA {
	var b matrix.Builder
	for g := range upa.All() {
		if rng.IntN(upa.Len()) >= 3 {
			b.Add(g.User, g.Permission)
		}
	}
	return b.Build()
}

func TestShapesKeepThePromisesUnderRandomOptions(t *testing.T) {
	all := smallShapes()
	for seed := range uint64(64) {
		rng := rand.New(rand.NewPCG(seed, 5))
		shape := all[seed%4]
		upa, current := shape.UPA, shape.TopDown.Current
		m := fca.Miner{Seed: seed, Effort: 0.0005, ChangeCost: []float64{0, 0.1, 3, metrics.Free, math.Inf(1)}[rng.IntN(5)]}
		if rng.IntN(2) == 0 {
			m.Weights = mixedWeights(seed)
		}
		if l := configtest.RandomLimits(rng, upa.Permissions()); rng.IntN(2) == 0 && limits.Check(l) == nil {
			m.Limits = l
			m.Limits.MaxRoles *= 100
			m.Limits.MaxPermissionsPerRole *= 50
		}
		if rng.IntN(2) == 0 {
			upa = aged(upa, rng)
		}
		if rng.IntN(8) == 0 {
			m.TimeLimit = time.Nanosecond
		}
		t.Run(fmt.Sprint(shape.Name, seed), func(t *testing.T) {
			config, err := m.Mine(t.Context(), upa, &miner.TopDown{Current: current})
			isLimited := !cmp.Equal(m.Limits, miner.Limits{})
			if errors.Is(err, miner.ErrInfeasible) && isLimited && math.IsInf(m.Weights.Direct+m.Weights.Hierarchy, 1) {
				return
			} else if err != nil {
				t.Fatal(err)
			}
			checkLimits(t, config, upa, m.Limits)
			plan, err := review.Compare(current, config)
			if err != nil {
				t.Fatal(err)
			}
			got := metrics.WSC(config, m.Weights)
			if len(plan.Widened) > 0 || math.IsInf(got, 1) {
				t.Errorf("%+v: WSC %v, and %d roles are widened", m, got, len(plan.Widened))
			}
			if was := metrics.WSC(current, m.Weights); !isLimited && upa == shape.UPA && got > was+1e-6 {
				t.Errorf("%+v: WSC %v, but the current roles have %v", m, got, was)
			}
		})
	}
}

// company returns users of one or two of 100 roles, and administrators who hold everything.
func company(administrators int) *matrix.UPA {
	const roles, width = 100, 8
	rng := rand.New(rand.NewPCG(1, 6))
	var b matrix.Builder
	grant := func(user string, role int) {
		for p := range width {
			b.Add(user, fmt.Sprint("p", role, "/", p))
		}
	}
	for u := range 600 {
		grant(fmt.Sprint("u", u), u%roles)
		grant(fmt.Sprint("u", u), rng.IntN(roles))
		b.Add(fmt.Sprint("u", u), fmt.Sprint("own", u))
	}
	for a := range administrators {
		for role := range roles {
			grant(fmt.Sprint("admin", a), role)
		}
		for u := a; u < 600; u++ {
			b.Add(fmt.Sprint("admin", a), fmt.Sprint("own", u))
		}
	}
	return b.Build()
}

func TestAdministratorsShareTheRolesOfTheOthers(t *testing.T) {
	m := fca.Miner{Effort: 0.02}
	without := metrics.WSC(verifiedConfig(t, m, company(0)), metrics.Weights{})
	// One needs the 100 roles and 600 grants. Three share a role of those, less two grants.
	for administrators, extra := range map[int]float64{1: 700, 3: 1 + 698 + 3 + 3} {
		if got := metrics.WSC(verifiedConfig(t, m, company(administrators)), metrics.Weights{}); got > without+extra {
			t.Errorf("%d administrators add %v to the WSC, want at most %v", administrators, got-without, extra)
		}
	}
}

func TestManyEqualRolesStillMerge(t *testing.T) {
	var current miner.Config
	for u := range 200 {
		name := fmt.Sprint("u", u)
		current.Roles = append(current.Roles, miner.Role{Name: name, Permissions: []string{"a", "b", "c"}, Users: []string{name}})
	}
	upa, err := current.Grants()
	if err != nil {
		t.Fatal(err)
	}
	if config, _ := remine(t, fca.Miner{Effort: 0.2}, upa, &current); len(config.Roles) != 1 {
		t.Errorf("%d equal roles remain", len(config.Roles))
	}
}

func checkAgainstTheCover(t *testing.T, upa *matrix.UPA, w metrics.Weights, effort float64) {
	t.Helper()
	ours := metrics.WSC(verifiedConfig(t, fca.Miner{Weights: w, Effort: effort}, upa), w)
	if flat := metrics.WSC(verifiedConfig(t, rmp.Miner{Effort: effort}, upa), w); ours > flat+1e-9 {
		t.Errorf("%d users, %+v: WSC %v, but the fewest roles have %v", len(upa.Users()), w, ours, flat)
	}
}

func TestMinerIsNeverWorseThanTheFewestRoles(t *testing.T) {
	for seed := range uint64(200) {
		checkAgainstTheCover(t, coinFlips(seed, 14), mixedWeights(seed), 0.001)
	}
}

// A sample of the users has too few members of each role to find it.
func TestMinerIsNeverWorseWithManySmallRoles(t *testing.T) {
	dataset.Slow(t)
	const users, roles, permissions = 8200, 2500, 6000
	rng := rand.New(rand.NewPCG(1, 7))
	carried := make([][]string, roles)
	for r := range carried {
		for range 6 {
			carried[r] = append(carried[r], fmt.Sprint("p", rng.IntN(permissions)))
		}
	}
	var b matrix.Builder
	for u := range users {
		for range 3 {
			b.Add(fmt.Sprint("u", u), carried[rng.IntN(roles)]...)
		}
	}
	checkAgainstTheCover(t, b.Build(), metrics.Weights{}, 0.02)
}

// BenchmarkMinerManyRoles mines the two largest composed sets of RMPlib with fca.Miner{}
// and with rmp.Miner{}, and reports the WSC with all weights 1. fca.Miner should be the
// simpler, within 15 s.
func BenchmarkMinerManyRoles(b *testing.B) {
	for _, set := range []string{"COMP_02.1", "COMP_03.1"} {
		for _, m := range []miner.Miner{fca.Miner{}, rmp.Miner{}} {
			b.Run(fmt.Sprintf("%s,%T", set, m), func(b *testing.B) {
				config := measure.Mine(b, m, dataset.Grants(b, set), nil)
				b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
				b.ReportMetric(float64(len(config.Roles)), "roles")
			})
		}
	}
}

// BenchmarkMinerShapes mines with fca.Miner{}, afresh and from current roles, inputs that
// have an administrator who holds everything, one role that inherits all others, or one
// chain of roles. Ten times the size should take at most fifteen times the time and
// memory, and the administrator should at most double the time.
func BenchmarkMinerShapes(b *testing.B) {
	withoutAdmin := func(n int) shapes.Shape {
		shape := shapes.Admin(n)
		current := &miner.Config{Roles: shape.TopDown.Current.Roles[:n]}
		upa, err := current.Grants()
		if err != nil {
			b.Fatal(err)
		}
		return shapes.Shape{UPA: upa, TopDown: &miner.TopDown{Current: current}}
	}
	for _, kind := range []struct {
		name string
		make func(n int) shapes.Shape
		size int
	}{
		{"no-admin", withoutAdmin, 9000}, {"admin", shapes.Admin, 9000},
		{"wide", shapes.Wide, 20_000}, {"deep", shapes.Deep, 10_000},
	} {
		for _, n := range []int{kind.size, 10 * kind.size} {
			b.Run(fmt.Sprint(kind.name, "=", n, ",afresh"), func(b *testing.B) {
				config := measure.Mine(b, fca.Miner{}, kind.make(n).UPA, nil)
				b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
			})
			b.Run(fmt.Sprint(kind.name, "=", n, ",current"), func(b *testing.B) {
				shape := kind.make(n)
				config := measure.Mine(b, fca.Miner{}, shape.UPA, &miner.TopDown{Current: shape.TopDown.Current})
				b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
			})
		}
	}
}
