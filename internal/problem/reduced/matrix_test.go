package reduced_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner/minertest"
)

func TestReductionLosesNothingAndMergesAllItMay(t *testing.T) {
	for seed := range uint64(20) {
		data, err := minertest.Planted{Seed: seed, Users: 40, Permissions: 30, Roles: 3, Noise: 0.01}.Generate()
		if err != nil {
			t.Fatal(err)
		}
		upa := data.UPA.WithUsers("idle")
		key := func(i int) int32 { return int32(i % int(1+seed%3)) }
		m, err := reduced.Grouped(t.Context(), upa, key, key)
		if err != nil {
			t.Fatal(err)
		}
		for u, user := range m.UserNames {
			for p, permission := range m.PermissionNames {
				row, column := m.RowOf[u], m.ColumnOf[p]
				held := upa.Has(user, permission)
				if held != (row >= 0 && sets.Has(m.Rows[row], column)) || held != sets.Has(m.Columns[column], row) {
					t.Fatalf("seed %d: the cell of %s and %s is wrong", seed, user, permission)
				}
			}
		}
		for _, side := range []*reduced.Matrix{m, m.Transposed()} {
			var distinct sets.Index
			for row, members := range side.Users {
				group := key(int(members[0]))
				if _, isNew := distinct.Add(append([]int32{group}, side.Rows[row]...)); !isNew {
					t.Fatalf("seed %d: line %d is there twice", seed, row)
				}
				for _, member := range members {
					if key(int(member)) != group {
						t.Fatalf("seed %d: line %d mixes groups", seed, row)
					}
				}
			}
		}
	}
}

func TestUnmergedEqualsGroupedApart(t *testing.T) {
	data, err := minertest.Planted{Users: 40, Permissions: 30, Roles: 3, Noise: 0.01}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	withIdle := data.UPA.WithUsers("", data.UPA.Users()[9]+"'s deputy", "~")
	for _, upa := range []*matrix.UPA{{}, new(matrix.UPA).WithUsers("idle"), data.UPA, withIdle} {
		want, _ := reduced.Grouped(t.Context(), upa, reduced.Apart, reduced.Apart)
		got, err := reduced.Unmerged(t.Context(), upa)
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Errorf("%v\n%s", err, diff)
		}
	}
}
