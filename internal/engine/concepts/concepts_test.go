package concepts_test

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

func reduce(t *testing.T, users, permissions int, holds func(u, p int) bool) *reduced.Matrix {
	t.Helper()
	var b matrix.Builder
	for u := range users {
		for p := range permissions {
			if holds(u, p) {
				b.Add(fmt.Sprint("u", u), fmt.Sprint("p", p))
			}
		}
	}
	m, err := reduced.New(t.Context(), b.Build())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// intersections returns the support of each intersection of up to most rows.
func intersections(m *reduced.Matrix, most int) map[string]int {
	support := map[string]int{}
	for chosen := uint(1); chosen < 1<<len(m.Rows); chosen++ {
		shared := m.Rows[bits.TrailingZeros(chosen)]
		for r, row := range m.Rows {
			if chosen>>r&1 == 1 {
				shared = sets.Intersect(nil, shared, row)
			}
		}
		if len(shared) > 0 && bits.OnesCount(chosen) <= most {
			support[fmt.Sprint(shared)] = m.Height(m.Holders(shared))
		}
	}
	return support
}

var listings = []struct {
	name string
	list func(*search.Run, *reduced.Matrix, int) ([]concepts.Candidate, bool)
	rows int
}{{"Intents", concepts.Intents, math.MaxInt}, {"Pairwise", concepts.Pairwise, 2}}

func TestCandidatesMatchBruteForce(t *testing.T) {
	rng, run := rand.New(rand.NewPCG(1, 1)), search.New(t.Context(), 0, 1)
	for range 200 {
		density := rng.Float64()
		m := reduce(t, rng.IntN(9), rng.IntN(9), func(_, _ int) bool { return rng.Float64() < density })
		for _, l := range listings {
			want, got := intersections(m, l.rows), map[string]int{}
			candidates, complete := l.list(run, m, len(want))
			for _, c := range candidates {
				got[fmt.Sprint(c.Columns)] += c.Support
			}
			if diff := cmp.Diff(want, got); diff != "" || !complete {
				t.Fatalf("%s of %v: complete is %v; (-want +got):\n%s", l.name, m.Rows, complete, diff)
			}
			if len(want) == 0 {
				continue
			}
			if candidates, complete = l.list(run, m, len(want)-1); complete || len(candidates) != len(want)-1 {
				t.Fatalf("%s of %v: %d candidates under a limit of %d, complete is %v", l.name, m.Rows, len(candidates), len(want)-1, complete)
			}
		}
	}
}

func TestSeniorsAreTheCoveringRelation(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		m := reduce(t, 8, 7, func(_, _ int) bool { return rng.IntN(2) == 0 })
		all, _ := concepts.All(search.New(t.Context(), 0, 1), m, math.MaxInt)
		below := func(a, b concepts.Concept) bool { return len(a.Rows) < len(b.Rows) && sets.Subset(a.Rows, b.Rows) }
		for _, junior := range all {
			var want []int32
			for s, senior := range all {
				between := func(c concepts.Concept) bool { return below(senior, c) && below(c, junior) }
				if below(senior, junior) && !slices.ContainsFunc(all, between) {
					want = append(want, int32(s))
				}
			}
			if !slices.Equal(junior.Seniors, want) {
				t.Fatalf("%v: seniors of %v are %v, want %v", m.Rows, junior.Columns, junior.Seniors, want)
			}
		}
	}
}

func TestListingsStop(t *testing.T) {
	exponential := reduce(t, 60, 60, func(u, p int) bool { return u != p })
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, l := range listings {
		if got, complete := l.list(search.New(t.Context(), 0, 1), exponential, 1000); complete || len(got) != 1000 {
			t.Errorf("%s past the limit: %d candidates, complete is %v", l.name, len(got), complete)
		}
		if _, complete := l.list(search.New(cancelled, 0, 1), exponential, math.MaxInt); complete {
			t.Errorf("%s is complete although cancelled", l.name)
		}
	}
}

func TestAWideRowAddsOneConcept(t *testing.T) {
	const users, permissions = 1500, 2000
	holds := func(u, p int) bool { return p == u || p == u*u%permissions || p == (7*u+1)%permissions }
	count := func(m *reduced.Matrix) (all []concepts.Concept, links, ends int) {
		all, _ = concepts.All(search.New(t.Context(), 0, 1), m, math.MaxInt)
		for _, c := range all {
			links += len(c.Seniors)
			if len(c.Seniors) == 0 {
				ends++
			}
			if len(c.Columns) > 0 && !slices.Equal(m.Holders(c.Columns), c.Rows) {
				t.Fatalf("%v is no concept", c)
			}
		}
		return all, links, ends
	}
	without, links, ends := count(reduce(t, users, permissions, holds))
	for _, wide := range []int{0, 700, users} {
		with, got, _ := count(reduce(t, users+1, permissions, func(u, p int) bool {
			if u > wide {
				return holds(u-1, p)
			}
			return u == wide || holds(u, p)
		}))
		if len(with) != len(without)+1 || got != links+ends {
			t.Errorf("%d concepts and %d links, want %d and %d", len(with), got, len(without)+1, links+ends)
		}
	}
}
