package ermp

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/flattest"
)

// plainFixture returns a random matrix with exact roles that deny nothing.
func plainFixture(t *testing.T, seed uint64, users, permissions int) fixture {
	t.Helper()
	rows := flattest.Random(rand.New(rand.NewPCG(seed, 2)), users, permissions, 0.6)
	f := fixture{run: search.New(t.Context(), seed, 1), upa: append(rows, rows[:3]...).UPA()}
	var err error
	if f.m, err = reduced.New(t.Context(), f.upa); err != nil {
		t.Fatal(err)
	}
	if f.roles, err = greedyTiles(f.run, f.m); err != nil {
		t.Fatal(err)
	}
	return f
}

func TestAnnealerKeepsItsStateThroughMoves(t *testing.T) {
	for seed := range uint64(10) {
		f := plainFixture(t, seed, 14, 10)
		g := split(f.run, f.m, f.roles)[0]
		w := newWindow(f.m, g.demands, f.run.Poll())
		a := newAnnealer(w, w.carriers(g.roles), f.run.Rand(search.ERMPWindows), f.run.Budget(1e9))
		if a.cost != 0 {
			t.Fatalf("seed %d: exact roles cost %d", seed, a.cost)
		}
		for move := range 1000 {
			for a.cost == 0 {
				a.dropCheapest(slices.Clone(a.carriers), a.used())
			}
			a.move(1)
			if move%50 == 0 {
				a.reprice()
			}
			checkAnnealer(t, a)
		}
	}
}

// checkAnnealer works out the state of each row from the definitions, on sorted sets.
func checkAnnealer(t *testing.T, a *annealer) {
	t.Helper()
	var roles [windowRoles][]int32
	for c, carriers := range a.carriers {
		for r := range carriers.all() {
			roles[r] = append(roles[r], int32(c))
		}
	}
	for r, columns := range roles {
		if got := a.role(r).Members(nil); !slices.Equal(got, columns) {
			t.Fatalf("role %d carries %v, but by column %v", r, got, columns)
		}
	}
	cost := 0
	for row, p := range a.rows {
		allowed := p.held
		for _, columns := range roles {
			if sets.Common(columns, p.held) == 0 {
				allowed = sets.Union(nil, allowed, columns)
			}
		}
		missing := p.needed
		for _, columns := range roles {
			if sets.Subset(columns, allowed) {
				missing = sets.Minus(nil, missing, columns)
			}
		}
		isListed := slices.Contains(a.faulty, int32(row))
		if a.states[row].missing != len(missing) || isListed != (len(missing) > 0) {
			t.Fatalf("row %d misses %v, but its state is %+v and faulty is %v", row, missing, a.states[row], a.faulty)
		}
		cost += len(missing) * a.rowPrices[row]
	}
	if a.cost != cost {
		t.Fatalf("the cost is %d, want %d", a.cost, cost)
	}
}

func TestFoldsStayExactAndSaveEdges(t *testing.T) {
	saved := 0
	for seed := range uint64(50) {
		f := plainFixture(t, seed, 30, 6)
		start := newSolution(f.m, f.roles, 0)
		folded := foldAll(f.m, start, f.run.Budget(1e9))
		c := f.config(t, folded.roles)
		if len(c.Exceptions) > 0 || flattest.Edges(c) != folded.edges() || folded.edges() > start.edges() {
			t.Errorf("seed %d: %d edges become %d, counted as %d, with %d exceptions",
				seed, start.edges(), flattest.Edges(c), folded.edges(), len(c.Exceptions))
		}
		saved += start.edges() - folded.edges()
	}
	if saved == 0 {
		t.Error("no fold was made")
	}
}

func TestNoiseChainsCountTheirErrors(t *testing.T) {
	const maxRoles = 3
	for seed := range uint64(10) {
		f := plainFixture(t, seed, 14, 10)
		first := []draft.Role{f.roles[0]}
		start := newSolution(f.m, first, countErrors(f.run, f.m, first))
		found := fewerErrors(f.run.Scaled(0.02), f.m, start, maxRoles)
		c := f.config(t, found.roles)
		if len(c.Exceptions) != found.errors || found.errors >= start.errors || len(c.Roles) > maxRoles {
			t.Errorf("seed %d: %d errors become %d, counted as %d, with %d roles",
				seed, start.errors, len(c.Exceptions), found.errors, len(c.Roles))
		}
	}
}
