package cli

import (
	"bytes"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/load"
	"example.com/rolemine/miner"
)

// office has a file of each kind.
var office = map[string]string{
	"grants.csv": "user,permission\n" +
		"ann,mail:use\nann,crm:read\nann,crm:edit\nbob,mail:use\nbob,crm:read\nbob,crm:edit\n" +
		"cy,mail:use\ncy,crm:read\ncy,crm:edit\ndi,mail:use\ndi,erp:post\ndi,erp:pay\n" +
		"ed,mail:use\ned,erp:post\ned,erp:pay\nflo,mail:use\nflo,erp:post\nflo,erp:pay\n",
	"people.csv": "user,department\nann,Sales\nbob,Sales\ncy,Sales\ndi,Finance\ned,Finance\nflo,Finance\n",
	// gus joins, cy moves and flo leaves.
	"later.csv":     "user,department\nann,Sales\nbob,Sales\ncy,Finance\ndi,Finance\ned,Finance\ngus,Sales\n",
	"strangers.csv": "user,department\nANN@corp,Sales\n",
	"duties.csv":    "erp:post,erp:pay\n",
	"members.csv":   "user,role\nann,seller\nbob,seller\ncy,seller\ndi,clerk\ned,clerk\nflo,clerk\n",
	"carried.csv": "role,permission\nseller,mail:use\nseller,crm:read\nseller,crm:edit\n" +
		"clerk,mail:use\nclerk,erp:post\nclerk,erp:pay\n",
	"history.csv":  "date,user,permission,change\n03/04/2024,ann,crm:edit,grant\n05/06/2025,bob,erp:pay,revoke\n",
	"last-use.csv": "user,permission,last used\nann,crm:edit,2024-05-01\nann,crm:read,2026-01-01\n",
	"odd.csv":      "alpha;beta;gamma\nann;mail:use;3\n",
}

const currentRoles = " -members members.csv -role-permissions carried.csv"

// enterOffice makes a new folder with those files the working one.
func enterOffice(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range office {
		writeFile(t, name, content)
	}
}

