package miner_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// eachLabelledConfig gives random Configs whose roles have IDs, labels and
// exceptions to their rules, and checks that they are left as they are.
func eachLabelledConfig(t *testing.T, check func(c *miner.Config, upa *matrix.UPA)) {
	t.Helper()
	rng := rand.New(rand.NewPCG(5, 6))
	names := append(configtest.AwkwardNames(), strings.Repeat("é", 70), strings.Repeat("é", 71), "Extra: a", "pg_x")
	for range 200 {
		c := configtest.Random(rng, 30, names)
		for r := range c.Roles {
			role := &c.Roles[r]
			role.ID = fmt.Sprint("id", r)
			role.Labels = map[string]string{"owner": role.Name}
			if role.Rule != nil {
				role.Rule.Except = []string{"stranger"}
				role.Rule.Also = slices.Clone(role.Users)
			}
		}
		upa, err := c.Grants()
		if err != nil {
			t.Fatal(err)
		}
		before := c.Clone()
		check(c, upa)
		if diff := cmp.Diff(before, c); diff != "" {
			t.Fatalf("the Config was changed:\n%s", diff)
		}
	}
}

func TestReshapingKeepsAccessAndIdentity(t *testing.T) {
	safe := regexp.MustCompile(`^[\p{Ll}\p{Lo}][\p{Ll}\p{Lo}\pM\pN_]*$`)
	for name, test := range map[string]struct {
		reshape func(*miner.Config) (*miner.Config, error)
		reached func(*miner.Config, miner.Role) bool
	}{
		"WithSafeNames": {
			func(c *miner.Config) (*miner.Config, error) { return c.WithSafeNames(16) },
			func(_ *miner.Config, r miner.Role) bool { return safe.MatchString(r.Name) && len(r.Name) <= 16 },
		},
		"WithoutHierarchy": {
			(*miner.Config).WithoutHierarchy,
			func(_ *miner.Config, r miner.Role) bool { return r.Inherits == nil },
		},
		"WithoutExceptions": {
			(*miner.Config).WithoutExceptions,
			func(c *miner.Config, r miner.Role) bool { return c.Exceptions == nil && r.Denied == nil },
		},
	} {
		eachLabelledConfig(t, func(c *miner.Config, upa *matrix.UPA) {
			out, err := test.reshape(c)
			if err == nil {
				err = out.Verify(upa)
			}
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			for r, role := range out.Roles {
				if !test.reached(out, role) {
					t.Fatalf("%s left %+v", name, role)
				}
				if r >= len(c.Roles) {
					continue
				}
				was := c.Roles[r]
				sameMembers := slices.Equal(slices.Sorted(slices.Values(was.Users)), slices.Sorted(slices.Values(role.Users)))
				sameRule := was.Rule == nil && role.Rule == nil || role.Rule != nil &&
					slices.Equal(role.Rule.Except, was.Rule.Except) && len(role.Rule.Also) == len(was.Rule.Also)
				if role.ID != was.ID || !cmp.Equal(role.Labels, was.Labels) || sameMembers && !sameRule {
					t.Fatalf("%s made %+v of %+v", name, role, was)
				}
			}
		})
		if _, err := test.reshape(nil); err == nil {
			t.Errorf("%s takes a nil Config", name)
		}
	}
}

func TestWithoutGapsListsEveryGain(t *testing.T) {
	eachLabelledConfig(t, func(c *miner.Config, upa *matrix.UPA) {
		out, gains, err := c.WithoutGaps()
		if err != nil {
			t.Fatal(err)
		}
		after, err := out.Grants()
		if err != nil {
			t.Fatal(err)
		}
		gained := after.Filter(func(g matrix.Grant) bool { return !upa.Has(g.User, g.Permission) })
		if !slices.Equal(gains, slices.Collect(gained.All())) || after.Len() != upa.Len()+len(gains) {
			t.Fatalf("gains %q, want %q", gains, slices.Collect(gained.All()))
		}
		if !cmp.Equal(out.Roles, c.Roles) || slices.ContainsFunc(out.Exceptions, func(e miner.Exception) bool { return e.Deny }) {
			t.Fatalf("got %+v of %+v", out, c)
		}
	})
}

func TestSafeNamesAreStable(t *testing.T) {
	want := map[string]string{
		"Sales managers": "sales_managers", "Zürich: Straße": "zurich_strasse", "Бухгалтерия": "бухгалтерия",
		"2nd line": "role_2nd_line", "PUBLIC": "role_public", "pg_admin": "role_pg_admin", "": "role",
		`x"; DROP ROLE y; --`: "x_drop_role_y", "ops": "ops", "Ops": "ops_1940d63e",
	}
	var c miner.Config
	for name := range want { // in any order
		c.Roles = append(c.Roles, miner.Role{Name: name})
	}
	out, err := c.WithSafeNames(63)
	if err != nil {
		t.Fatal(err)
	}
	for r, role := range out.Roles {
		if was := c.Roles[r].Name; role.Name != want[was] {
			t.Errorf("%q became %q, want %q", was, role.Name, want[was])
		}
	}
	if again, err := out.WithSafeNames(63); err != nil || !cmp.Equal(again, out) {
		t.Errorf("safe names were changed again: %+v, %v", again, err)
	}
	if _, err := c.WithSafeNames(15); err == nil {
		t.Error("15 bytes were accepted")
	}
}

func ExampleConfig_WithoutGaps() {
	c := &miner.Config{
		Roles:      []miner.Role{{Name: "Sales", Permissions: []string{"crm", "mail"}, Users: []string{"ann", "bob"}}},
		Exceptions: []miner.Exception{{User: "bob", Permission: "crm", Deny: true}},
	}
	closed, gains, err := c.WithoutGaps()
	fmt.Println(len(closed.Exceptions), gains, err)
	// Output: 0 [{bob crm}] <nil>
}

func ExampleConfig_WithoutExceptions() {
	c := &miner.Config{
		Roles:      []miner.Role{{Name: "Sales", Permissions: []string{"crm"}, Users: []string{"ann", "bob"}}},
		Exceptions: []miner.Exception{{User: "bob", Permission: "vpn"}},
	}
	out, err := c.WithoutExceptions()
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, role := range out.Roles {
		fmt.Println(role.Name, role.Users)
	}
	// Output:
	// Sales [ann bob]
	// Extra: vpn [bob]
}
