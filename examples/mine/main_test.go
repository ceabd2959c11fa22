package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/cli"
	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// office has a file of each kind.
var office = map[string]string{
	"grants.csv": "user,permission\n" +
		"ann,mail:use\nann,crm:read\nann,crm:edit\nbob,mail:use\nbob,crm:read\nbob,crm:edit\ncy,mail:use\ncy,crm:read\ncy,crm:edit\n" +
		"di,mail:use\ndi,erp:post\ndi,erp:pay\ned,mail:use\ned,erp:post\ned,erp:pay\nflo,mail:use\nflo,erp:post\nflo,erp:pay\n",
	"people.csv":    "user,department\nann,Sales\nbob,Sales\ncy,Sales\ndi,Finance\ned,Finance\nflo,Finance\ngus,Sales\n",
	"usage.csv":     "user,permission,count\nann,mail:use,9\nann,crm:read,4\nann,crm:edit,2\nbob,mail:use,7\nbob,erp:pay,1\n",
	"members.csv":   "user,role\nann,seller\nbob,seller\ncy,seller\ndi,clerk\ned,clerk\nflo,clerk\n",
	"carried.csv":   "role,permission\nstaff,mail:use\nseller,crm:read\nseller,crm:edit\nclerk,erp:post\nclerk,erp:pay\n",
	"inherits.csv":  "role,inherits_from\nseller,staff\nclerk,staff\n",
	"conflicts.csv": "erp:post,erp:pay\n",
	"strangers.csv": "user,department\nANN@corp,Sales\n",
	"odd.csv":       "alpha;beta;gamma\nann;mail:use;3\n",
	"cases.csv":     "user,permission\nann,mail\nAnn,wiki\n",
	"empty.csv":     "",
	"binary.csv":    "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x03\x00\x3e\x00\x01",
}

const currentRoles = " -members members.csv -role-permissions carried.csv -inherits inherits.csv"