func writeFile(t *testing.T, name, content string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func contentOf(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// rolemine runs a command line of plain words, and checks its exit status.
func rolemine(t *testing.T, line string, status int) (stdout, stderr string) {
	t.Helper()
	return rolemineWith(t, status, strings.Fields(line)...)
}

func rolemineWith(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	line := strings.Join(args, " ")
	var out, errs bytes.Buffer
	if got := Rolemine(t.Context(), args, strings.NewReader(""), &out, &errs); got != status {
		t.Fatalf("rolemine %s: exit status %d, want %d\n%s", line, got, status, &errs)
	}
	if status != statusDone && out.Len() > 0 {
		t.Errorf("rolemine %s fails, and yet prints:\n%s", line, &out)
	}
	return out.String(), errs.String()
}

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

// contains ignores how much space stands between words.
func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(squeezed(text), want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func lacks(t *testing.T, text string, unwanted ...string) {
	t.Helper()
	for _, words := range unwanted {
		if strings.Contains(squeezed(text), words) {
			t.Errorf("%q is in:\n%s", words, text)
		}
	}
}

func configOf(t *testing.T, text string) *miner.Config {
	t.Helper()
	c, err := load.Config(strings.NewReader(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestHelpListsOnlyTheSubcommandsFlags(t *testing.T) {
	overview, _ := rolemine(t, "help", statusDone)
	listed := regexp.MustCompile(`(?m)^  -([a-z-]+)`)
	for _, c := range subcommands() {
		contains(t, overview, c.name+" "+c.purpose)
		help, _ := rolemine(t, c.name+" -h", statusDone)
		if same, _ := rolemine(t, "help "+c.name, statusDone); same != help {
			t.Errorf("help %s differs from %[1]s -h", c.name)
		}
		for _, match := range listed.FindAllStringSubmatch(help, -1) {
			if !slices.Contains(c.flagNames(), match[1]) {
				t.Errorf("%s lists -%s, and does not take it", c.name, match[1])
			}
		}
		for line := range strings.Lines(help) {
			if len(line) > screenWidth+1 {
				t.Errorf("%s: too wide: %s", c.name, line)
			}
		}
	}
	help, _ := rolemine(t, "outliers -h", statusDone)
	lacks(t, help, "-max-roles", "-miner", "-user-column")
	_, stderr := rolemine(t, "outliers -max-roles 3", statusBadFlags)
	contains(t, stderr, "-max-roles is not for outliers, but for mine")
	_, stderr = rolemine(t, "grants.csv", statusBadFlags)
	contains(t, stderr, `"grants.csv" is no subcommand`, "Start with")
}

func TestEverySubcommandWorksOnTheBuiltInCompany(t *testing.T) {
	for _, c := range subcommands() {
		if stdout, stderr := rolemine(t, c.name, statusDone); stdout == "" || stderr != "" {
			t.Errorf("%s prints %d bytes, and on standard error: %s", c.name, len(stdout), stderr)
		}
	}
}

func TestWarningsStandOut(t *testing.T) {
	enterOffice(t)
	_, stderr := rolemine(t, "mine grants.csv", statusDone)
	if stderr != "" {
		t.Errorf("routine notes come unasked:\n%s", stderr)
	}
	_, stderr = rolemine(t, "mine -notes grants.csv", statusDone)
	contains(t, stderr, `note: grants.csv: column "user" holds the user (-user-column)`)

	stdout, stderr := rolemine(t, "mine -attributes strangers.csv grants.csv", statusDone)
	contains(t, stderr, "warning: strangers.csv names no user")
	contains(t, stdout, "of the grants. Warning: strangers.csv names no user")
	for _, subcommand := range []string{"outliers", "explain -user ann"} {
		stdout, _ = rolemine(t, subcommand+" -attributes strangers.csv grants.csv", statusDone)
		contains(t, stdout, "Warning: strangers.csv names no user")
	}
	_, stderr = rolemine(t, "assess -attributes strangers.csv grants.csv", statusBadInput)
	contains(t, stderr, "no name in -attributes")
}

func TestExplain(t *testing.T) {
	enterOffice(t)
	stdout, _ := rolemine(t, "explain -user di"+currentRoles, statusDone)
	contains(t, stdout, "The access of di as a member of clerk erp:pay, erp:post, mail:use")
	stdout, _ = rolemine(t, "explain -user di -permission crm:edit"+currentRoles, statusDone)
	contains(t, stdout, "crm:edit", "seller")
	lacks(t, stdout, "erp:pay")
	stdout, _ = rolemine(t, "explain -user di grants.csv", statusDone)
	contains(t, stdout, "roles that mine finds", "as a member of", "erp:pay, erp:post")
	_, stderr := rolemine(t, "explain -user DI grants.csv", statusBadInput)
	contains(t, stderr, `no user "DI", but there is "di"`)
	rolemine(t, "explain grants.csv", statusBadFlags)
}

func TestStaleAccess(t *testing.T) {
	stdout, _ := rolemine(t, "outliers -top 0", statusDone)
	opening, _, _ := strings.Cut(stdout, "Grants that look")
	contains(t, opening, "look wrong", "look stale", "score")
	_, stale, _ := strings.Cut(stdout, "Grants that look stale")
	for _, g := range company.Today().Leftovers {
		contains(t, stale, g.User+" holds "+g.Permission+" it looks left over from an earlier job")
	}

	enterOffice(t)
	stdout, _ = rolemine(t, "outliers -last-use last-use.csv grants.csv", statusDone)
	contains(t, stdout, "Grants that look stale: 1", "ann holds crm:edit")
	_, stderr := rolemine(t, "outliers -history history.csv grants.csv", statusBadInput)
	contains(t, stderr, "-read history.date-layout")
	const layout = " -read history.date-layout=02/01/2006"
	rolemine(t, "outliers -history history.csv -look-back 900d grants.csv"+layout, statusDone)
}

func TestLimitsOfRMP(t *testing.T) {
	enterOffice(t)
	stdout, _ := rolemine(t, "mine -miner rmp -max-roles-per-user 2 -max-permissions-per-role 2 grants.csv", statusDone)
	contains(t, stdout, "Proven: 3 roles, and none can do with fewer within these limits", "keep every limit")
	_, stderr := rolemine(t, "mine -miner rmp -max-roles-per-user 1 -max-permissions-per-role 2 grants.csv",
		statusBadInput)
	contains(t, stderr, `"ann"`, "-max-roles-per-user 1")
}
