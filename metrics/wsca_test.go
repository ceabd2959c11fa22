package metrics_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func salesOffice() (*miner.Config, *matrix.UPA, matrix.Attributes) {
	users := matrix.Attributes{
		"ann": {"department": {"Sales"}, "site": {"Oslo"}, "floor": {"2"}},
		"bob": {"department": {"Sales"}, "site": {"Oslo"}, "floor": {"2"}},
		"cem": {"department": {"Sales"}, "site": {"Rome"}},
		"dan": {"department": {"Legal"}, "site": {"Oslo", "Rome"}},
	}
	c := &miner.Config{
		Roles: []miner.Role{
			{Name: "sales", Permissions: []string{"crm", "mail"}, Users: []string{"ann", "bob", "cem"},
				Rule: &miner.Rule{All: []miner.Condition{{Attribute: "department", Value: "Sales"}}}},
			{Name: "tenders", Permissions: []string{"bid"}, Inherits: []string{"sales"}, Users: []string{"ann", "bob"}},
			{Name: "keys", Permissions: []string{"door"}, Users: []string{"ann", "dan"}},
		},
		Exceptions: []miner.Exception{{User: "dan", Permission: "mail"}},
	}
	upa, _ := c.Grants()
	return c, upa, users
}

func TestWSCAByHand(t *testing.T) {
	inf := math.Inf(1)
	// 3 roles, 4 permissions, 1 inheritance, 1 exception, 1 condition; tenders
	// has 2 of 2 users, and keys 2 of the 3 in Oslo.
	members := 2 + math.Sqrt(6)
	for name, test := range map[string]struct {
		change func(*miner.Config, matrix.Attributes)
		w      metrics.Weights
		want   float64
	}{
		"defaults":  {want: 10 + members},
		"weights":   {w: metrics.Weights{Role: 2, User: 3, Permission: 5, Hierarchy: 7, Direct: 11, Condition: 13}, want: 57 + 3*members},
		"free":      {w: metrics.Weights{User: metrics.Free, Condition: metrics.Free}, want: 9},
		"forbidden": {w: metrics.Weights{Condition: inf}, want: inf},
		"forbidden and absent": {w: metrics.Weights{User: inf}, want: 5,
			change: func(c *miner.Config, _ matrix.Attributes) { c.Roles = c.Roles[:1] }},
		"someone outside the matrix": {want: 10 + members,
			change: func(_ *miner.Config, users matrix.Attributes) { users["eve"] = users["ann"] }},
		"a rule out of date": {want: 11 + members,
			change: func(_ *miner.Config, users matrix.Attributes) { users["cem"]["department"] = nil }},
		"a denial": {want: 11 + members,
			change: func(c *miner.Config, _ matrix.Attributes) { c.Roles[2].Denied = []string{"cem"} }},
		"a repeated condition": {want: 10 + members,
			change: func(c *miner.Config, _ matrix.Attributes) {
				c.Roles[0].Rule.All = slices.Repeat(c.Roles[0].Rule.All, 2)
			}},
		"malformed": {want: math.NaN(),
			change: func(c *miner.Config, _ matrix.Attributes) { c.Roles[0].Inherits = []string{"tenders"} }},
		"a bad weight": {w: metrics.Weights{Condition: -2}, want: math.NaN()},
	} {
		c, upa, users := salesOffice()
		if test.change != nil {
			test.change(c, users)
		}
		got := metrics.WSCA(c, upa, users, test.w)
		if math.IsNaN(got) != math.IsNaN(test.want) || math.Abs(got-test.want) > 1e-9 {
			t.Errorf("%s: WSCA = %v, want %v", name, got, test.want)
		}
	}
}

func TestWSCACountsUsersWhoHoldNothing(t *testing.T) {
	c, upa, users := salesOffice()
	users["eve"] = map[string][]string{"site": {"Oslo"}}
	if got, want := metrics.WSCA(c, upa.WithUsers("eve"), users, metrics.Weights{}), 12+math.Sqrt(8); math.Abs(got-want) > 1e-9 {
		t.Errorf("WSCA = %v, want %v", got, want)
	}
}

func TestDefinitionsAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const flags = 7
	ruleOf := func(mask int) *miner.Rule {
		rule := &miner.Rule{}
		for f := range flags {
			if mask>>f&1 == 1 {
				rule.All = append(rule.All, miner.Condition{Attribute: "flag", Value: fmt.Sprint(f)})
			}
		}
		return rule
	}
	for range 200 {
		masks, users := map[string]int{}, matrix.Attributes{}
		upa := &matrix.UPA{}
		for u := range 9 {
			name := fmt.Sprint("u", u)
			masks[name], users[name], upa = random.IntN(1<<flags)|random.IntN(1<<flags), map[string][]string{}, upa.WithUsers(name)
			for _, c := range ruleOf(masks[name]).All {
				users[name]["flag"] = append(users[name]["flag"], c.Value)
			}
		}
		selected := func(mask int) []string {
			return slices.DeleteFunc(upa.Users(), func(u string) bool { return masks[u]&mask != mask })
		}
		members := selected(masks["u0"] & random.IntN(1<<flags))
		if random.IntN(4) == 0 {
			members = members[:(len(members)+1)/2]
		}
		var want []string
		for mask := range 1 << flags {
			general := slices.Equal(selected(mask), members)
			for f := range flags {
				general = general && (mask>>f&1 == 0 || !slices.Equal(selected(mask&^(1<<f)), members))
			}
			if general {
				want = append(want, ruleOf(mask).String())
			}
		}
		bound := 1<<flags - 1
		for _, u := range members {
			bound &= masks[u]
		}

		definitions, err := metrics.Definitions(t.Context(), &miner.Config{Roles: []miner.Role{{Users: members}}}, upa, users, metrics.DirectMembers)
		if err != nil {
			t.Fatal(err)
		}
		d := definitions[0]
		var got []string
		for _, rule := range d.General {
			got = append(got, rule.String())
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || d.Truncated || d.Bound.String() != ruleOf(bound).String() || d.Selected != len(selected(bound)) {
			t.Fatalf("users %v, members %v: got %+v, want %q under %v", masks, members, d, want, ruleOf(bound))
		}
	}
}

// Each of n outsiders lacks two flags of their own, so there are 2^n most
// general definitions, all of n conditions.
func TestDefinitionsStopAtTheCap(t *testing.T) {
	const n = 40
	var all []string
	for f := range 2 * n {
		all = append(all, fmt.Sprint(f))
	}
	users, upa := matrix.Attributes{"member": {"flag": all}}, &matrix.UPA{}
	for u := range n {
		users[fmt.Sprint(u)] = map[string][]string{"flag": slices.Delete(slices.Clone(all), 2*u, 2*u+2)}
		upa = upa.WithUsers(fmt.Sprint(u))
	}
	c := &miner.Config{Roles: []miner.Role{{Users: []string{"member"}}}}
	definitions, err := metrics.Definitions(t.Context(), c, upa, users, metrics.DirectMembers)
	if err != nil {
		t.Fatal(err)
	}
	if d := definitions[0]; !d.Truncated || len(d.General) == 0 || len(d.General[0].All) != n {
		t.Errorf("got %d definitions, Truncated %v; want at least one of %d conditions, truncated", len(d.General), d.Truncated, n)
	}
}

func TestUpperBoundMembers(t *testing.T) {
	c, _, users := salesOffice()
	c.Roles[0].Users = nil
	if bound, err := metrics.UpperBound(c, users, metrics.DirectMembers, "sales"); bound != nil || err != nil {
		t.Errorf("with no member: %v, %v; want nil, nil", bound, err)
	}
	if bound, _ := metrics.UpperBound(c, users, metrics.AllMembers, "sales"); bound.String() != "department=Sales & floor=2 & site=Oslo" {
		t.Errorf("through the senior role: %v", bound)
	}
	if _, err := metrics.UpperBound(c, users, metrics.AllMembers, "audit"); err == nil || !strings.Contains(err.Error(), `"audit"`) {
		t.Errorf("an unknown role gives %v", err)
	}
}

func ExampleWSCA() {
	users := matrix.Attributes{
		"ann": {"department": {"Sales"}},
		"bob": {"department": {"Sales"}},
		"cem": {"department": {"Sales"}},
	}
	upa := matrix.FromMap(map[string][]string{"ann": {"crm"}, "bob": {"crm"}, "cem": {"crm"}})
	c := &miner.Config{Roles: []miner.Role{{Name: "sales", Permissions: []string{"crm"}, Users: upa.Users()}}}
	fmt.Println("members by list:", metrics.WSCA(c, upa, users, metrics.Weights{}))

	c.Roles[0].Rule = &miner.Rule{All: []miner.Condition{{Attribute: "department", Value: "Sales"}}}
	fmt.Println("members by rule:", metrics.WSCA(c, upa, users, metrics.Weights{}))
	// Output:
	// members by list: 5
	// members by rule: 3
}

func ExampleDefinitions() {
	c, upa, users := salesOffice()
	definitions, err := metrics.Definitions(context.Background(), c, upa, users, metrics.DirectMembers)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, d := range definitions {
		fmt.Printf("%s: %d of the %d with %v; defined by %q\n", d.Role, d.Members, d.Selected, d.Bound, d.General)
	}
	// Output:
	// sales: 3 of the 3 with department=Sales; defined by ["department=Sales"]
	// tenders: 2 of the 2 with department=Sales & floor=2 & site=Oslo; defined by ["floor=2" "department=Sales & site=Oslo"]
	// keys: 2 of the 3 with site=Oslo; defined by []
}

func ExampleUpperBound() {
	c, _, users := salesOffice()
	fmt.Println(metrics.UpperBound(c, users, metrics.DirectMembers, "tenders", "keys"))
	// Output: site=Oslo <nil>
}
