package intent

import (
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// recount works out every cell afresh from the placed roles.
func (s *state) recount(t *testing.T) {
	t.Helper()
	strays := make([]int32, len(s.columns))
	uncovered := make([]int32, len(s.columns))
	gapCells, heldCells := 0, 0
	for u, row := range s.rows {
		givers := make([]int32, len(s.columns))
		for _, r := range s.mined() {
			for _, p := range r.permissions {
				if sets.Has(r.members, int32(u)) {
					givers[p]++
				}
			}
		}
		var gaps []int32
		for p, n := range givers {
			at, holds := slices.BinarySearch(row, int32(p))
			switch {
			case holds && s.covers[u][at] != n:
				t.Fatalf("user %d gets %d from %d roles, but the state says %d", u, p, n, s.covers[u][at])
			case n == 0 && holds:
				strays[p]++
				uncovered[p]++
			case n == 0:
				uncovered[p]++
			case holds:
				heldCells++
			default:
				gapCells++
				gaps = append(gaps, slices.Repeat([]int32{int32(p)}, int(n))...)
			}
		}
		if !slices.Equal(gaps, s.gaps[u]) {
			t.Fatalf("user %d has the gaps %v, but the state says %v", u, gaps, s.gaps[u])
		}
	}
	if !slices.Equal(strays, s.strays) || !slices.Equal(uncovered, s.uncovered) || gapCells != s.gapCells || heldCells != s.heldCells {
		t.Fatal("the totals differ from a recount")
	}
}

func TestEveryMoveKeepsTheCountsAndTheLimits(t *testing.T) {
	for seed := range uint64(8) {
		// These definitions overlap and nest, so that every move has work.
		var definitions [][]string
		for i := range 30 {
			definitions = append(definitions, []string{"a", "b", "c", "d", "e", "f", "g", "h"}[i%4:i%4+2+i%3])
			definitions[i] = append(slices.Clone(definitions[i]), string(rune('A'+i)), string(rune('A'+(i+1)%40)))
		}
		data := dataset.Generate(t, minertest.Firm{Seed: seed, Users: 150, Departments: 4, Titles: 3, Sites: 2, Projects: 4, Definitions: definitions})
		m, err := reduced.Grouped(t.Context(), data.UPA, reduced.Apart, reduced.Apart)
		if err != nil {
			t.Fatal(err)
		}
		l := miner.Limits{MaxPermissionsPerRole: 5, MaxRolesPerUser: 3, Conflicts: [][]string{{"C", "D"}}, Exclude: []string{"F"}}
		p := &Problem{Matrix: m, Bounds: limits.On(m, l)}
		if seed%2 == 0 {
			if p.People, err = directory.New(t.Context(), data.TopDown.UserAttributes, m.UserNames); err != nil {
				t.Fatal(err)
			}
		}
		s := newState(search.New(t.Context(), seed, 1), p)
		for _, move := range []func(){
			func() { s.refitBirthright(strictly) }, s.seedFromConditions, s.seedFromPermissions, s.estimateGapRate,
			s.refitAll, s.splitAll, s.mergeAll, s.unbundleAll, s.dissolveAll, s.admitFullHolders, s.keepLimits,
		} {
			move()
			s.recount(t)
			if slices.ContainsFunc(s.mined(), func(r *role) bool { return !s.mayCarry(r.permissions) }) {
				t.Fatalf("seed %d: a role carries what the limits forbid", seed)
			}
		}
	}
}
