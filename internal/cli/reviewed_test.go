package cli

import (
	"slices"
	"strings"
	"testing"
)

// enterReview adds a reviewer's decisions to the office, and the grants that they are about.
// "Everyone" is accepted as "Staff", "Sales" is accepted, and "crm" is rejected.
func enterReview(t *testing.T) {
	t.Helper()
	decisions := contentOf(t, "../../review/testdata/decisions-version1.json")
	enterOffice(t)
	writeFile(t, "decisions.json", decisions)
	writeFile(t, "reviewed.csv", "user,permission\nann,mail\nann,quote\nann,crm:edit\nann,crm:read\n"+
		"bob,mail\nbob,quote\nbob,crm:read\ncy,mail\ncy,crm:edit\ncy,crm:read\ncy,vpn\ndee,mail\ndee,door\n"+
		"eve,print:a3\neve,print:colour\nfay,print:a3\nfay,print:colour\ngil,print:a3\ngil,print:colour\n")
}

func TestMiningGoesOnFromDecisions(t *testing.T) {
	enterReview(t)
	stdout, _ := rolemine(t, "mine reviewed.csv", statusDone)
	contains(t, stdout, "(3 members) print:a3, print:colour")

	stdout, _ = rolemine(t, "mine -decisions decisions.json reviewed.csv", statusDone)
	contains(t, stdout, "Decisions: 2 accepted, 2 rejected, 1 undecided", "Verified")
	for _, flags := range []string{"", "-afresh"} {
		stdout, _ = rolemine(t, "mine -decisions decisions.json -format json reviewed.csv "+flags, statusDone)
		c := configOf(t, stdout)
		if names := roleNames(c); !slices.Contains(names, "Staff") || !slices.Contains(names, "Sales") {
			t.Errorf("the accepted roles are not among %v", names)
		}
		for _, role := range c.Roles {
			if slices.Contains(role.Permissions, "print:a3") {
				t.Errorf("%s was rejected in an earlier round", role.Name)
			}
		}
	}
	page, _ := rolemine(t, "mine -decisions decisions.json -format html reviewed.csv", statusDone)
	if !strings.Contains(page, "Printers") {
		t.Error("the next report has lost an earlier rejection")
	}
}

func TestAcceptedRolesServeTheOtherSubcommands(t *testing.T) {
	enterReview(t)
	stdout, _ := rolemine(t, "explain -user ann -decisions decisions.json", statusDone)
	contains(t, stdout, "Staff")
	stdout, _ = rolemine(t, "drift -decisions decisions.json reviewed.csv", statusDone)
	contains(t, stdout, "2 approved roles", "eve revoke print:a3, print:colour")
	stdout, _ = rolemine(t, "suggest -decisions decisions.json", statusDone)
	contains(t, stdout, "2 approved roles")
	stdout, _ = rolemine(t, "export -decisions decisions.json -format json", statusDone)
	if names := roleNames(configOf(t, stdout)); !slices.Equal(names, []string{"Staff", "Sales"}) {
		t.Errorf("exported %v", names)
	}
}

func TestDecisionsAreRefused(t *testing.T) {
	enterReview(t)
	for line, want := range map[string]string{
		"mine -decisions decisions.json grants.csv":                     "decisions.json: the decisions were made",
		"mine -decisions decisions.json":                                "other roles",
		"mine -decisions decisions.json reviewed.csv" + currentRoles:    "-current",
		"mine -decisions people.csv grants.csv":                         "people.csv: ",
		"mine -decisions decisions.json -o decisions.json reviewed.csv": "is also an input",
		"export -decisions decisions.json -o decisions.json":            "is also an input",
	} {
		_, stderr := rolemine(t, line, statusBadInput)
		contains(t, stderr, want)
	}
	rolemine(t, "mine -decisions decisions.json -miner fca reviewed.csv", statusBadFlags)
	rolemine(t, "mine -decisions decisions.json -miner partition -inner business reviewed.csv", statusBadFlags)
}
