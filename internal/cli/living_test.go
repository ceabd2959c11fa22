package cli

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/maintain"
	"example.com/rolemine/miner"
)

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return value
}

func roleNames(c *miner.Config) []string {
	return collect(c.Roles, func(r miner.Role) string { return r.Name })
}

func TestDriftOfTheBuiltInCompany(t *testing.T) {
	today := company.Today()
	stdout, _ := rolemine(t, "drift", statusDone)
	contains(t, stdout, "for 3 users", today.Mover+" revoke", today.Leaver+" revoke", today.Joiner+" grant", "-known adds")
	lacks(t, stdout, today.Leftovers[0].User)
	stdout, _ = rolemine(t, "drift -known", statusDone)
	contains(t, stdout, today.Leftovers[0].User+" revoke")
}

func TestDriftAfterAMonth(t *testing.T) {
	enterOffice(t)
	c := &miner.Config{Roles: []miner.Role{
		{Name: "Sales", Permissions: []string{"crm:edit", "crm:read", "mail:use"}, Users: []string{"ann", "bob", "cy"}},
		{Name: "Finance", Permissions: []string{"erp:pay", "erp:post", "mail:use"}, Users: []string{"di", "ed", "flo"}},
	}}
	for i, role := range c.Roles {
		c.Roles[i].Rule = &miner.Rule{All: []miner.Condition{{Attribute: "department", Value: role.Name}}}
	}
	var stored strings.Builder
	if err := export.JSON(&stored, c); err != nil {
		t.Fatal(err)
	}
	writeFile(t, "roles.json", stored.String())
	stdout, _ := rolemine(t, "drift -current roles.json -attributes people.csv grants.csv", statusDone)
	contains(t, stdout, "Nothing is to be granted or revoked")
	stdout, _ = rolemine(t, "drift -format json -current roles.json -attributes people.csv grants.csv", statusDone)
	if squeezed(stdout) != "[]" {
		t.Errorf("got %s for no corrections", stdout)
	}

	stdout, _ = rolemine(t, "drift -format json -current roles.json -attributes later.csv grants.csv", statusDone)
	got := collect(decoded[[]maintain.Correction](t, stdout), func(c maintain.Correction) string {
		if c.Revoke {
			return c.User + "-" + c.Permission
		}
		return c.User + "+" + c.Permission
	})
	want := []string{
		"cy-crm:edit", "cy-crm:read", "cy+erp:pay", "cy+erp:post", "flo-erp:pay", "flo-erp:post", "flo-mail:use",
		"gus+crm:edit", "gus+crm:read", "gus+mail:use",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}

	_, stderr := rolemine(t, "drift grants.csv", statusBadFlags)
	contains(t, stderr, "needs the approved roles", "-current")
	_, stderr = rolemine(t, "drift -current roles.json -attributes strangers.csv grants.csv", statusBadInput)
	contains(t, stderr, "-attributes")
	lacks(t, stderr, "TopDown", "UserAttributes")
}

func TestSuggestionsAreTakenByNumber(t *testing.T) {
	today := company.Today()
	stdout, _ := rolemine(t, "suggest", statusDone)
	contains(t, stdout, `1 Merge "E-bike launch (copy)"`, `Remove role "Trade fair"`, "would widen a role")
	stdout, _ = rolemine(t, "suggest -steps", statusDone)
	contains(t, stdout, "Undo assignments")

	stdout, stderr := rolemine(t, "suggest -accept 1 -format json", statusDone)
	contains(t, stderr, "1 Merge", "Took 1 suggestion. Verified")
	names := roleNames(configOf(t, stdout))
	if slices.Contains(names, "E-bike launch (copy)") || !slices.Contains(names, "Trade fair") {
		t.Errorf("after the first suggestion the roles are %v", names)
	}
	stdout, _ = rolemine(t, "suggest -accept all -format csv", statusDone)
	if c := configOf(t, stdout); c.Verify(today.UPA) != nil || slices.Contains(roleNames(c), "Trade fair") {
		t.Errorf("after all suggestions: %v, %v", c.Verify(today.UPA), roleNames(c))
	}
	for _, flags := range []string{"-accept 1", "-accept 0 -format json", "-accept 99 -format json", "-format csv"} {
		rolemine(t, "suggest "+flags, statusBadFlags)
	}
}

func TestRecommend(t *testing.T) {
	stdout, _ := rolemine(t, "recommend", statusDone)
	contains(t, stdout, "Found 1 joiner", company.Today().Joiner+" probably needs 19 permissions", "erp:enter-invoice")

	enterOffice(t)
	const input = " -attributes later.csv grants.csv" + currentRoles
	permissionsFor := func(flags string) []string {
		stdout, _ := rolemine(t, "recommend -format json -user gus"+flags+input, statusDone)
		return collect(decoded[[]userAdvice](t, stdout), func(a userAdvice) string { return a.Permission })
	}
	if got := permissionsFor(""); !slices.Contains(got, "crm:read") || !slices.Contains(got, "crm:edit") {
		t.Errorf("gus in Sales gets %v", got)
	}
	writeFile(t, "apart.csv", "crm:read,crm:edit\n")
	got := permissionsFor(" -conflicts apart.csv")
	if slices.Contains(got, "crm:read") && slices.Contains(got, "crm:edit") {
		t.Errorf("gus gets a whole conflict: %v", got)
	}
	stdout, _ = rolemine(t, "recommend -user gus -permission mail:use -permission erp:pay"+input, statusDone)
	contains(t, stdout, "mail:use is probably needed", "erp:pay is probably not needed")

	_, stderr := rolemine(t, "recommend -user zed"+input, statusBadInput)
	contains(t, stderr, `no user "zed"`)
	rolemine(t, "recommend grants.csv", statusBadFlags)
	rolemine(t, "recommend -permission mail:use"+input, statusBadFlags)
}
