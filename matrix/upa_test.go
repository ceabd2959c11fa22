package matrix_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/matrix"
)

// randomGrants returns grants with repeats, in no order.
func randomGrants(seed uint64) (grants []matrix.Grant) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range random.IntN(300) {
		grants = append(grants, matrix.Grant{User: fmt.Sprint("u", random.IntN(15)), Permission: fmt.Sprint("p", random.IntN(15))})
	}
	return grants
}

func build(grants []matrix.Grant) *matrix.UPA {
	var b matrix.Builder
	for _, g := range grants {
		b.Add(g.User, g.Permission)
	}
	return b.Build()
}

func TestEveryViewAgreesWithAMap(t *testing.T) {
	for seed := range uint64(100) {
		grants := randomGrants(seed)
		held := map[matrix.Grant]bool{}
		for _, g := range grants {
			held[g] = true
		}
		upa := build(grants).WithUsers("idle", "u3")
		users, permissions := upa.Users(), upa.Permissions()
		if !slices.IsSorted(users) || !slices.IsSorted(permissions) || upa.Len() != len(held) {
			t.Fatalf("seed %d: %d grants of %q and %q, want %d and sorted names", seed, upa.Len(), users, permissions, len(held))
		}
		var inOrder []matrix.Grant
		for u, user := range users {
			for p, permission := range permissions {
				g := matrix.Grant{User: user, Permission: permission}
				inRow, inColumn := slices.Contains(slices.Collect(upa.Row(u)), p), slices.Contains(slices.Collect(upa.Column(p)), u)
				if upa.Has(user, permission) != held[g] || inRow != held[g] || inColumn != held[g] {
					t.Fatalf("seed %d: the views disagree on %v", seed, g)
				}
				if held[g] {
					inOrder = append(inOrder, g)
				}
			}
		}
		if diff := cmp.Diff(inOrder, slices.Collect(upa.All())); diff != "" || len(inOrder) != len(held) {
			t.Fatalf("seed %d: All (-want +got):\n%s", seed, diff)
		}
	}
}

func TestFilterEqualsBuildingTheRest(t *testing.T) {
	keep := func(g matrix.Grant) bool { return g.User < "u5" && g.Permission != "p1" }
	for seed := range uint64(100) {
		grants := randomGrants(seed)
		got := build(grants).WithUsers("idle").Filter(keep)
		want := build(slices.DeleteFunc(grants, func(g matrix.Grant) bool { return !keep(g) }))
		if !got.Equal(want) || !slices.Equal(got.Users(), want.Users()) || !slices.Equal(got.Permissions(), want.Permissions()) {
			t.Fatalf("seed %d: got %v, want %v", seed, slices.Collect(got.All()), slices.Collect(want.All()))
		}
	}
}

func TestEqual(t *testing.T) {
	base := map[string][]string{"ann": {"a", "b"}, "bo": {"b"}}
	for name, c := range map[string]struct {
		change map[string][]string
		want   bool
	}{
		"order and repeats": {map[string][]string{"ann": {"b", "a", "b"}}, true},
		"an idle user":      {map[string][]string{"al": nil, "zed": nil}, true},
		"a moved grant":     {map[string][]string{"bo": {"a"}}, false},
		"another holder":    {map[string][]string{"bo": nil, "cy": {"b"}}, false},
		"one more":          {map[string][]string{"cy": {"b"}}, false},
	} {
		other := maps.Clone(base)
		maps.Copy(other, c.change)
		a, b := matrix.FromMap(base), matrix.FromMap(other)
		if a.Equal(b) != c.want || cmp.Equal(b, a) != c.want {
			t.Errorf("%s: Equal is not %v both ways", name, c.want)
		}
	}
	if new(matrix.UPA).Equal(nil) || !new(matrix.UPA).Equal(matrix.FromMap(nil)) {
		t.Error("the zero UPA must equal an empty one, and not nil")
	}
}

func TestAMatrixIsImmutable(t *testing.T) {
	var b matrix.Builder
	b.Add("bo", "b")
	upa := b.Build()
	b.Add("ann", "a")
	upa.Users()[0], upa.Permissions()[0] = "x", "x"
	upa.WithUsers("al")
	if diff := cmp.Diff([]matrix.Grant{{User: "bo", Permission: "b"}}, slices.Collect(upa.All())); diff != "" {
		t.Error(diff)
	}
	if b.Build().Len() != 2 {
		t.Error("the Builder did not stay usable")
	}
}

func TestIndicesOutOfRangeYieldNothing(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"a"}})
	got := slices.Concat(slices.Collect(upa.Row(-1)), slices.Collect(upa.Row(1)), slices.Collect(upa.Column(1)))
	if !cmp.Equal(got, []int{}, cmpopts.EquateEmpty()) {
		t.Errorf("got %v", got)
	}
}
