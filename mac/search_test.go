package mac

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner/minertest"
)

func wholeOf(t *testing.T, upa *matrix.UPA) *holdout.Part {
	m, err := reduced.New(t.Context(), upa)
	if err != nil {
		t.Fatal(err)
	}
	return holdout.Whole(m)
}

func TestSearchKeepsItsInvariants(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 2))
		d := dataset.Generate(t, minertest.Planted{
			Seed: seed, Users: 40 + random.IntN(40), Permissions: 24, Roles: 4, Noise: 0.3 * random.Float64(),
		})
		f := newFit(search.New(t.Context(), seed, 1), wholeOf(t, d.UPA), nil)
		g := goal{roles: 2 + random.IntN(5), atMost: seed%2 == 0}
		step := func(name string, change func()) {
			snapshot := *f
			before := fmt.Sprint(snapshot.params, snapshot.roleSets)
			change()
			if fmt.Sprint(snapshot.params, snapshot.roleSets) != before {
				t.Fatalf("seed %d: %s changes an earlier copy", seed, name)
			}
			if len(f.roles) > g.roles {
				t.Fatalf("seed %d: %s leaves %d roles, past the goal of %d", seed, name, len(f.roles), g.roles)
			}
			if err := f.checkInvariants(); err != nil {
				t.Fatalf("seed %d, after %s: %v", seed, name, err)
			}
		}
		step("grow", func() { f.grow(g.roles, random) })
		f.growing = false
		for _, kind := range perturbations {
			step("perturb", func() { f.perturb(kind, random) })
			step("repair", func() { f.repair(g, random) })
		}
	}
}

func (f *fit) checkInvariants() error {
	if !(0 < f.extra && f.extra < 0.5 && 0 < f.missing && f.missing < 0.5) {
		return fmt.Errorf("the rates are %v and %v", f.extra, f.missing)
	}
	unmatched := 0
	for _, links := range f.carriers {
		unmatched += len(links)
	}
	for role, links := range f.roles {
		unmatched -= len(links)
		for i, l := range links {
			crisp := link{to: int32(role)}
			if l.absent != 0 || i > 0 && links[i-1].to >= l.to || !slices.Contains(f.carriers[l.to], crisp) {
				return fmt.Errorf("role %d has the links %v", role, links)
			}
		}
	}
	if unmatched != 0 {
		return fmt.Errorf("the columns have %d more links than the roles", unmatched)
	}
	for row := range f.roleSets {
		if err := f.checkRow(row); err != nil {
			return fmt.Errorf("row %d, with the sets %v: %w", row, f.roleSets[row], err)
		}
	}
	return nil
}

func (f *fit) checkRow(row int) error {
	epsilon, r := f.mixture()
	noRole := costByDefinition(f, row, nil, epsilon, r) - f.sizePrice(0)
	distinct := map[string]bool{}
	total := 0.0
	for i, s := range f.roleSets[row] {
		want := costByDefinition(f, row, s.roles, epsilon, r) - noRole
		if !scalar.EqualWithinAbsOrRel(s.cost, want, 1e-6, 1e-9) {
			return fmt.Errorf("set %d costs %v by definition", i, want)
		}
		if !slices.IsSorted(s.roles) || i > 0 && s.cost < f.roleSets[row][i-1].cost-1e-6 {
			return fmt.Errorf("set %d is out of order", i)
		}
		distinct[fmt.Sprint(s.roles)] = true
		total += s.share
	}
	if n := len(f.roleSets[row]); n > f.breadth || len(distinct) != n || math.Abs(total-1) > 1e-9 {
		return fmt.Errorf("%d are distinct, and their shares sum to %v", len(distinct), total)
	}
	return nil
}

func TestTheWorkedExample(t *testing.T) {
	var b matrix.Builder
	kinds := [][]string{{"a", "b"}, {"a", "b"}, {"c", "d"}, {"c", "d"}, {"a", "b", "c", "d"}}
	for u := range 100 {
		b.Add(fmt.Sprint(u), kinds[u%len(kinds)]...)
	}
	config, err := Miner{}.Mine(t.Context(), b.Build(), nil)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, role := range config.Roles {
		got = append(got, fmt.Sprint(role.Permissions, len(role.Users)))
	}
	slices.Sort(got)
	if want := []string{"[a b] 60", "[c d] 60"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
