package tiling

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/matrix"
)

// recount returns the grants that roles give, and the other cells that they give.
func recount(m *reduced.Matrix, s snapshot) (right, wrong int) {
	for row, held := range m.Rows {
		var given []int32
		for role, rows := range s.rows {
			if sets.Has(rows, int32(row)) {
				given = sets.Union(nil, given, s.columns[role])
			}
		}
		right += m.RowWeight(int32(row)) * m.Width(sets.Intersect(nil, given, held))
		wrong += m.RowWeight(int32(row)) * m.Width(sets.Minus(nil, given, held))
	}
	return right, wrong
}

func checkState(t *testing.T, p Problem, c *chain) {
	t.Helper()
	for _, s := range []snapshot{c.snapshot(), c.best} {
		if right, wrong := recount(p.Matrix, s); s.saved != right-wrong || p.Inside && wrong > 0 {
			t.Fatalf("%+v: saved is %d, with %d cells right and %d wrong", p, s.saved, right, wrong)
		}
	}
	for _, s := range []*side{c.rows, c.columns} {
		if slices.Max(s.sizes) > s.maxSize || slices.ContainsFunc(s.roles, func(r []int32) bool { return len(r) > s.maxRoles }) {
			t.Fatalf("%+v: the roles %v break a limit", p, s.members)
		}
		for line, want := range sets.Invert(s.members, len(s.lines)) {
			if got := slices.Sorted(slices.Values(s.roles[line])); !slices.Equal(got, want) {
				t.Fatalf("%+v: line %d has the roles %v, want %v", p, line, got, want)
			}
		}
	}
}

func TestMovesKeepTheInvariants(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	run := search.New(t.Context(), 0, 1)
	for i := range 80 {
		m := flattest.Random(random, 5+random.IntN(30), 4+random.IntN(10), 0.2+0.6*random.Float64()).Reduced(t)
		p := Problem{Matrix: m, Roles: 1 + random.IntN(6), Inside: i%2 == 0}
		if i%3 == 0 {
			p.Limits = limits.Flat{MaxRolesPerUser: random.IntN(3), MaxPermissionsPerRole: 2 * random.IntN(3)}
		}
		c := newChain(p, random)
		c.budget = run.Budget(1e5)
		c.build()
		checkState(t, p, c)
		for _, thorough := range []bool{false, true} {
			c.budget = run.Budget(1e5)
			c.anneal(1, thorough)
			checkState(t, p, c)
			before := c.saved
			c.budget = run.Budget(1e6)
			c.polish()
			checkState(t, p, c)
			if c.saved < before {
				t.Fatalf("%+v: polishing takes saved from %d to %d", p, before, c.saved)
			}
		}
	}
}

func TestExampleOfTheDoc(t *testing.T) {
	m := flattest.Tiny{0b0111, 0b0111, 0b1011}.Reduced(t)
	roles := Fit(search.New(t.Context(), 0, 1), Problem{Matrix: m, Roles: 1})
	if len(roles) != 1 || m.Height(roles[0].Rows) != 3 || m.Width(roles[0].Columns) != 3 {
		t.Errorf("got %v, want three users with three permissions", roles)
	}
}

// Each user has one value of each of some attributes, of which most have many values.
func TestNoWorseThanSingleLines(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var b matrix.Builder
	for user := range 200 {
		for attribute, values := range []int{2, 2, 3, 3, 4, 10, 40, 100, 200} {
			b.Add(fmt.Sprint(user), fmt.Sprint(attribute, "=", random.IntN(values)))
		}
	}
	m, err := reduced.New(t.Context(), b.Build())
	if err != nil {
		t.Fatal(err)
	}
	const budget = 60
	var holders []int
	for column, rows := range m.Columns {
		holders = append(holders, m.Height(rows)*m.ColumnWeight(int32(column)))
	}
	slices.Sort(holders)
	want := 0
	for _, n := range holders[len(holders)-budget:] {
		want += n
	}
	for _, m := range []*reduced.Matrix{m, m.Transposed()} {
		var s snapshot
		for _, r := range Fit(search.New(t.Context(), 0, 1e-4), Problem{Matrix: m, Roles: budget}) {
			s.rows = append(s.rows, r.Rows)
			s.columns = append(s.columns, r.Columns)
		}
		if right, wrong := recount(m, s); right-wrong < want {
			t.Errorf("the roles save %d exceptions, and one for each of the heaviest lines saves %d", right-wrong, want)
		}
	}
}
