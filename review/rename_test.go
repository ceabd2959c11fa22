package review

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/miner"
)

func TestPlansWithIDsAndLabels(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	renames := 0
	for i := range 600 {
		names := configtest.PlainNames(3 + i%6)
		from := configtest.Annotated(rng, 6, names)
		to := configtest.Annotated(rng, 6, names)
		untouched := []*miner.Config{from.Clone(), to.Clone()}
		plan := must(Compare(from, to))
		renames += len(plan.Renamed)

		// Conditions in another order are no change, so compare through a second plan.
		got := must(viaJSON(plan).Apply(from))
		same(t, &Plan{}, must(Compare(got, to)))
		for r, role := range asMined(to).Roles {
			if role.Rule != nil {
				role.Rule.All = got.Roles[r].Rule.All
			}
			same(t, role, got.Roles[r])
		}
		same(t, untouched, []*miner.Config{from, to})
		if strings.Count(plan.String(), "\n") < len(plan.Added)+len(plan.Renamed)+len(plan.Altered) {
			t.Fatalf("steps are missing from\n%s", plan)
		}
	}
	if renames < 100 {
		t.Errorf("only %d renames were tried", renames)
	}
}

// Apply works out the access of only some users, and must miss none.
func TestApplyNoticesEveryChangeOfAccess(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	names := configtest.PlainNames(12)
	for range 500 {
		from := configtest.Annotated(rng, 8, names)
		to := from.Clone()
		for r := range to.Roles {
			if rng.IntN(6) == 0 {
				to.Roles[r].Permissions = []string{names[rng.IntN(len(names))]}
			}
			if rng.IntN(12) == 0 {
				to.Roles[r].Inherits = nil
			}
		}
		plan := must(Compare(from, to))
		must(plan.Apply(from))
		if len(plan.Access) > 0 {
			hidden := rng.IntN(len(plan.Access))
			plan.Access = slices.Delete(plan.Access, hidden, hidden+1)
			_, err := plan.Apply(from)
			wantError(t, err, "would change otherwise")
		}
	}
	opposite := &miner.Config{Exceptions: []miner.Exception{{User: "u", Deny: true}, {User: "v"}, {User: "u"}}}
	_, err := new(Plan).Apply(opposite)
	wantError(t, err, "opposite exceptions")
}

func TestRenameIsOneStep(t *testing.T) {
	from := &miner.Config{Roles: []miner.Role{
		{Name: "staff", ID: "1", Permissions: []string{"mail"}, Users: []string{"ann"}},
		{Name: "sales", Permissions: []string{"crm"}, Inherits: []string{"staff"}, Users: []string{"bob"}},
	}}
	plan := must(Compare(from, must(from.Rename("staff", "Employees"))))
	same(t, `{"renamed":[{"id":"1","from":"staff","to":"Employees"}]}`, string(must(json.Marshal(plan))))
	same(t, []string{"sales"}, plan.Kept)

	from.Roles[0].ID = "2"
	_, err := plan.Apply(from)
	wantError(t, err, "role staff does not have the ID 1")

	plan = must(Compare(from, must(from.Rename("sales", "Sellers")))) // it has no ID
	same(t, [3]int{1, 1, 0}, [3]int{len(plan.Added), len(plan.Removed), len(plan.Renamed)})
}

func TestReplacements(t *testing.T) {
	base := miner.Role{Name: "base", Permissions: []string{"a", "x"}, Users: []string{"ann", "bob"}}
	from := &miner.Config{
		Roles:      []miner.Role{base, {Name: "old", Permissions: []string{"a", "b"}, Users: []string{"ann", "bob", "cy", "di"}}},
		Exceptions: []miner.Exception{{User: "bob", Permission: "b", Deny: true}},
	}
	to := &miner.Config{
		Roles:      []miner.Role{base, {Name: "new", Permissions: []string{"a", "b"}, Users: []string{"ann", "cy"}}},
		Exceptions: []miner.Exception{{User: "di", Permission: "a"}},
	}
	same(t, []Replacement{{
		Role:    "old",
		Through: []Successor{{Role: "new", Members: []string{"ann", "cy"}}, {Role: "base", Members: []string{"bob"}}},
		Direct:  []string{"di"},
		Losing:  []string{"di"},
	}}, must(Compare(from, to)).Replaced)
}

func TestExplanationSaysWhoIsNamedInARule(t *testing.T) {
	rule := &miner.Rule{All: []miner.Condition{{Attribute: "site", Value: "Oslo"}}, Except: []string{"bob"}, Also: []string{"ann"}}
	x := must(NewExplainer(&miner.Config{Roles: []miner.Role{
		{Name: "Oslo", Permissions: []string{"door"}, Users: []string{"ann"}, Rule: rule},
	}}))
	same(t, "ann holds door as a member of Oslo (rule: site=Oslo, and also ann).", x.Explain("ann", "door").String())
	same(t, "bob lacks door, being in no role that carries it: Oslo (rule: site=Oslo, except bob).", x.Explain("bob", "door").String())
}

func TestLongCallsStop(t *testing.T) {
	deep := shapes.Deep(300).TopDown.Current
	wide := shapes.Wide(300).TopDown.Current
	plan := must(Compare(deep, wide))
	limits := miner.Limits{MinUsersPerRole: 2, Conflicts: [][]string{deep.Roles[0].Permissions}, Keep: wide.Roles}
	for _, call := range []func(context.Context) error{
		func(ctx context.Context) error { return errorOf(CompareContext(ctx, deep, wide)) },
		func(ctx context.Context) error { return errorOf(plan.ApplyContext(ctx, deep)) },
		func(ctx context.Context) error { return errorOf(CheckLimitsContext(ctx, deep, limits)) },
		func(ctx context.Context) error { return errorOf(Summarize(ctx, deep, wide)) },
	} {
		stoptest.Everywhere(t, call)
	}
}

func errorOf[T any](_ T, err error) error { return err }