// enterOffice makes a new folder with those files the working one.
func enterOffice(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range office {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// command runs a command line of plain words, and checks its exit status.
func command(t *testing.T, line, stdin string, status int) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if got := cli.Mine(t.Context(), strings.Fields(line), strings.NewReader(stdin), &out, &errs); got != status {
		t.Fatalf("mine %s: exit status %d, want %d\n%s", line, got, status, &errs)
	}
	if status != 0 && out.Len() > 0 {
		t.Errorf("mine %s fails, and yet prints:\n%s", line, &out)
	}
	return out.String(), errs.String()
}

// contains ignores how much space stands between words.
func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("no %q in:\n%s", want, text)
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

func TestSummaryFitsAScreen(t *testing.T) {
	stdout, stderr := command(t, "", "", 0)
	contains(t, stdout, "300 users", "no roles current mined", "complexity (WSC)", "access is unchanged", "Largest roles")
	lines := strings.Split(stdout, "\n")
	if len(lines) > 24 || stderr != "" {
		t.Errorf("%d lines, and on standard error %q", len(lines), stderr)
	}
	for _, line := range lines {
		if utf8.RuneCountInString(line) > 80 {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestEveryMinerKeepsTheAccess(t *testing.T) {
	enterOffice(t)
	upa, err := load.Grants(strings.NewReader(office["grants.csv"]), nil)
	if err != nil {
		t.Fatal(err)
	}
	miners := strings.Fields("fca attribute partition rmp ermp mac ddm ddre hierarchical optimal greedy alternating")
	for _, name := range append(miners, "partition -inner attribute", "ermp -no-deny", "rmp -objective errors -max-roles 1", "ddre -alpha 1") {
		line := "-attributes people.csv -usage usage.csv" + currentRoles + " grants.csv -miner " + name
		stdout, _ := command(t, line+" -format json", "", 0)
		if err := configOf(t, stdout).Verify(upa); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		stdout, _ = command(t, line, "", 0)
		contains(t, stdout, "6 users, 5 permissions, 18 grants", "Verified")
	}
}

func TestFormats(t *testing.T) {
	enterOffice(t)
	json, _ := command(t, "-format json -", office["grants.csv"], 0)
	csv, _ := command(t, "-format csv grants.csv", "", 0)
	if diff := cmp.Diff(configOf(t, json), configOf(t, csv)); diff != "" {
		t.Errorf("JSON and CSV differ:\n%s", diff)
	}
	for name, want := range map[string]string{"roles.json": json, "roles.CSV": csv, "roles.dot": "digraph", "roles.html": "Roles for grants.csv", "roles.txt": "Verified"} {
		stdout, _ := command(t, "grants.csv -o "+name, "", 0)
		if content, err := os.ReadFile(name); err != nil || stdout != "" || !bytes.Contains(content, []byte(want)) {
			t.Errorf("%s: %v; it has %.200q, and standard output %q", name, err, content, stdout)
		}
	}
	command(t, "-current roles.json -o roles.json grants.csv", "", 0)

	stdout, _ := command(t, "-format casbin grants.csv", "", 0)
	contains(t, stdout, "# model.conf", "[matchers]", "# policy.csv")
	command(t, "-format casbin -o policy grants.csv", "", 0)
	model, modelErr := os.ReadFile(filepath.Join("policy", "model.conf"))
	policy, policyErr := os.ReadFile(filepath.Join("policy", "policy.csv"))
	written, err := load.Casbin(bytes.NewReader(model), bytes.NewReader(policy), nil)
	if err := errors.Join(modelErr, policyErr, err); err != nil {
		t.Fatal(err)
	}
	if err := configOf(t, json).Verify(written.UPA); err != nil {
		t.Errorf("the Casbin policy gives other access: %v", err)
	}
}

func TestReports(t *testing.T) {
	enterOffice(t)
	for line, wanted := range map[string][]string{
		"-miner rmp grants.csv":                              {"2 roles, and none can do with fewer"},
		"-miner attribute -attributes people.csv grants.csv": {"Finance department 3", "No rule selects the 1 user"},
		"-assess grants.csv":                                 {"similarity 0.520", "With -attributes"},
		"-assess":                                            {"relevance title users", "application permissions"},
		"-miner ddre -sweep":                                 {"0.00 25 0.000", "1.00"},
		"-miner mac -attribute department -sweep -attributes people.csv grants.csv":              {"the knee"},
		"-unused -usage usage.csv grants.csv":                                                    {"still give: 2 user permission bob crm:edit", "not held: 1"},
		"-conflicts conflicts.csv grants.csv":                                                    {"keep every limit", "3 users hold a whole conflict", "di erp:pay, erp:post"},
		"-compare -plan -explain di -change-cost inf grants.csv" + currentRoles:                  {"seller seller 100%", "mined ones Nothing changes", "di holds mail:use"},
		"-only-users department=Sales -attributes people.csv -compare grants.csv" + currentRoles: {"3 users, 3 permissions", "roles 0 2", "Nothing changes"},
		"-only-permissions application=crm -only-permissions application=mail grants.csv":        {"6 users, 3 permissions, 12 grants"},
		"-user-column alpha -permission-columns beta -ignore-columns gamma odd.csv":              {"1 user, 1 permission"},
		"-case fold cases.csv": {"1 user, 2 permissions"},
		"-case keep cases.csv": {"2 users"},
		"-unused -usage odd.csv -read usage.user-column=#1 -read usage.permission-columns=beta -read usage.count-column=gamma grants.csv": {"not cover: 17"},
		"-h": {"Usage", "alternating", "-max-depth N", "-read INPUT.FLAG=VALUE"},
	} {
		stdout, _ := command(t, line, "", 0)
		contains(t, stdout, wanted...)
	}
}

func TestFindsTheCompanysMistakes(t *testing.T) {
	stdout, _ := command(t, "-assess -outliers", "", 0)
	for _, m := range company.Mistakes {
		if m.Extra != "" {
			contains(t, stdout, "holds "+m.Extra)
		} else {
			contains(t, stdout, "lacks "+m.Lacks)
		}
	}
}

func TestLimitsReachTheMiner(t *testing.T) {
	stdout, _ := command(t, "-format json -effort 0.1 -max-roles 12 -max-roles-per-user 2 -max-permissions-per-role 18 -max-depth 2 "+
		"-min-users-per-role 5 -exclude git:push -keep IT_MANAGER", "", 0)
	_, td := company.AsFound()
	current := td.Current.Roles
	compliance, err := review.CheckLimits(configOf(t, stdout), miner.Limits{
		MaxRoles: 12, MaxRolesPerUser: 2, MaxPermissionsPerRole: 18, MaxDepth: 2, MinUsersPerRole: 5,
		Exclude: []string{"git:push"}, Keep: current[len(current)-1:],
	})
	if err != nil || len(compliance.Violations) > 0 {
		t.Errorf("%v, %v", compliance, err)
	}
}

func TestNotes(t *testing.T) {
	enterOffice(t)
	for line, want := range map[string]string{
		"grants.csv":                           `grants.csv: column "user" holds the user (-user-column)`,
		"-usage usage.csv grants.csv":          "erp:pay by bob; this grants nothing",
		"-attributes strangers.csv grants.csv": "it has ANN@corp, and they have ann",
		"-time-limit 1ns":                      "the time limit ran out",
		"-members members.csv -role-permissions carried.csv grants.csv": "out of step",
	} {
		_, stderr := command(t, line, "", 0)
		contains(t, stderr, want)
		if _, stderr := command(t, "-quiet "+line, "", 0); stderr != "" {
			t.Errorf("-quiet prints %q", stderr)
		}
	}
	_, stderr := command(t, "-day 2030-01-01 -", "user,permission,valid to\nann,mail,2031-01-01\n"+strings.Repeat("bob,mail,2020-01-01\n", 30), 0)
	contains(t, stderr, "standard input: line 3", "30 lines skipped in all")
}

func TestFailures(t *testing.T) {
	enterOffice(t)
	for status, lines := range map[int]map[string]string{
		1: {
			"absent.csv":                        "absent.csv",
			"empty.csv":                         "empty.csv",
			"binary.csv":                        "binary.csv",
			".":                                 "mine: .",
			"odd.csv":                           "-user-column",
			"cases.csv":                         "set -case to fold if they are one, or to keep",
			"-usage odd.csv grants.csv":         "-read usage.user-column",
			"-miner attribute grants.csv":       "see -attributes",
			"-miner ddre grants.csv":            "see -usage",
			"-miner optimal":                    "-miner fca takes any size",
			"-only-users department=sales":      "only Engineering, Finance",
			"-only-users dept=Sales":            "only department, employment",
			"-keep NOBODY":                      `no current role "NOBODY"`,
			"-keep IT_MANAGER -exclude vpn:use": "IT_MANAGER",
			"-explain zed grants.csv":           `no user "zed"`,
			"-o nowhere/roles.json":             "no folder",
			"-o grants.csv grants.csv":          "also an input",
			"-o people.csv -format casbin":      "needs a folder",
			"-min-users-per-role 7 -max-depth 2 grants.csv":                        "because of -min-users-per-role:",
			"-min-users-per-role 4 -exclude mail:use -weights direct=9 grants.csv": "-exclude together with -min-users-per-role",
			"-miner attribute -attributes strangers.csv grants.csv":                "see -attributes",
			"-members members.csv -role-permissions odd.csv grants.csv":            "odd.csv",
		},
		2: {
			"-colour":                         "-colour",
			"-miner best":                     "one of fca, attribute",
			"-format pdf":                     "one of text, json",
			"-effort NaN":                     "must be a number",
			"-max-roles -1":                   "not negative",
			"-weights roles=2":                `"roles" is no weight`,
			"-time-limit 30":                  "such as 30s",
			"-miner mac -max-depth 1":         "not for -miner mac, but for fca, attribute",
			"-miner rmp -objective errors":    "budget",
			"-miner rmp -max-roles 3":         "needs -objective errors",
			"-miner ddre -alpha 2":            "between 0 and 1",
			"-miner mac -lambda 1":            "needs -attribute",
			"-compare grants.csv":             "needs the current roles",
			"-usage usage.csv":                "needs a FILE",
			"-members members.csv grants.csv": "-role-permissions",
			"-format json -outliers":          "part of the text format",
			"-assess -plan":                   "gives no roles",
			"-read usage.colour=red":          "colour",
			"-usage - -":                      "only one file can be standard input",
			"grants.csv people.csv":           "one grants file already",
		},
	} {
		for line, want := range lines {
			_, stderr := command(t, "-quiet "+line, "", status)
			contains(t, stderr, want)
		}
	}
}

func TestNamesCannotControlTheTerminal(t *testing.T) {
	var grants strings.Builder
	for _, user := range []string{"a\u202e", "b", "c"} {
		grants.WriteString(user + ",x\u202ey\n" + user + ",100%s\n" + user + ",z\n")
	}
	stdout, stderr := command(t, "-outliers -explain b -", "user,permission\n"+grants.String(), 0)
	if strings.Contains(stdout+stderr, "\u202e") || strings.Contains(stdout, "%!") {
		t.Errorf("got %q", stdout+stderr)
	}
}

func TestPublicData(t *testing.T) {
	dataset.Slow(t)
	sets := map[string]string{}
	for _, name := range dataset.HP() {
		sets[name] = dataset.Path(t, "hp/"+name+".txt")
	}
	teams := dataset.Path(t, "kubernetes-teams/grants.csv")
	t.Chdir(filepath.Dir(teams))
	stdout, _ := command(t, "-effort 0.1 -compare -attributes users.csv -members team_members.csv -role-permissions team_permissions.csv -inherits team_inherits.csv grants.csv", "", 0)
	contains(t, stdout, "2,765 grants", "5,067", "Nobody gains or loses")
	for name, path := range sets {
		t.Chdir(filepath.Dir(path))
		stdout, _ := command(t, "-effort 0.01 "+filepath.Base(path), "", 0)
		contains(t, stdout, "Roles for "+name, "Verified")
	}
}
