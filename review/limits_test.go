package review

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func same[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func allIn(names, in []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(in, name) })
}

func depthOf(c *miner.Config, name string) int {
	depth := 0
	for _, junior := range configtest.Reached(c, name)[0].Inherits {
		depth = max(depth, depthOf(c, junior))
	}
	return depth + 1
}

// brokenLimits follows the definitions of all the limits but Keep.
func brokenLimits(c *miner.Config, l miner.Limits) (faults []string) {
	note := func(broken bool, limit, who string) {
		if broken {
			faults = append(faults, limit+" "+who)
		}
	}
	roles := map[string]int{}
	for _, role := range c.Roles {
		carried := configtest.Carried(c, role.Name)
		note(len(configtest.Members(c, role.Name)) < l.MinUsersPerRole, "MinUsersPerRole", role.Name)
		note(l.MaxPermissionsPerRole > 0 && len(carried) > l.MaxPermissionsPerRole, "MaxPermissionsPerRole", role.Name)
		note(l.MaxDepth > 0 && depthOf(c, role.Name) > l.MaxDepth, "MaxDepth", role.Name)
		note(slices.ContainsFunc(l.Exclude, func(p string) bool { return slices.Contains(carried, p) }), "Exclude", role.Name)
		for _, conflict := range l.Conflicts {
			note(allIn(conflict, carried), "Conflicts", role.Name)
		}
		for _, user := range role.Users {
			roles[user]++
		}
	}
	for user, n := range roles {
		note(l.MaxRolesPerUser > 0 && n > l.MaxRolesPerUser, "MaxRolesPerUser", user)
	}
	note(l.MaxRoles > 0 && len(c.Roles) > l.MaxRoles, "MaxRoles", "")
	slices.Sort(faults)
	return faults
}

func heldConflicts(upa *matrix.UPA, conflicts [][]string) (held []HeldConflict) {
	for _, user := range upa.Users() {
		for i, conflict := range conflicts {
			if !slices.ContainsFunc(conflict, func(p string) bool { return !upa.Has(user, p) }) {
				held = append(held, HeldConflict{user, i, sorted(conflict)})
			}
		}
	}
	return held
}

func checkAgainstDefinitions(t *testing.T, c *miner.Config, l miner.Limits) *Compliance {
	t.Helper()
	got := must(CheckLimits(c, l))
	var faults []string
	for _, v := range got.Violations {
		faults = append(faults, v.Limit+" "+v.Role+v.User)
	}
	slices.Sort(faults)
	same(t, brokenLimits(c, l), faults)
	same(t, heldConflicts(must(c.Grants()), l.Conflicts), got.Conflicted)
	return got
}

func TestCheckLimitsFollowsTheDefinitions(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(1, 2)), configtest.PlainNames(16)
	some := func(n int) (picked []string) {
		for range n {
			picked = append(picked, names[rng.IntN(len(names))])
		}
		return picked
	}
	for range 300 {
		checkAgainstDefinitions(t, configtest.Random(rng, 8, names), miner.Limits{
			MinUsersPerRole: rng.IntN(4), MaxRolesPerUser: rng.IntN(3), MaxPermissionsPerRole: rng.IntN(7),
			MaxRoles: rng.IntN(8), MaxDepth: rng.IntN(5),
			Conflicts: [][]string{some(1), some(2), some(3), append(some(1), "unknown")}, Exclude: some(rng.IntN(3)),
		})
	}
}

func TestPublishedConflicts(t *testing.T) {
	for set, file := range map[string]string{"PLAIN_small_01": "CMPL_50_1", "PLAIN_medium_01": "CMPL_500_1"} {
		var l miner.Limits
		for line := range strings.Lines(string(must(io.ReadAll(dataset.Open(t, "rmplib/"+file+".cmpl"))))) {
			if strings.HasPrefix(line, "SoD") {
				l.Conflicts = append(l.Conflicts, strings.Fields(line)[2:])
			}
		}
		upa := dataset.Grants(t, set)
		var personal miner.Config // a role for each of the first users
		permissions := upa.Permissions()
		for u, user := range upa.Users()[:40] {
			role := miner.Role{Name: fmt.Sprint("role", u), Users: []string{user}}
			for p := range upa.Row(u) {
				role.Permissions = append(role.Permissions, permissions[p])
			}
			personal.Roles = append(personal.Roles, role)
		}
		if got := checkAgainstDefinitions(t, &personal, l); len(got.Conflicted) == 0 || len(got.Conflicted) != len(got.Violations) {
			t.Errorf("%s: %d conflicts held, %d carried; want as many, and some", set, len(got.Conflicted), len(got.Violations))
		}
	}
}

func TestKeptRoles(t *testing.T) {
	base := miner.Role{Name: "base", Permissions: []string{"a"}}
	top := miner.Role{Name: "top", Permissions: []string{"b"}, Inherits: []string{"base"}}
	other := miner.Role{Name: "other", Permissions: []string{"a"}, Users: []string{"u"}}
	for want, roles := range map[string][]miner.Role{
		"[]":                          {base, {Name: "top", Permissions: []string{"a", "b"}}},
		"[Keep: role top is missing]": {base},
		"[Keep: role top no longer carries a Keep: role top also carries c]": {base, {Name: "top", Permissions: []string{"b", "c"}}},
		"[Keep: role top inherits from other, which is not kept]":            {base, other, {Name: "top", Permissions: []string{"b"}, Inherits: []string{"other"}}},
	} {
		got := must(CheckLimits(&miner.Config{Roles: roles}, miner.Limits{MinUsersPerRole: 1, Keep: []miner.Role{base, top}}))
		same(t, want, fmt.Sprint(got.Violations))
	}
}

func TestBadInput(t *testing.T) {
	good, cyclic := &miner.Config{}, &miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}}
	for want, l := range map[string]miner.Limits{
		"MaxDepth":     {MaxDepth: -1},
		"Conflicts[1]": {Conflicts: [][]string{{"a"}, nil}},
		"Keep":         {Keep: cyclic.Roles},
	} {
		_, err := CheckLimits(good, l)
		wantError(t, err, want)
	}
	for want, bad := range map[string]*miner.Config{"is nil": nil, "cycle": cyclic} {
		_, err := CheckLimits(bad, miner.Limits{})
		wantError(t, err, want)
		_, err = Compare(bad, good)
		wantError(t, err, want)
		_, err = Compare(good, bad)
		wantError(t, err, want)
		_, err = new(Plan).Apply(bad)
		wantError(t, err, want)
		_, err = NewExplainer(bad)
		wantError(t, err, want)
		_, err = Summarize(t.Context(), bad, nil)
		wantError(t, err, want)
	}
	_, err := Summarize(t.Context(), good, cyclic)
	wantError(t, err, "the current Config is malformed")
}
