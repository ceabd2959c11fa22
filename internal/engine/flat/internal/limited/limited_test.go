package limited

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// bundled returns a matrix whose users hold runs of permissions, over several words.
func bundled(t *testing.T, random *rand.Rand) (m *reduced.Matrix, longest int) {
	t.Helper()
	var b matrix.Builder
	for user := range 5 + random.IntN(25) {
		for range 1 + random.IntN(5) {
			bundle := random.IntN(12)
			for p := range 1 + 3*bundle {
				b.Add(fmt.Sprint("u", user), fmt.Sprint("p", bundle, "-", p))
			}
		}
	}
	m, err := reduced.New(t.Context(), b.Build())
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range m.Rows {
		longest = max(longest, m.Width(row))
	}
	return m, longest
}

func checkRows(t *testing.T, c *chain) {
	t.Helper()
	for row, assignments := range c.assigned {
		var given []int32
		for i, a := range assignments {
			if len(a.part) == 0 || a.inRow != i || c.roles[a.role].members[a.inRole] != a {
				t.Fatalf("row %d has the assignment %+v at %d", row, a, i)
			}
			given = a.part.members(given)
		}
		slices.Sort(given)
		if want := c.rows[row].members(nil); !slices.Equal(given, want) || len(assignments) > c.maxRoles {
			t.Fatalf("row %d gets %v from %d roles, want %v from %d at most", row, given, len(assignments), want, c.maxRoles)
		}
	}
}

func checkRoles(t *testing.T, c *chain) {
	t.Helper()
	count := 0
	for id, r := range c.roles {
		if len(r.members) == 0 {
			continue
		}
		count++
		var needed []int32
		allowed := c.rows[r.members[0].row].members(nil)
		for _, a := range r.members {
			needed = sets.Of(a.part.members(needed))
			allowed = sets.Intersect(nil, allowed, c.rows[a.row].members(nil))
		}
		if !slices.Equal(r.needed.members(nil), needed) || !slices.Equal(r.allowed.members(nil), allowed) {
			t.Fatalf("role %d is %+v, want it to need %v and be allowed %v", id, r, needed, allowed)
		}
		if !sets.Subset(needed, allowed) || len(needed) > c.maxSize || c.byRarest[r.rarest][r.place].role != int32(id) {
			t.Fatalf("role %d is %+v, under a limit of %d", id, r, c.maxSize)
		}
	}
	if count != c.count {
		t.Fatalf("%d roles are counted as %d", count, c.count)
	}
}

func TestMovesKeepTheInvariants(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(60) {
		run := search.New(t.Context(), seed, 1)
		matrix, longest := bundled(t, random)
		l := limits.Flat{MaxRolesPerUser: random.IntN(5), MaxPermissionsPerRole: random.IntN(40)}
		if l.RolesFor(longest) > l.RolesPerUser() {
			l.MaxPermissionsPerRole = (longest + l.MaxRolesPerUser - 1) / l.MaxRolesPerUser
		}
		m, err := newModel(t.Context(), Problem{Matrix: matrix, Limits: l})
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range startChains(run, m, nil, float64(random.IntN(20_000))) {
			for range 5 {
				before := c.count
				c.budget = run.Budget(float64(random.IntN(50_000)))
				c.walk(0)
				checkRows(t, c)
				checkRoles(t, c)
				if c.count > before {
					t.Fatalf("the roles rose from %d to %d", before, c.count)
				}
			}
		}
	}
}

func TestWithoutSearchIsExactWithinTheLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 60 {
		m, longest := bundled(t, random)
		p := Problem{Matrix: m, Limits: limits.Flat{MaxRolesPerUser: 1 + random.IntN(8)}}
		p.Limits.MaxPermissionsPerRole = 1 + longest/p.Limits.MaxRolesPerUser + random.IntN(10)
		for column, rows := range m.Columns {
			p.Start = append(p.Start, draft.Role{Rows: rows, Columns: []int32{int32(column)}})
		}
		split, roles, err := withoutSearch(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		given := make([][]int32, len(split.Rows))
		counts := make([]int, len(split.Rows))
		for _, r := range roles {
			if split.Width(r.Columns) > p.Limits.MaxPermissionsPerRole {
				t.Fatalf("%+v: a role has %d permissions", p.Limits, split.Width(r.Columns))
			}
			for _, row := range r.Rows {
				given[row] = sets.Union(nil, given[row], r.Columns)
				counts[row]++
			}
		}
		if !slices.EqualFunc(given, split.Rows, slices.Equal) || slices.Max(counts) > p.Limits.MaxRolesPerUser {
			t.Fatalf("%+v: the rows get %v from %v roles, want %v", p.Limits, given, counts, split.Rows)
		}
	}
}

// To release each row from roles of so many members would take quadratic time.
func TestAdoptLeavesOutOverfullRowsOfLargeRoles(t *testing.T) {
	const users = 1 << 13
	var b matrix.Builder
	for user := range users {
		for bit := range 13 {
			b.Add(fmt.Sprint("u", user), fmt.Sprint("p", bit, "=", user>>bit&1))
		}
	}
	upa, err := reduced.New(t.Context(), b.Build())
	if err != nil {
		t.Fatal(err)
	}
	m, err := newModel(t.Context(), Problem{Matrix: upa, Limits: limits.Flat{MaxRolesPerUser: 2}})
	if err != nil {
		t.Fatal(err)
	}
	var start []draft.Role
	for column, rows := range upa.Columns {
		start = append(start, draft.Role{Rows: rows, Columns: []int32{int32(column)}})
	}
	run := search.New(t.Context(), 0, 1)
	c := &chain{planner: newPlanner(m, run.Rand(0))}
	c.budget = run.Budget(0)
	c.adopt(start, run.Poll())
	if c.count > 0 {
		t.Errorf("%d roles are adopted, though every row has too many", c.count)
	}
	c.complete(run.Poll())
	checkRows(t, c)
}
