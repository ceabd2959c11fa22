package ddre_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestPromises(t *testing.T) {
	for _, m := range []ddre.Miner{{}, {Alpha: 0.9, NoMerge: true}, {Alpha: 1}} {
		minertest.Run(t, m, minertest.NoDenials(), minertest.NoWidening())
	}
}

func TestStopsAnywhere(t *testing.T) {
	data := dataset.Generate(t, minertest.Habits{Users: 40})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := ddre.Miner{}.Sweep(ctx, data.UPA, data.TopDown, 0, 1)
		return err
	})
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := ddre.Audit(ctx, data.UPA, data.TopDown.Usage)
		return err
	})
}

func names(s string) []string { return strings.Fields(s) }

func TestFitsRolesThatAreOutOfStep(t *testing.T) {
	everyone := &miner.Rule{}
	current := &miner.Config{
		Roles: []miner.Role{
			{Name: "staff", Permissions: names("fax mail"), Users: names("ann gone"), Rule: everyone},
			{Name: "clerk", Permissions: names("ledger pay"), Inherits: names("staff"), Users: names("bob cy")},
			{Name: "twin", Permissions: names("ledger pay"), Inherits: names("staff"), Users: names("di gone"), Rule: everyone},
			{Name: "vacant", Permissions: names("telex")},
			{Name: "club", Users: names("ann outsider")},
		},
		Exceptions: []miner.Exception{{User: "cy", Permission: "pay", Deny: true}, {User: "flo", Permission: "mail"}},
	}
	upa := matrix.FromMap(map[string][]string{
		"ann": names("mail"), "bob": names("mail ledger pay"), "cy": names("mail ledger"), "di": names("mail ledger pay"),
		"flo": names("mail"), "joiner": names("mail ledger pay vpn"),
	})
	want := &miner.Config{
		Roles: []miner.Role{
			{Name: "staff", Permissions: names("mail"), Users: names("ann cy")},
			{Name: "clerk", Permissions: names("ledger pay"), Inherits: names("staff"), Users: names("bob joiner")},
			{Name: "twin", Permissions: names("ledger pay"), Inherits: names("staff"), Users: names("di"), Rule: everyone},
			{Name: "vacant", Permissions: names("telex")},
			{Name: "club", Users: names("ann outsider")},
		},
		Exceptions: []miner.Exception{{User: "cy", Permission: "ledger"}, {User: "flo", Permission: "mail"}, {User: "joiner", Permission: "vpn"}},
	}
	got := mine(t, ddre.Miner{}, upa, &miner.TopDown{Current: current, Usage: matrix.Usage{"ann": {"pay": 3}}})
	if diff := cmp.Diff(want, got, anyRoleOrder); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestRandomRolesStayExact(t *testing.T) {
	random, all := rand.New(rand.NewPCG(1, 2)), configtest.PlainNames(12)
	for trial := range 300 {
		current := configtest.Random(random, 8, all)
		given, err := current.Grants()
		if err != nil {
			t.Fatal(err)
		}
		if len(current.Roles) == 0 {
			continue
		}
		var grants matrix.Builder
		usage, drift := matrix.Usage{}, float64(trial%3)/20
		for _, user := range all {
			usage[user] = map[string]float64{}
			for _, permission := range all {
				if given.Has(user, permission) != (random.Float64() < drift) {
					grants.Add(user, permission)
				}
				usage[user][permission] = float64(random.IntN(3) * random.IntN(50))
			}
		}
		upa, td := grants.Build(), &miner.TopDown{Current: current, Usage: usage}
		for _, alpha := range []float64{0.8, 1} {
			checkNotWidened(t, mine(t, ddre.Miner{Alpha: alpha}, upa, td), current)
		}
		td.Current = mine(t, ddre.Miner{}, upa, td)
		if len(td.Current.Roles) != len(current.Roles) {
			t.Fatalf("trial %d: Alpha 0 keeps %d of %d roles", trial, len(td.Current.Roles), len(current.Roles))
		}
		if d := metrics.Distance(mine(t, ddre.Miner{}, upa, td), td.Current); d != 0 {
			t.Fatalf("trial %d: roles that are in step move by %v", trial, d)
		}
	}
}

func TestRuleStaysOnlyWhileItSelectsTheMembers(t *testing.T) {
	oslo := &miner.Rule{All: []miner.Condition{{Attribute: "site", Value: "Oslo"}}}
	for name, test := range map[string]struct {
		rule                    *miner.Rule
		holders, inOslo, inRome string
		stays                   bool
	}{
		"nothing changed":    {oslo, "ann bob", "ann bob", "cy", true},
		"a member moved":     {oslo, "ann bob", "ann", "bob", false},
		"all members moved":  {oslo, "ann bob", "", "ann bob", false},
		"two changed places": {oslo, "ann bob", "ann cy", "bob", false},
		"a joiner waits":     {oslo, "ann bob", "ann bob cy", "", false},
		"a joiner is in":     {oslo, "ann bob cy", "ann bob cy", "", true},
		"everyone":           {&miner.Rule{}, "ann bob", "ann", "", true},
		"not everyone":       {&miner.Rule{}, "ann bob", "cy", "", false},
		"no directory":       {oslo, "ann bob", "", "", true},
	} {
		directory := matrix.Attributes{}
		for site, users := range map[string]string{"Oslo": test.inOslo, "Rome": test.inRome} {
			for _, user := range names(users) {
				directory[user] = map[string][]string{"site": {site}}
			}
		}
		var grants matrix.Builder
		for _, user := range names(test.holders) {
			grants.Add(user, "door")
		}
		role := miner.Role{Name: "office", Permissions: names("door"), Users: names("ann bob"), Rule: test.rule}
		c := mine(t, ddre.Miner{Alpha: 1}, grants.Build(), &miner.TopDown{
			Current:        &miner.Config{Roles: []miner.Role{role}},
			Usage:          matrix.Usage{"ann": {"door": 1}},
			UserAttributes: directory,
		})
		if got := c.Roles[0]; got.Name != "office" || (got.Rule != nil) != test.stays {
			t.Errorf("%s: got %+v", name, got)
		}
		if err := c.VerifyRules(directory); err != nil && len(directory) > 0 {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEmptyRoleKeepsOnlyMembersWhoHeldNothing(t *testing.T) {
	current := &miner.Config{Roles: []miner.Role{
		{Name: "club", Users: names("ann guest leaver")},
		{Name: "staff", Permissions: names("mail"), Users: names("ann leaver")},
	}}
	upa := matrix.FromMap(map[string][]string{"ann": names("mail")})
	want := &miner.Config{Roles: []miner.Role{
		{Name: "club", Users: names("ann guest")},
		{Name: "staff", Permissions: names("mail"), Users: names("ann")},
	}}
	got := mine(t, ddre.Miner{}, upa, &miner.TopDown{Current: current, Usage: matrix.Usage{"ann": {"mail": 1}}})
	if diff := cmp.Diff(want, got, anyRoleOrder); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestCurrentRolesSurviveATimeLimitInSetUp(t *testing.T) {
	data := dataset.Generate(t, minertest.Habits{})
	got := mine(t, ddre.Miner{Alpha: 1, TimeLimit: time.Nanosecond}, data.UPA, data.TopDown)
	if diff := cmp.Diff(data.TopDown.Current, got, anyRoleOrder); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// checkNotWidened fails if a role of c carries more than its namesake in current.
func checkNotWidened(t *testing.T, c, current *miner.Config) {
	t.Helper()
	for _, role := range current.Roles {
		if !slices.ContainsFunc(c.Roles, func(r miner.Role) bool { return r.Name == role.Name }) {
			continue
		}
		before := configtest.Carried(current, role.Name)
		for _, permission := range configtest.Carried(c, role.Name) {
			if !slices.Contains(before, permission) {
				t.Errorf("role %q gains %q", role.Name, permission)
			}
		}
	}
}

func TestNames(t *testing.T) {
	upa, td := workedExample()
	td.Current.Roles[1].Name = "r1/1"
	td.Current.Roles = append(td.Current.Roles, miner.Role{Name: "front desk", Permissions: names("p1 p2"), Users: names("u1")})
	got := map[string][]string{}
	for _, role := range mine(t, ddre.Miner{Alpha: 1}, upa, td).Roles {
		got[role.Permissions[0]] = append(got[role.Permissions[0]], role.Name)
	}
	want := map[string][]string{"p1": {"front desk"}, "p3": {"r1/2"}, "p6": {"r1/1/1"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("names by first permission (-want +got):\n%s", diff)
	}
}

func TestMergesCurrentRolesUsedAsOne(t *testing.T) {
	var grants matrix.Builder
	users, usage := names("ann bob cy di"), matrix.Usage{}
	for i, user := range users {
		n := float64(10 * (i + 1))
		grants.Add(user, "a", "b", "c")
		usage[user] = map[string]float64{"a": n, "b": 2*n + float64(i), "c": 3 * n}
	}
	td := &miner.TopDown{Usage: usage, Current: &miner.Config{Roles: []miner.Role{
		{Name: "x", Permissions: names("a b"), Users: users}, {Name: "y", Permissions: names("c"), Users: users},
	}}}
	for alpha, want := range map[float64][][]string{0.5: {names("a b"), names("c")}, 1: {names("a b c")}} {
		if diff := cmp.Diff(want, permissionSets(mine(t, ddre.Miner{Alpha: alpha}, grants.Build(), td))); diff != "" {
			t.Errorf("Alpha %v (-want +got):\n%s", alpha, diff)
		}
	}
}

func TestRoleOutsideTheLogStays(t *testing.T) {
	data := dataset.Generate(t, minertest.Habits{})
	silent := data.TopDown.Current.Roles[0]
	for _, user := range silent.Users {
		delete(data.TopDown.Usage, user)
	}
	c := mine(t, ddre.Miner{Alpha: 1}, data.UPA, data.TopDown)
	if !slices.ContainsFunc(c.Roles, func(r miner.Role) bool { return cmp.Equal(r, silent) }) {
		t.Errorf("%s is gone or altered", silent.Name)
	}
}

func TestUnusedPermissionStaysInARole(t *testing.T) {
	upa, td := workedExample()
	for _, counts := range td.Usage {
		counts["p5"] = 0
	}
	c := mine(t, ddre.Miner{Alpha: 1}, upa, td)
	if h := metrics.Homogeneity(c, td.Usage); len(c.Exceptions) > 0 || len(c.Roles) != 3 || h != 0 {
		t.Errorf("homogeneity %v from %+v, want three homogeneous roles", h, c)
	}
}

func TestSweep(t *testing.T) {
	data := dataset.Generate(t, minertest.Habits{Seed: 3})
	points, err := ddre.Miner{}.Sweep(t.Context(), data.UPA, data.TopDown)
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range points {
		if diff := cmp.Diff(mine(t, ddre.Miner{Alpha: p.Alpha}, data.UPA, data.TopDown), p.Config); diff != "" {
			t.Errorf("Alpha %v differs from Mine:\n%s", p.Alpha, diff)
		}
		if last := points[max(i-1, 0)]; p.Distance < last.Distance-0.02 || p.Homogeneity > last.Homogeneity+0.002 {
			t.Errorf("Alpha %v gives %.3f and %.3f after %.3f and %.3f", p.Alpha, p.Distance, p.Homogeneity, last.Distance, last.Homogeneity)
		}
	}
	if first, last := points[0], points[len(points)-1]; first.Distance != 0 || last.Distance < 0.5 {
		t.Errorf("distances from %v to %v", first.Distance, last.Distance)
	}
}

func TestBadInput(t *testing.T) {
	upa, good := workedExample()
	counting := func(n float64) *miner.TopDown {
		return &miner.TopDown{Current: good.Current, Usage: matrix.Usage{"u1": {"p1": 1, "p2": n}, "u2": {"p1": n}}}
	}
	for _, test := range []struct {
		alpha   float64
		td      *miner.TopDown
		want    string
		missing bool
	}{
		{0, nil, "no usage (TopDown.Usage) and there are no current roles", true},
		{0, &miner.TopDown{Current: good.Current}, "no usage", true},
		{1, &miner.TopDown{Usage: good.Usage}, "no current roles", true},
		{1, &miner.TopDown{Current: good.Current, Usage: matrix.Usage{"U1": {"p1": 1}}}, "names no user", true},
		{1.5, good, "Alpha is 1.5", false},
		{0, counting(-1), `"p2" by "u1" is -1`, false},
		{1, counting(math.NaN()), `"p2" by "u1" is NaN`, false},
		{1, counting(math.Inf(1)), `"p2" by "u1" is +Inf`, false},
		{1, &miner.TopDown{Usage: good.Usage, Current: &miner.Config{Roles: []miner.Role{{Name: "a", Inherits: names("b")}}}}, "TopDown.Current", false},
	} {
		_, err := ddre.Miner{Alpha: test.alpha}.Mine(t.Context(), upa, test.td)
		if !strings.Contains(fmt.Sprint(err), test.want) || errors.Is(err, miner.ErrNeedsTopDown) != test.missing {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
	for _, extreme := range []float64{math.MaxFloat64, math.SmallestNonzeroFloat64} {
		mine(t, ddre.Miner{Alpha: 1}, upa, counting(extreme))
	}
	if _, err := ddre.Audit(t.Context(), upa, nil); !errors.Is(err, miner.ErrNeedsTopDown) {
		t.Errorf("Audit without usage: %v", err)
	}
	if _, err := ddre.Audit(t.Context(), upa, counting(-1).Usage); err == nil {
		t.Error("Audit accepts a negative count")
	}
}
