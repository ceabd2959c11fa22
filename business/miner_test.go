package business_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// mine also checks that the access is unchanged and the rules hold.
func mine(tb testing.TB, m business.Miner, upa *matrix.UPA, td *miner.TopDown) *miner.Config {
	tb.Helper()
	config, err := m.Mine(tb.Context(), upa, td)
	if err != nil {
		tb.Fatal(err)
	}
	if err := errors.Join(config.Verify(upa), config.VerifyRules(directoryOf(upa, td))); err != nil {
		tb.Fatal(err)
	}
	return config
}

// directoryOf has the users of the matrix, and no others.
func directoryOf(upa *matrix.UPA, td *miner.TopDown) matrix.Attributes {
	directory := matrix.Attributes{}
	for _, user := range upa.Users() {
		directory[user] = nil
		if td != nil {
			directory[user] = td.UserAttributes[user]
		}
	}
	return directory
}

func roleNamed(c *miner.Config, name string) miner.Role {
	return c.Roles[slices.IndexFunc(c.Roles, func(r miner.Role) bool { return r.Name == name })]
}

// staff reads lines such as "12 s dept=Sales crm mail": so many users with that prefix,
// attributes and permissions.
func staff(lines ...string) (*matrix.UPA, *miner.TopDown) {
	var b matrix.Builder
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for _, line := range lines {
		var n int
		var prefix string
		must(fmt.Sscan(line, &n, &prefix))
		for i := range n {
			user := fmt.Sprint(prefix, i)
			b.Add(user)
			td.UserAttributes[user] = map[string][]string{}
			for _, word := range strings.Fields(line)[2:] {
				if attribute, value, isAttribute := strings.Cut(word, "="); isAttribute {
					td.UserAttributes[user][attribute] = []string{strings.ReplaceAll(value, "#", user)}
				} else {
					b.Add(user, word)
				}
			}
		}
	}
	return b.Build(), td
}

// outline gives each role as "rule: permissions (direct members)", sorted.
func outline(c *miner.Config) []string {
	var lines []string
	for _, role := range c.Roles {
		lines = append(lines, fmt.Sprintf("%v: %s (%d)", role.Rule, strings.Join(role.Permissions, " "), len(role.Users)))
	}
	slices.Sort(lines)
	return lines
}

func TestKeepsThePromises(t *testing.T) {
	minertest.Run(t, business.Miner{}, minertest.NoWidening())
	minertest.Run(t, business.Miner{NoDeny: true}, minertest.NoDenials())
}

