package attribute_test

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func selectedBy(rule *miner.Rule, d *minertest.Data) []string {
	return slices.DeleteFunc(d.UPA.Users(), func(user string) bool { return !rule.Selects(d.TopDown.UserAttributes[user]) })
}

func except(a, b []string) []string {
	return append([]string(nil), slices.DeleteFunc(slices.Clone(a), func(s string) bool { return slices.Contains(b, s) })...)
}

// bestF1 tries every rule over the values that untidy gives.
func bestF1(members []string, d *minertest.Data) (best float64, shortest int) {
	for set := range 1 << 7 {
		var rule miner.Rule
		for i := range 7 {
			if set>>i&1 == 1 {
				rule.All = append(rule.All, miner.Condition{Attribute: []string{"a0", "a1", "a2"}[i/3], Value: []string{"v0", "v1", "v2"}[i%3]})
			}
		}
		selected := selectedBy(&rule, d)
		f1 := 2 * float64(len(members)-len(except(members, selected))) / float64(len(members)+len(selected))
		if f1 > best || f1 == best && len(rule.All) < shortest {
			best, shortest = f1, len(rule.All)
		}
	}
	return best, shortest
}

// changedBy returns the users whose access differs if role r has other members.
func changedBy(t *testing.T, c *miner.Config, r int, members []string) []string {
	t.Helper()
	other := &miner.Config{Roles: slices.Clone(c.Roles), Exceptions: c.Exceptions}
	other.Roles[r].Users = members
	before, err1 := c.Grants()
	after, err2 := other.Grants()
	if err := errors.Join(err1, err2); err != nil {
		t.Fatal(err)
	}
	changed := map[string]bool{}
	for _, g := range slices.AppendSeq(slices.Collect(before.All()), after.All()) {
		if before.Has(g.User, g.Permission) != after.Has(g.User, g.Permission) {
			changed[g.User] = true
		}
	}
	return slices.Sorted(maps.Keys(changed))
}

func TestNearestRulesAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 5))
		data := untidy(rng, 60)
		users := data.UPA.Users()
		if len(users) < 20 {
			continue // a value might identify its user
		}
		config := mine(t, attribute.Greedy{}, data)
		for r := range config.Roles {
			role := &config.Roles[r]
			role.Rule, role.Users = nil, slices.DeleteFunc(slices.Clone(users), func(u string) bool { return slices.Contains(role.Users, u) == (rng.IntN(8) == 0) })
		}
		matches, err := attribute.NearestRules(t.Context(), config, data.UPA, data.TopDown.UserAttributes)
		if err != nil || len(matches) != len(config.Roles) {
			t.Fatalf("%d matches for %d roles: %v", len(matches), len(config.Roles), err)
		}
		for r, got := range matches {
			members := config.Roles[r].Users
			if len(members) == 0 {
				continue
			}
			selected := selectedBy(got.Rule, data)
			join, leave, changed := except(selected, members), except(members, selected), changedBy(t, config, r, selected)
			both := float64(len(members) - len(leave))
			want := attribute.Match{
				Role: config.Roles[r].Name, Rule: got.Rule, Precision: both / float64(len(selected)), Recall: both / float64(len(members)),
				Join: join, Leave: leave, Gain: except(changed, leave), Lose: except(changed, join),
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Fatalf("seed %d:\n%s", seed, diff)
			}
			if best, shortest := bestF1(members, data); math.Abs(2/(1/got.Precision+1/got.Recall)-best) > 1e-9 || len(got.Rule.All) != shortest {
				t.Errorf("seed %d: got %+v, but %d conditions reach an F1 of %v", seed, got, shortest, best)
			}
		}
	}
}

func TestNearestRulesNameBadInput(t *testing.T) {
	data := staff("ann dept=sales crm")
	config, users := &miner.Config{Roles: []miner.Role{{Name: "empty"}}}, data.TopDown.UserAttributes
	if got, err := attribute.NearestRules(t.Context(), config, data.UPA, users, "empty"); err != nil || !cmp.Equal(got, []attribute.Match{{Role: "empty"}}) {
		t.Errorf("a role without members: got %v, %v", got, err)
	}
	if _, err := attribute.NearestRules(t.Context(), config, data.UPA, users, "other"); err == nil || !strings.Contains(err.Error(), `"other"`) {
		t.Errorf("an unknown role: got %v", err)
	}
	if _, err := attribute.NearestRules(t.Context(), config, data.UPA, nil); !errors.Is(err, miner.ErrNeedsTopDown) {
		t.Errorf("no attributes: got %v", err)
	}
	if _, err := attribute.NearestRules(t.Context(), nil, data.UPA, users); err == nil {
		t.Error("a nil Config is accepted")
	}
}

func TestNearestRulesStopAtAnyPoint(t *testing.T) {
	data := company(t, minertest.Company{Users: 100, Roles: 15})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := attribute.NearestRules(ctx, data.Truth, data.UPA, data.TopDown.UserAttributes, data.Truth.Roles[1].Name)
		return err
	})
}

func TestRolesForAgreesWithTheMembers(t *testing.T) {
	data := company(t, minertest.Company{Users: 100, Roles: 15})
	for user, attributes := range data.TopDown.UserAttributes {
		roles := attribute.RolesFor(data.Truth, attributes)
		for _, role := range data.Truth.Roles {
			if _, given := slices.BinarySearch(roles, role.Name); given != slices.Contains(role.Users, user) {
				t.Fatalf("%s gets %q, which is wrong about %s", user, roles, role.Name)
			}
		}
	}
}
