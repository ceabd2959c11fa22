package maintain_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// office has ten people in sales and ten in finance, of whom s0 lacks quotes, and a joiner in each.
func office() (*matrix.UPA, *miner.TopDown) {
	held := map[string][]string{}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{
		"seller": {"team": {"sales"}}, "clerk": {"team": {"finance"}},
	}}
	for i := range 10 {
		held[fmt.Sprint("s", i)] = list("mail crm quotes")
		held[fmt.Sprint("f", i)] = list("mail order pay")
		td.UserAttributes[fmt.Sprint("s", i)] = td.UserAttributes["seller"]
		td.UserAttributes[fmt.Sprint("f", i)] = td.UserAttributes["clerk"]
	}
	held["s0"] = list("mail crm")
	held["f0"] = list("mail order")
	return matrix.FromMap(held), td
}

func permissionsIn(advice []maintain.Advice) (permissions []string) {
	for _, a := range advice {
		permissions = append(permissions, a.Permission)
	}
	return permissions
}

func TestAdviceAndItsReasons(t *testing.T) {
	upa, td := office()
	td.Current = &miner.Config{Roles: []miner.Role{role("Staff: mail: s0 s1"), role("Payments: order pay: f1")}}
	td.Current.Roles[0].Rule = &miner.Rule{}
	a := must(maintain.NewAdviser(t.Context(), upa, td))(t)
	for _, c := range []struct {
		user, permission, role string
		likely                 bool
		reason                 string
	}{
		{"seller", "mail", "Staff", true, "seller meets the rule of role Staff (everyone), which gives it; held by 2 of the 2 other members"},
		{"seller", "quotes", "", true, "held by 9 of the 10 other users with team=sales"},
		{"s0", "quotes", "", true, "held by 9 of the 9 other users with team=sales"},
		{"s1", "crm", "", true, "held by 9 of the 9 other users with team=sales"},
		{"f0", "pay", "Payments", true, "held by 9 of the 9 other users with team=finance"},
		{"s1", "pay", "", false,
			"held by 0 of the 9 other users with team=sales, and by 9 of all 19; it usually comes with order, which s1 lacks"},
		{"s1", "nothing", "", false, "nobody holds it, and no role gives it"},
		{"nobody", "mail", "", false, "nobody is not in the matrix, the directory or any role"},
	} {
		got := a.Judge(c.user, c.permission)
		if got.Permission != c.permission || got.Role != c.role || got.Confidence > 0.5 != c.likely || got.Reason != c.reason {
			t.Errorf("Judge(%s, %s) = %+v", c.user, c.permission, got)
		}
	}
	if got := permissionsIn(a.Recommend("seller", 3)); !slices.Equal(got, list("mail crm quotes")) {
		t.Errorf("for a joiner: %v", got)
	}
	for _, advice := range a.Recommend("s0", 10) {
		if upa.Has("s0", advice.Permission) || advice != a.Judge("s0", advice.Permission) {
			t.Errorf("held already, or judged otherwise: %+v", advice)
		}
	}
	if a.Recommend("nobody", 3) != nil || a.Recommend("s0", 0) != nil || a.Recommend("s0", -1) != nil {
		t.Error("advice for an unknown user, or beyond n")
	}
}

func TestAdviceNeverCompletesAConflict(t *testing.T) {
	upa, td := office()
	td.Implies = matrix.Implications{"quotes": {"discount"}}
	td.Current = &miner.Config{Roles: []miner.Role{role("Payments: order pay")}}
	td.Current.Roles[0].Rule = teamRule("finance")
	free := must(maintain.NewAdviser(t.Context(), upa, td))(t)
	a := free.WithConflicts([][]string{{"order", "pay"}, nil}).WithConflicts([][]string{{"crm", "discount"}})
	for _, user := range list("f0 clerk s0 seller") {
		advice := a.Recommend(user, 10)
		after := append(permissionsOf(upa)[user], permissionsIn(advice)...)
		for _, conflict := range []string{"order pay", "crm quotes"} {
			if !slices.ContainsFunc(list(conflict), func(p string) bool { return !slices.Contains(after, p) }) {
				t.Errorf("%s would hold %v", user, after)
			}
		}
		if slices.ContainsFunc(advice, func(a maintain.Advice) bool { return a.Role != "" }) {
			t.Errorf("%s is pointed to a role that holds a conflict", user)
		}
	}
	if got := a.Judge("f0", "pay"); got.Confidence != 0 || !strings.Contains(got.Reason, "order with pay") {
		t.Errorf("got %+v", got)
	}
	if got := free.Judge("f0", "pay"); got.Confidence < 0.9 {
		t.Errorf("the first Adviser has changed: %+v", got)
	}
}

func TestAdviserSideBySide(t *testing.T) {
	upa, td := approved(t, minertest.Firm{Seed: 1, Users: 60, Departments: 3, WithHistory: true})
	first := must(maintain.NewAdviser(t.Context(), upa, td))(t)
	second := must(maintain.NewAdviser(t.Context(), upa, td))(t)
	var group sync.WaitGroup
	for _, user := range upa.Users()[:16] {
		want := first.Recommend(user, 5)
		group.Add(1)
		go func() {
			defer group.Done()
			if diff := cmp.Diff(want, second.Recommend(user, 5)); diff != "" {
				t.Error(diff)
			}
		}()
	}
	group.Wait()
}

func TestAnOldJobDoesNotVouchForItself(t *testing.T) {
	upa, td := office()
	td.Current = &miner.Config{Roles: []miner.Role{role("Sales: crm quotes: s0 s1 s2 s3 s4 s5 s6 s7 s8 s9")}}
	td.Current.Roles[0].Rule = teamRule("sales")
	td.UserAttributes["s0"] = td.UserAttributes["clerk"]
	a := must(maintain.NewAdviser(t.Context(), upa, td))(t)
	for _, p := range list("crm quotes") { // s0 has kept the first, and never had the second
		if got := a.Judge("s0", p); got.Confidence > 0.3 || !strings.Contains(got.Reason, "does not meet the rule of role Sales") {
			t.Errorf("got %+v", got)
		}
	}
}

// Everyone holds mail, and people take up one of two tools. Lately they all choose the second,
// whose holders are still the fewer.
func TestAdviceFollowsTheHistory(t *testing.T) {
	const users = 1200
	start := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
	td := &miner.TopDown{}
	var b matrix.Builder
	grant := func(u int, permission string, day int) {
		user := fmt.Sprint("u", u)
		b.Add(user, permission)
		td.History = append(td.History, matrix.Change{Time: start.AddDate(0, 0, day), User: user, Permission: permission})
	}
	for u := range users {
		grant(u, "mail", 0)
		switch {
		case u < 500:
			grant(u, "fax", 0)
		case u < 900:
			grant(u, "chat", 3*(u-500))
		}
	}
	last := fmt.Sprint("u", users-1)
	if got := must(maintain.NewAdviser(t.Context(), b.Build(), nil))(t).Recommend(last, 1); got[0].Permission != "fax" {
		t.Errorf("without the history: %+v", got)
	}
	got := must(maintain.NewAdviser(t.Context(), b.Build(), td))(t).Recommend(last, 1)
	if got[0].Permission != "chat" || !strings.Contains(got[0].Reason, "122 users gained it in the last 365 days") {
		t.Errorf("with it: %+v", got)
	}
}
