package ermp_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/ermp"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/rmp"
)

var objectives = []rmp.Objective{rmp.FewestRoles, rmp.FewestEdges, rmp.FewestErrors}

func TestPromises(t *testing.T) {
	for _, objective := range objectives {
		minertest.Run(t, ermp.Miner{Objective: objective, MaxRoles: 3, Effort: 0.002}, minertest.NoWidening())
		minertest.Run(t, ermp.Alternating{Objective: objective, MaxRoles: 3, Effort: 0.002}, minertest.NoWidening())
	}
}

// value mines, and returns what the objective makes least.
func value(tb testing.TB, m miner.Miner, objective rmp.Objective, maxRoles int, upa *matrix.UPA) int {
	tb.Helper()
	c := flattest.Mine(tb, m, upa)
	if objective == rmp.FewestErrors && len(c.Roles) > maxRoles || objective != rmp.FewestErrors && len(c.Exceptions) > 0 {
		tb.Fatalf("%T%+v gives %d roles and %d exceptions", m, m, len(c.Roles), len(c.Exceptions))
	}
	return []int{len(c.Roles), flattest.Edges(c), len(c.Exceptions)}[objective]
}

func ours(tb testing.TB, m ermp.Miner, upa *matrix.UPA) int {
	tb.Helper()
	return value(tb, m, m.Objective, m.MaxRoles, upa)
}

func company(tb testing.TB, users int) *matrix.UPA {
	tb.Helper()
	data, err := minertest.Company{Users: users, Roles: users / 2, GrantsPerUser: 15, Strays: 0.2, Gaps: 0.2}.Generate()
	if err != nil {
		tb.Fatal(err)
	}
	return data.UPA
}

// figure2 is the paper's example, transposed because its Figure 4 has negative
// permissions, where the rest of the paper has negative users.
func figure2() *matrix.UPA {
	return flattest.Transposed(flattest.Tiny{0b1011, 0b1011, 0b1101, 0b0101}.UPA())
}

