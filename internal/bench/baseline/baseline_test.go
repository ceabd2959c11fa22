package baseline

import (
	"math/bits"
	"slices"
	"testing"

	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner/minertest"
)

func TestPromises(t *testing.T) {
	minertest.Run(t, ORCA{}, minertest.NoDenials())
	minertest.Run(t, FastMiner{}, minertest.NoDenials())
	minertest.Run(t, Asso{})
}

// The tests below replay each method's choices against its definition, on
// matrices small enough for a user's permissions to be the bits of a word.

func eachMatrix(t *testing.T, check func(upa *matrix.UPA, rows []uint)) {
	for seed := range uint64(50) {
		data, err := minertest.Planted{Seed: seed, Users: 25, Permissions: 12, Roles: 4, Noise: 0.15}.Generate()
		if err != nil {
			t.Fatal(err)
		}
		rows := make([]uint, len(data.UPA.Users()))
		for u := range rows {
			for p := range data.UPA.Row(u) {
				rows[u] |= 1 << p
			}
		}
		check(data.UPA, rows)
	}
}

func reduce(t *testing.T, upa *matrix.UPA) (*search.Run, *reduced.Matrix) {
	m, err := reduced.New(t.Context(), upa)
	if err != nil {
		t.Fatal(err)
	}
	return search.New(t.Context(), 0, 1), m
}

func permissionsIn(m *reduced.Matrix, columns []int32) (set uint) {
	for _, column := range columns {
		for _, p := range m.Permissions[column] {
			set |= 1 << p
		}
	}
	return set
}

func holders(rows []uint, set uint) (n int) {
	for _, row := range rows {
		if row&set == set {
			n++
		}
	}
	return n
}

func TestORCAMergesTheBestPair(t *testing.T) {
	eachMatrix(t, func(upa *matrix.UPA, rows []uint) {
		run, m := reduce(t, upa)
		roles, err := clusterColumns(run, m)
		if err != nil {
			t.Fatal(err)
		}
		open := map[int32]uint{}
		best := func() (most int) {
			for _, a := range open {
				for _, b := range open {
					if a != b {
						most = max(most, holders(rows, a|b))
					}
				}
			}
			return most
		}
		for r, role := range roles {
			set := permissionsIn(m, role.Columns)
			if role.Juniors != nil {
				set = open[role.Juniors[0]] | open[role.Juniors[1]]
				if got, want := holders(rows, set), best(); got != want {
					t.Fatalf("merged a pair that %d users hold, but %d hold another", got, want)
				}
				delete(open, role.Juniors[0])
				delete(open, role.Juniors[1])
			}
			open[int32(r)] = set
		}
		if best() > 0 {
			t.Fatal("stopped while two clusters shared a user")
		}
	})
}

func TestFastMinerTakesTheBestCandidate(t *testing.T) {
	eachMatrix(t, func(upa *matrix.UPA, rows []uint) {
		run, m := reduce(t, upa)
		candidates, _ := concepts.Pairwise(run, m, maxCandidates)
		uncovered := slices.Clone(rows)
		gain := func(set uint) (n int) {
			for u, row := range rows {
				if row&set == set {
					n += bits.OnesCount(uncovered[u] & set)
				}
			}
			return n
		}
		for _, columns := range coverGreedily(run, m, candidates, slices.Repeat([]float64{1}, len(candidates))) {
			set := permissionsIn(m, columns)
			for _, a := range rows {
				for _, b := range rows {
					if gain(a&b) > gain(set) {
						t.Fatalf("took a role of gain %d before one of %d", gain(set), gain(a&b))
					}
				}
			}
			for u, row := range rows {
				if row&set == set {
					uncovered[u] &^= set
				}
			}
		}
		if slices.Max(uncovered) != 0 {
			t.Fatal("stopped with a grant uncovered")
		}
	})
}

func TestAssoMatchesItsDefinition(t *testing.T) {
	eachMatrix(t, func(upa *matrix.UPA, rows []uint) {
		want := upa.Len()
		for tenths := 5; tenths <= 10; tenths++ {
			want = min(want, plainAsso(rows, len(upa.Permissions()), tenths, 3))
		}
		c, err := Asso{Roles: 3}.Mine(t.Context(), upa, nil)
		if err != nil {
			t.Fatal(err)
		}
		if len(c.Exceptions) != want {
			t.Fatalf("%d errors, want %d", len(c.Exceptions), want)
		}
	})
}

// plainAsso returns the errors that are left after so many roles.
func plainAsso(rows []uint, permissions, tenths, roles int) (errors int) {
	given := make([]uint, len(rows))
	for range roles {
		var best []uint
		for p := range permissions {
			var candidate uint
			for q := range permissions {
				if 10*holders(rows, 1<<p|1<<q) >= tenths*holders(rows, 1<<p) {
					candidate |= 1 << q
				}
			}
			next, wrong := slices.Clone(given), 0
			for u, row := range rows {
				if bits.OnesCount(row^(given[u]|candidate)) < bits.OnesCount(row^given[u]) {
					next[u] |= candidate
				}
				wrong += bits.OnesCount(row ^ next[u])
			}
			if best == nil || wrong < errors {
				best, errors = next, wrong
			}
		}
		given = best
	}
	return errors
}
