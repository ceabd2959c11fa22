package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

func TestMineSaysFirstWhatToDecide(t *testing.T) {
	stdout, stderr := rolemine(t, "mine", statusDone)
	if stderr != "" {
		t.Errorf("on standard error: %s", stderr)
	}
	opening, details, _ := strings.Cut(stdout, "Roles, largest first")
	contains(t, opening, "Found", "Verified", "To decide", "2 leftovers", "2 gaps", "strays", "candidate")
	if lines := strings.Count(opening, "\n"); lines > 20 {
		t.Errorf("the opening takes %d lines", lines)
	}
	contains(t, details, "Sales managers (6 members; department=Sales & title=Manager)", "hold profiler:use")
	for _, m := range company.Mistakes {
		if m.Extra != "" {
			contains(t, details, "holds "+m.Extra)
		} else {
			contains(t, details, "lacks "+m.Lacks)
		}
	}
	for _, g := range company.Today().Leftovers {
		contains(t, details, g.User+" is still in")
	}
	for line := range strings.Lines(stdout) {
		if len(line) > screenWidth+1 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestFlagsReachBusiness(t *testing.T) {
	enterOffice(t)
	writeFile(t, "rejected.csv", "door:lisbon, printer:lisbon, wifi:lisbon\ndevices:enrol\n")
	stdout, _ := rolemine(t, "mine -format json -ignore title -reject rejected.csv -no-deny -exclude git:push "+
		"-max-roles 30 -max-roles-per-user 6 -max-permissions-per-role 6 -max-depth 1 -min-users-per-role 5", statusDone)
	c := configOf(t, stdout)
	compliance, err := review.CheckLimits(c, miner.Limits{
		MaxRoles: 30, MaxRolesPerUser: 6, MaxPermissionsPerRole: 6, MaxDepth: 1, MinUsersPerRole: 5,
		Exclude: []string{"git:push"},
	})
	if err != nil || len(compliance.Violations) > 0 || len(c.Roles) < 20 {
		t.Errorf("%d roles, %v, %v", len(c.Roles), compliance, err)
	}
	lacks(t, stdout, `"deny"`, `"attribute": "title"`)
	for _, role := range c.Roles {
		if slices.Contains(role.Permissions, "wifi:lisbon") || slices.Equal(role.Permissions, []string{"devices:enrol"}) {
			t.Errorf("%s was rejected", role.Name)
		}
	}
	_, stderr := rolemine(t, "mine -ignore colour", statusBadInput)
	contains(t, stderr, "-ignore", "colour", "department")
	rolemine(t, "mine -miner fca -ignore title", statusBadFlags)
}

func TestCurrentRolesCountAsApproved(t *testing.T) {
	enterOffice(t)
	stdout, _ := rolemine(t, "mine grants.csv"+currentRoles, statusDone)
	contains(t, stdout, "Kept the 2 current roles as approved", "Found 0 new roles")
	stdout, _ = rolemine(t, "mine -afresh -compare grants.csv"+currentRoles, statusDone)
	contains(t, stdout, "Compared with the current roles")
	lacks(t, stdout, "Kept")
	stdout, stderr := rolemine(t, "mine -o roles.json grants.csv", statusDone)
	contains(t, stderr, "Found", "Verified")
	if stdout != "" {
		t.Errorf("on standard output: %s", stdout)
	}
}

func TestRolesShowTheStrongestLevel(t *testing.T) {
	enterOffice(t)
	writeFile(t, "implies.csv", "erp:pay,erp:post\n")
	stdout, _ := rolemine(t, "mine -levels read,edit -implies implies.csv grants.csv", statusDone)
	contains(t, stdout, "crm:edit", "erp:pay")
	lacks(t, stdout, "crm:read", "erp:post")
	writeFile(t, "cycle.csv", "erp:pay,erp:post\nerp:post,erp:pay\n")
	for _, subcommand := range []string{"outliers", "mine", "recommend -user ann"} {
		_, stderr := rolemine(t, subcommand+" -implies cycle.csv grants.csv", statusBadInput)
		contains(t, stderr, "erp:pay", "erp:post")
	}
}

func TestSplitByRisk(t *testing.T) {
	const flags = " -split-by minability-risk -split-depth 1 -importance department=Finance:5"
	stdout, _ := rolemine(t, "assess"+flags, statusDone)
	contains(t, stdout, "The parts", "maximal roles")
	stdout, _ = rolemine(t, "mine -miner partition -effort 0.1"+flags, statusDone)
	contains(t, stdout, "Verified")
	_, stderr := rolemine(t, "assess -split-by minability-risk -importance department=finance:5", statusBadInput)
	contains(t, stderr, "-importance", "only Engineering, Finance")
	rolemine(t, "assess -importance department=Finance:5", statusBadFlags)
	rolemine(t, "mine -split-by gain", statusBadFlags)
}

func TestVerdict(t *testing.T) {
	stdout, _ := rolemine(t, "assess", statusDone)
	contains(t, stdout, "Verdict: this access lends itself to roles")

	// Each pair of users has six permissions of its own, which minability rates as perfect.
	enterOffice(t)
	sparse := "user,permission\n"
	for user := range 60 {
		for permission := range 6 {
			sparse += fmt.Sprintf("u%d,p%d-%d\n", user, user/2, permission)
		}
	}
	writeFile(t, "sparse.csv", sparse)
	stdout, _ = rolemine(t, "assess sparse.csv", statusDone)
	contains(t, stdout, "minability 1.000", "Verdict: roles will explain little.", "180 of the 180 permissions")
}