func TestThePapersExample(t *testing.T) {
	plain, signed := value(t, rmp.Miner{}, rmp.FewestRoles, 0, figure2()), ours(t, ermp.Miner{}, figure2())
	if plain != 3 || signed != 2 {
		t.Errorf("%d plain roles and %d with denials, want 3 and 2", plain, signed)
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	random, gains := rand.New(rand.NewPCG(1, 1)), 0
	for range 25 {
		rows := flattest.Random(random, 4+random.IntN(4), 4, 0.4+0.3*random.Float64())
		upa, want := rows.UPA(), rows.Exhaust(flattest.Signed, 4)
		if got := ours(t, ermp.Miner{}, upa); got != want.Roles {
			t.Errorf("%b: %d roles, want %d", rows, got, want.Roles)
		}
		if got := ours(t, ermp.Miner{Objective: rmp.FewestEdges}, upa); got > want.Edges {
			t.Errorf("%b: %d edges, but there are %d", rows, got, want.Edges)
		}
		if got := ours(t, ermp.Miner{Objective: rmp.FewestErrors, MaxRoles: 2}, upa); got != want.Errors[2] {
			t.Errorf("%b: %d errors, want %d", rows, got, want.Errors[2])
		}
		if want.Roles < rows.Exhaust(flattest.Plain, 4).Roles {
			gains++
		}
	}
	if gains == 0 {
		t.Error("denials help on none of the inputs")
	}
}

func TestNeverWorse(t *testing.T) {
	const effort, budget = 0.003, 4
	random := rand.New(rand.NewPCG(2, 2))
	inputs := []*matrix.UPA{company(t, 200)}
	for range 12 {
		inputs = append(inputs, flattest.Random(random, 25, 14, 0.1+0.8*random.Float64()).UPA())
	}
	for i, upa := range inputs {
		for _, o := range objectives {
			seed := uint64(i)
			got := ours(t, ermp.Miner{Objective: o, MaxRoles: budget, Seed: seed, Effort: effort}, upa)
			for _, other := range []miner.Miner{
				rmp.Miner{Objective: o, MaxRoles: budget, Seed: seed, Effort: effort},
				ermp.Alternating{Objective: o, MaxRoles: budget, Seed: seed, Effort: effort},
			} {
				if theirs := value(t, other, o, budget, upa); got > theirs {
					t.Errorf("input %d, %v: %d, but %T has %d", i, o, got, other, theirs)
				}
			}
		}
	}
}

// With one permission each, 200 users need 200 plain roles, which fill several
// windows. With denials, a code of about a dozen roles tells them apart.
func TestWindowsAreMerged(t *testing.T) {
	var b matrix.Builder
	for i := range 200 {
		b.Add(fmt.Sprint("u", i), fmt.Sprint("p", i))
	}
	if roles := ours(t, ermp.Miner{Effort: 0.05}, b.Build()); roles > 40 {
		t.Errorf("%d roles, want at most 40", roles)
	}
}

// Plain roles spend an edge on each member for each optional part. With denials,
// everyone is in one role, and only the few who lack a part are denied it.
func TestEdgesDenyTheFew(t *testing.T) {
	const groups, size = 3, 12
	var b matrix.Builder
	for u := range 40 {
		for p := range groups * size {
			if p/size != u {
				b.Add(fmt.Sprint("u", u), fmt.Sprint("p", p))
			}
		}
		b.Add(fmt.Sprint("u", u), "login")
	}
	// One role of 37 for 40 users, and three of 12 that each deny one.
	if edges := ours(t, ermp.Miner{Objective: rmp.FewestEdges}, b.Build()); edges > 37+40+groups*(size+1) {
		t.Errorf("%d edges, want at most %d", edges, 37+40+groups*(size+1))
	}
}

func TestTrace(t *testing.T) {
	upa := company(t, 40)
	for _, o := range objectives {
		a := ermp.Alternating{Objective: o, MaxRoles: 2, Effort: 0.2}
		trace, err := a.Solve(t.Context(), upa)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(flattest.Mine(t, a, upa), trace.Config); diff != "" {
			t.Error(diff)
		}
		least := upa.Len() * 2
		for i, step := range trace.Steps {
			if step.Program.Reverse != (i%2 == 0) || step.Errors > 0 && i != len(trace.Steps)-1 {
				t.Errorf("%v: step %d of %d is %+v", o, i, len(trace.Steps), step)
			}
			if o != rmp.FewestErrors || step.Roles <= a.MaxRoles {
				least = min(least, []int{step.Roles, step.Edges, step.Errors}[o])
			}
		}
		if got := value(t, a, o, a.MaxRoles, upa); got > least {
			t.Errorf("%v: the result has %d, and the best step %d", o, got, least)
		}
	}
}

func TestTraceSaysWhenTheBudgetRanOut(t *testing.T) {
	upa := flattest.Random(rand.New(rand.NewPCG(3, 3)), 10, 8, 0.5).UPA()
	for effort, want := range map[float64]bool{1e-8: false, 1: true} {
		trace, err := ermp.Alternating{Effort: effort}.Solve(t.Context(), upa)
		if err != nil {
			t.Fatal(err)
		}
		for _, step := range trace.Steps {
			if step.Optimal != want {
				t.Errorf("at Effort %g: %+v", effort, step)
			}
		}
	}
}

func TestAlternatingRefusesLargeInputs(t *testing.T) {
	var b matrix.Builder
	for i := range 8001 {
		b.Add(fmt.Sprint("u", i), fmt.Sprint("p", i))
	}
	upa := b.Build()
	if _, err := (ermp.Alternating{}).Mine(t.Context(), upa, nil); !errors.Is(err, miner.ErrTooLarge) || !strings.Contains(err.Error(), "use ermp.Miner") {
		t.Errorf("got %v, want ErrTooLarge that names ermp.Miner", err)
	}
	flattest.Mine(t, ermp.Miner{Effort: 0.001}, upa)
}

func TestStopsEverywhere(t *testing.T) {
	upa := company(t, 30)
	for _, o := range objectives {
		stoptest.Everywhere(t, func(ctx context.Context) error {
			_, err := ermp.Miner{Objective: o, MaxRoles: 8, Effort: 0.002}.Mine(ctx, upa, nil)
			return err
		})
	}
}

func TestBadFields(t *testing.T) {
	for want, m := range map[string]miner.Miner{
		"ermp.Miner: FewestErrors needs a budget":       ermp.Miner{Objective: rmp.FewestErrors},
		"ermp.Miner: unknown Objective 3":               ermp.Miner{Objective: 3},
		"ermp.Alternating: FewestErrors needs a budget": ermp.Alternating{Objective: rmp.FewestErrors},
		"ermp.Alternating: unknown Objective -1":        ermp.Alternating{Objective: -1},
	} {
		if _, err := m.Mine(t.Context(), figure2(), nil); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