func TestSmallOffices(t *testing.T) {
	for name, c := range map[string]struct {
		miner business.Miner
		staff []string
		want  []string
	}{
		"two alike":              {staff: []string{"2 a p q"}, want: []string{"everyone: p q (2)"}},
		"two alike and one":      {staff: []string{"2 a p q", "1 b x"}, want: []string{": p q (2)"}},
		"two alike among halves": {staff: []string{"2 a p q", "1 b p", "1 c q"}, want: []string{": p q (2)"}},
		"two alike and a reader": {staff: []string{"2 a read write", "1 b read"}, want: []string{": write (2)", "everyone: read (3)"}},
		"two pairs":              {staff: []string{"2 a p q", "2 b x y"}, want: []string{": p q (2)", ": x y (2)"}},
		"two alike in a crowd":   {staff: []string{"2 a p q m", "200 b m"}, want: []string{": p q (2)", "everyone: m (202)"}},
		"one alone":              {staff: []string{"1 a p q"}},
		"a dozen in four departments": {
			staff: []string{"3 a d=a p q", "3 b d=b r s", "3 c d=c t u", "3 e d=e v w"},
			want:  []string{"d=a: p q (3)", "d=b: r s (3)", "d=c: t u (3)", "d=e: v w (3)"},
		},
		"three who share a desk": {
			staff: []string{"3 a desk=1 p q r", "3 b desk=2 x", "3 c desk=3 y", "3 d desk=4 z", "3 e desk=5 w"},
			want:  []string{": p q r (3)"},
		},
		"an identifier": {
			staff: []string{"5 a mail=shared p q r", "20 b mail=# x"},
			want:  []string{": p q r (5)"},
		},
		"a large majority is no birthright": {
			staff: []string{"95 a kind=staff m n pay leave", "5 b kind=guest m n"},
			want:  []string{"everyone: m n (100)", "kind=staff: leave pay (95)"},
		},
		"a job that is most of its department": {
			staff: []string{"17 a d=x t=a m n p q r", "3 b d=x t=b m n", "20 c d=y t=a z", "20 e d=y t=b z"},
			want:  []string{"d=x & t=a: p q r (17)", "d=x: m n (20)", "d=y: z (40)"},
		},
		"a kind of developer inherits": {
			staff: []string{"30 a git build", "10 b git build deploy pager", "60 c crm quotes"},
			want:  []string{": build git (30)", ": crm quotes (60)", ": deploy pager (10)"},
		},
		"a department, and not its cost centre": {
			staff: []string{"10 a centre=41 team=Sales p q", "10 b centre=42 team=Legal x y"},
			want:  []string{"team=Legal: x y (10)", "team=Sales: p q (10)"},
		},
		"a superuser is not in every job": {
			staff: []string{"100 a p q", "100 b x y", "100 c r s", "1 root p q x y r s a b c d e f g h i j k l m n o t u v w z"},
			want:  []string{": p q (100)", ": r s (100)", ": x y (100)"},
		},
		"no bundles": {
			staff: []string{"40 a p q", "40 b x y", "40 c p q x y", "40 d z"},
			want:  []string{": p q (80)", ": x y (80)"},
		},
		"ignored": {
			miner: business.Miner{Ignore: []string{"sex"}},
			staff: []string{"10 a sex=f p q", "10 b sex=m x"},
			want:  []string{": p q (10)"},
		},
		"nearly rejected": {
			miner: business.Miner{Reject: [][]string{{"p", "q", "r", "gone"}}},
			staff: []string{"10 a p q r", "10 b x y"},
			want:  []string{": x y (10)"},
		},
		"one role each": {
			miner: business.Miner{Limits: miner.Limits{MaxRolesPerUser: 1}},
			staff: []string{"10 a m n p q", "10 b m n x y"},
			want:  []string{": m n p q (10)", ": m n x y (10)"},
		},
	} {
		upa, td := staff(c.staff...)
		if diff := cmp.Diff(c.want, outline(mine(t, c.miner, upa, td))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestNoDenyKeepsTheRolesAndLeavesOutWhoHasAGap(t *testing.T) {
	data := dataset.Generate(t, minertest.Firm{Seed: 3, Users: 500})
	with := mine(t, business.Miner{}, data.UPA, data.TopDown)
	without := mine(t, business.Miner{NoDeny: true}, data.UPA, data.TopDown)
	if len(with.Roles) != len(without.Roles) {
		t.Fatalf("%d roles, and %d with denials", len(without.Roles), len(with.Roles))
	}
	for _, role := range with.Roles {
		want := slices.DeleteFunc(slices.Clone(role.Users), func(user string) bool {
			return slices.ContainsFunc(role.Permissions, func(p string) bool { return !data.UPA.Has(user, p) })
		})
		if got := roleNamed(without, role.Name); !slices.Equal(got.Users, want) || !slices.Equal(got.Permissions, role.Permissions) {
			t.Errorf("got %+v, want the members %v", got, want)
		}
	}
}

func TestMiningAgainChangesNothing(t *testing.T) {
	for _, td := range []func(*minertest.Data) *miner.TopDown{
		func(d *minertest.Data) *miner.TopDown { return d.TopDown },
		func(*minertest.Data) *miner.TopDown { return &miner.TopDown{UserAttributes: matrix.Attributes{}} },
	} {
		data := dataset.Generate(t, minertest.Firm{Seed: 4, Users: 600})
		td := td(data)
		td.Current = mine(t, business.Miner{}, data.UPA, td)
		td.Current.Roles[0].ID = "first"
		td.Current.Roles[0].Labels = map[string]string{"owner": "IT"}
		td.UserAttributes["joiner"] = td.UserAttributes["u001"] // who holds nothing yet
		if diff := cmp.Diff(td.Current, mine(t, business.Miner{}, data.UPA, td)); diff != "" {
			t.Errorf("(-first +again):\n%s", diff)
		}
	}
}

func TestMembersOfApprovedRolesFollowTheMatrix(t *testing.T) {
	upa, td := staff("2 clerk d=pay m n o pay", "1 mover d=buy m n o buy", "1 joiner d=pay m n pay", "1 idle d=buy", "1 guest x y")
	buying := &miner.Rule{All: []miner.Condition{{Attribute: "d", Value: "buy"}}}
	td.Current = &miner.Config{Roles: []miner.Role{
		{Name: "payer", Permissions: []string{"m", "n", "o", "pay"}, Users: []string{"clerk0", "leaver", "mover0"}},
		{Name: "buyer", Permissions: []string{"buy", "m", "n", "o"}, Rule: buying},
		{Name: "visitor", Permissions: []string{"retired", "x", "y"}, Users: []string{"guest0"}},
	}}
	want := &miner.Config{
		Roles: []miner.Role{
			{Name: "payer", Permissions: []string{"m", "n", "o", "pay"}, Users: []string{"clerk0", "clerk1", "joiner0"}},
			{
				Name: "buyer", Permissions: []string{"buy", "m", "n", "o"}, Users: []string{"mover0"},
				Rule: &miner.Rule{All: buying.All, Except: []string{"idle0"}},
			},
			{Name: "visitor", Permissions: []string{"retired", "x", "y"}, Users: []string{"guest0"}},
		},
		Exceptions: []miner.Exception{{User: "guest0", Permission: "retired", Deny: true}, {User: "joiner0", Permission: "o", Deny: true}},
	}
	if diff := cmp.Diff(want, mine(t, business.Miner{}, upa, td)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestHistoryShowsRolesThatTheMatrixDoesNot(t *testing.T) {
	upa, td := staff("6 a p q x y", "40 b r", "40 c s", "2 d r s", "100 e z")
	without := outline(mine(t, business.Miner{}, upa, td))
	log := func(user string, day int, revoked bool, permissions ...string) {
		for _, p := range permissions {
			when := time.Date(2024, 1, day, 0, 0, 0, 0, time.UTC)
			td.History = append(td.History, matrix.Change{Time: when, User: user, Permission: p, Revoked: revoked})
		}
	}
	for i := range 6 {
		log(fmt.Sprint("a", i), 1+i, false, "p", "q")
		log(fmt.Sprint("a", i), 50+i, false, "x", "y")
		log(fmt.Sprint("e", i), 90+i, true, "r", "s")
	}
	got := [][]string{without, outline(mine(t, business.Miner{}, upa, td))}
	if diff := cmp.Diff([][]string{{": p q x y (6)"}, {": p q (6)", ": r s (2)", ": x y (6)"}}, got); diff != "" {
		t.Errorf("without the history and with it (-want +got):\n%s", diff)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	upa, td := staff("4 a site=x team=y p q")
	td.Current = &miner.Config{Roles: []miner.Role{{Name: "both", Permissions: []string{"p", "q"}}}}
	for _, c := range []struct {
		miner        business.Miner
		isInfeasible bool
		words        string
	}{
		{business.Miner{Ignore: []string{"sight"}}, false, "sight site team"},
		{business.Miner{Reject: [][]string{{"p"}, nil}}, false, "Reject[1]"},
		{business.Miner{Limits: miner.Limits{MaxPermissionsPerRole: 1}}, true, "both Current MaxPermissionsPerRole"},
		{business.Miner{Limits: miner.Limits{Conflicts: [][]string{{"p", "q"}}}}, true, "both Current Conflicts[0]"},
		{business.Miner{Limits: miner.Limits{MaxRoles: 1, Keep: []miner.Role{{Name: "more"}}}}, true, "Current Keep MaxRoles"},
		{business.Miner{Limits: miner.Limits{Keep: []miner.Role{{Name: "both"}}}}, true, "both Current Keep"},
	} {
		_, err := c.miner.Mine(t.Context(), upa, td)
		lacks := func(word string) bool { return !strings.Contains(err.Error(), word) }
		if err == nil || errors.Is(err, miner.ErrInfeasible) != c.isInfeasible || slices.ContainsFunc(strings.Fields(c.words), lacks) {
			t.Errorf("%+v: got %v, want the words %s", c.miner, err, c.words)
		}
	}
}

func TestNoRuleTestsABlank(t *testing.T) {
	grants := map[string][]string{}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for i := range 40 {
		user := fmt.Sprint("u", i)
		grants[user] = [][]string{{"crm:read", "crm:edit"}, {"git:pull", "git:push"}}[i%2]
		td.UserAttributes[user] = map[string][]string{"team": {[]string{"Sales", ""}[i%2]}}
	}
	config := mine(t, business.Miner{}, matrix.FromMap(grants), td)
	if len(config.Roles) != 2 || roleNamed(config, "Sales team").Rule == nil || roleNamed(config, "git").Rule != nil {
		t.Errorf("got %+v", config.Roles)
	}
}
