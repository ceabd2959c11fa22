package cli

import (
	"fmt"
	"slices"
	"testing"

	"example.com/rolemine/miner"
)

// enterSchool adds twelve courses to the office, each with three teachers.
func enterSchool(t *testing.T) {
	t.Helper()
	enterOffice(t)
	grants, teachers := "user,permission\n", "user,course\n"
	for user := range 36 {
		grants += fmt.Sprintf("t%02d,mail:use\nt%02[1]d,cs%[2]d:grade\nt%02[1]d,cs%[2]d:edit\n", user, 100+user/3)
		teachers += fmt.Sprintf("t%02d,cs%d\n", user, 100+user/3)
	}
	writeFile(t, "school.csv", grants)
	writeFile(t, "teachers.csv", teachers+"newcomer,cs999\n")
}

func TestTemplatesStandForTheirRoles(t *testing.T) {
	enterSchool(t)
	const input = " -attributes teachers.csv school.csv"
	stdout, _ := rolemine(t, "mine -miner parametric"+input, statusDone)
	contains(t, stdout, "1 template stands for 12 of the 13 roles", "{course}:grade", "Verified", "mail:use")
	lacks(t, stdout, "cs111")
	stdout, _ = rolemine(t, "mine -miner parametric -format html"+input, statusDone)
	contains(t, stdout, "{course}:grade")

	stdout, _ = rolemine(t, "templates -format json"+input, statusDone)
	name := decoded[[]struct{ Name string }](t, stdout)[0].Name
	stdout, _ = rolemineWith(t, statusDone, "templates", "-new", name, "-value", "cs999", "-format", "json",
		"-attributes", "teachers.csv", "school.csv")
	role := decoded[miner.Role](t, stdout)
	carries := slices.Equal(role.Permissions, []string{"cs999:edit", "cs999:grade"})
	if !carries || !slices.Equal(role.Users, []string{"newcomer"}) {
		t.Errorf("got %+v", role)
	}

	_, stderr := rolemine(t, "templates -new none -value cs999"+input, statusBadInput)
	contains(t, stderr, `no template "none"`, name)
	rolemine(t, "templates -value cs999"+input, statusBadFlags)
	_, stderr = rolemine(t, "mine -miner parametric school.csv", statusBadInput)
	contains(t, stderr, "-attributes")
}

func TestTemplatesAmongCurrentRoles(t *testing.T) {
	enterOffice(t)
	members, carried := "user,role\n", "role,permission\n"
	for _, repo := range []string{"api", "docs", "site", "tools", "charts", "bot"} {
		members += fmt.Sprintf("owner-%c,%s-admins\n", repo[0], repo)
		carried += fmt.Sprintf("%s-admins,%[1]s:admin\n%[1]s-admins,%[1]s:write\n", repo)
	}
	writeFile(t, "members.csv", members)
	writeFile(t, "carried.csv", carried+"bot-admins,vault:read\n")
	stdout, _ := rolemine(t, "templates"+currentRoles, statusDone)
	contains(t, stdout, "5 of the 6 current roles", "{name}-admins (5 roles", "bot-admins is like", "also has vault:read")
	writeFile(t, "owners.csv", "user,permission\nowner-a,api:admin\nowner-a,api:write\n")
	stdout, _ = rolemine(t, "assess owners.csv"+currentRoles, statusDone)
	contains(t, stdout, "1 template stands for 5 of the 6 current roles")
	stdout, _ = rolemine(t, "templates -new {name}-admins -value web"+currentRoles, statusDone)
	contains(t, stdout, "web-admins carries web:admin, web:write has no member yet")
	stdout, _ = rolemine(t, "templates -new {name}-admins -value api"+currentRoles, statusDone)
	contains(t, stdout, "Warning: there is a role api-admins already")
}
