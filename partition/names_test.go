package partition_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/partition"
	"example.com/rolemine/rmp"
)

// commonRole is a miner that makes one role of what all users hold.
func commonRole(name func(common []string) string) miner.Miner {
	return minerFunc(func(upa *matrix.UPA) (*miner.Config, error) {
		role := miner.Role{Users: upa.Users()}
		for _, p := range upa.Permissions() {
			if !slices.ContainsFunc(role.Users, func(user string) bool { return !upa.Has(user, p) }) {
				role.Permissions = append(role.Permissions, p)
			}
		}
		role.Name = name(role.Permissions)
		c := &miner.Config{Roles: []miner.Role{role}}
		for g := range upa.All() {
			if !slices.Contains(role.Permissions, g.Permission) {
				c.Exceptions = append(c.Exceptions, miner.Exception{User: g.User, Permission: g.Permission})
			}
		}
		return c, nil
	})
}

func mine(t *testing.T, inner miner.Miner, upa *matrix.UPA, td *miner.TopDown) (byName map[string]miner.Role) {
	t.Helper()
	c, err := partition.Miner{Inner: inner}.Mine(t.Context(), upa, td)
	if err == nil {
		err = c.Verify(upa)
	}
	if err != nil {
		t.Fatal(err)
	}
	byName = map[string]miner.Role{}
	for _, role := range c.Roles {
		byName[role.Name] = role
	}
	return byName
}

func TestOnlyMadeUpNamesAreMadeAnew(t *testing.T) {
	upa, td := office()
	for name := range mine(t, rmp.Miner{}, upa, td) {
		if strings.HasPrefix(name, "everyone") {
			t.Errorf("a role of one part is named %q", name)
		}
	}
	roles := mine(t, commonRole(func(common []string) string { return "everyone: " + common[0] }), upa, td)
	if roles["everyone: crm:quote"].Users == nil || roles["everyone: ledger:post"].Users == nil {
		t.Errorf("the names that Inner chose are gone: %v", roles)
	}
}

func TestNoRoleIsWidenedWhateverInnerDoes(t *testing.T) {
	upa, _ := office()
	for name, td := range splitAndWhole() {
		td.Current = &miner.Config{Roles: []miner.Role{{Name: "readers", Permissions: []string{"crm:read"}}}}
		if role, found := mine(t, commonRole(func([]string) string { return "readers" }), upa, td)["readers"]; found {
			t.Errorf("%s: readers carries %v", name, role.Permissions)
		}
		keep := []miner.Role{{Name: "readers", ID: "r1", Permissions: []string{"crm:read", "mail"}}}
		inner := fca.Miner{Effort: 0.01, Limits: miner.Limits{Keep: keep}}
		if _, found := mine(t, inner, upa, td)["readers"]; !found {
			t.Errorf("%s: the kept role has lost its name", name)
		}
	}
}

func TestAMemberWhoHoldsNothingStays(t *testing.T) {
	upa, _ := office()
	for name, td := range splitAndWhole() {
		members := []string{"e100", "e101", "guest"}
		td.Current = &miner.Config{Roles: []miner.Role{{Name: "choir", Users: members}}}
		got := mine(t, fca.Miner{Effort: 0.01, ChangeCost: math.Inf(1)}, upa, td)["choir"].Users
		if !slices.Equal(got, members) {
			t.Errorf("%s: the choir has %v", name, got)
		}
	}
}
