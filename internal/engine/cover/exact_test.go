package cover

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/flattest"
)

// fewestSets finds the size of the least cover of 0..n-1 by dynamic programming.
func fewestSets(n int, family []uint) int {
	fewest := make([]int, 1<<n)
	for left := uint(1); left < 1<<n; left++ {
		fewest[left] = n
		for _, set := range family {
			if set&left != 0 {
				fewest[left] = min(fewest[left], 1+fewest[left&^set])
			}
		}
	}
	return fewest[1<<n-1]
}

func TestSetCoverAgreesWithBruteForce(t *testing.T) {
	const n = 12
	random := rand.New(rand.NewPCG(2, 2))
	run := search.New(t.Context(), 0, 1)
	elements := sets.Bits{1<<n - 1}.Members(nil)
	for range 200 {
		masks := flattest.Random(random, 10+random.IntN(30), n, 0.1+0.3*random.Float64())
		for x := range n {
			masks = append(masks, 1<<x)
		}
		var family [][]int32
		for _, mask := range masks {
			family = append(family, sets.Bits{uint64(mask)}.Members(nil))
		}
		want := fewestSets(n, masks)
		solver := newSetCover(n, run.Budget(exactSteps))
		if _, v := solver.within(elements, family, want-1); v != impossible {
			t.Fatalf("%v: %d sets are not refuted", family, want-1)
		}
		cover, v := solver.within(elements, family, want)
		if v != possible || len(cover) != want || !slices.Equal(sets.Of(slices.Concat(cover...)), elements) {
			t.Fatalf("%v: got the cover %v, want one of %d sets", family, cover, want)
		}
		if _, v := newSetCover(n, run.Budget(float64(random.IntN(5000)))).within(elements, family, want); v == impossible {
			t.Fatalf("%v: %d sets are refuted on a small budget", family, want)
		}
	}
}

// crowns returns blocks in which each of six users lacks one of six permissions. Each
// needs four roles, and has no witness of more than three cells.
func crowns(t *testing.T, blocks int) *reduced.Matrix {
	t.Helper()
	var rows flattest.Tiny
	for user := range 6 * blocks {
		rows = append(rows, 0b111111<<(user/6*6)&^(1<<user))
	}
	return rows.Reduced(t)
}

func TestProofsOfComponentsAddUp(t *testing.T) {
	const blocks = 5
	found := Prove(search.New(t.Context(), 0, 0.1), crowns(t, blocks))
	if found.Bound != 4*blocks || len(found.Roles) != 4*blocks || len(found.Witness) != 3*blocks {
		t.Errorf("%d roles, a bound of %d and a witness of %d", len(found.Roles), found.Bound, len(found.Witness))
	}
}

func TestExactSearchImprovesAPoorCover(t *testing.T) {
	run := search.New(t.Context(), 0, 1)
	m := crowns(t, 2)
	k := kernel{grid: newGrid(run, m.Rows, m.Columns)}
	bound, roles := k.prove(run, outcome{roles: lineRoles(k.grid), covered: true})
	if covered := sets.Of(slices.Concat(roles...)); bound != 8 || len(roles) != 8 || len(covered) != m.Cells() {
		t.Errorf("%d roles cover %d cells, with a bound of %d", len(roles), len(covered), bound)
	}
}
