package draft

import (
	"fmt"
	"strings"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestRuleNames(t *testing.T) {
	for text, want := range map[string]string{
		"":                                        "Everyone",
		"site=Lisbon":                             "Site Lisbon",
		"department=Sales":                        "Sales department",
		"team=Red Team":                           "Red Team",
		"title=Manager,department=Sales":          "Sales managers",
		"isManager=true,department=IT":            "IT managers",
		"jobTitle=HR Analyst":                     "HR analysts",
		"employment=Contractor,site=Oslo":         "Contractors, site Oslo",
		"department=Sales,title=Senior":           "Sales department, title Senior",
		"department=d07,title=t2":                 "Department d07, title t2",
		"on_call=no":                              "Not on call",
		"status=Active":                           "Status Active",
		"manager=Baker":                           "Manager Baker",
		"cost_centre=4711,department=Buchhaltung": "Buchhaltung department, cost centre 4711",
	} {
		var rule miner.Rule
		for term := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
			attribute, value, _ := strings.Cut(term, "=")
			rule.All = append(rule.All, miner.Condition{Attribute: attribute, Value: value})
		}
		if got := RuleName(&rule); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

// Each case lists the permissions of some roles, which have one member each.
func TestOrdinaryNamesSayWhatSetsARoleApart(t *testing.T) {
	for _, want := range []map[string]string{
		{"crm/leads:read crm/leads:write": "crm/leads", "mail": "mail"},
		{"drive:launch chat:launch tracker:launch": "launch", "git:push build:run": "build and git"},
		{"crm:read crm:edit crm:call": "crm", "crm:read crm:export": "crm with crm:export", "mail": "mail"},
		{"crm:admin crm:purge": "crm (admin and purge)", "crm:list crm:read": "crm (list and read)", "a b c": "a, b and c"},
		{"11 12 13 14": "Permissions 11, 12 and more", "a b c": "a, b and c"},
		{"public.own_pay:select public.own_leave:insert": "own_leave and own_pay", "public.stock:update": "public.stock:update"},
		{"CN=Pay,DC=x CN=Ledger,DC=x": "Ledger and Pay"},
	} {
		grants := map[string][]string{}
		for permissions := range want {
			grants[permissions] = strings.Fields(permissions)
		}
		for _, role := range rolePerUser(t, grants) {
			if role.Name != want[role.Users[0]] {
				t.Errorf("%s: got %q, want %q", role.Users[0], role.Name, want[role.Users[0]])
			}
		}
	}
}

func TestAStemThatManyPermissionsHaveIsNoName(t *testing.T) {
	want := map[string]string{
		"org/api:write org/utils:write":                              "org (write on api and utils)",
		"org/bom:admin org/toc:write":                                "org (bom and toc)",
		"org/win-tools:admin org/win-samples:write org/sig-win:read": "win",
		"org/porch:admin lab:use":                                    "lab and porch",
	}
	grants := map[string][]string{"other": {"mail", "wiki", "chat", "vpn"}}
	for i := range 30 {
		grants["other"] = append(grants["other"], fmt.Sprintf("org/r%d:write", i), fmt.Sprintf("org/r%d:admin", i))
	}
	for permissions := range want {
		grants[permissions] = strings.Fields(permissions)
	}
	for _, role := range rolePerUser(t, grants) {
		if name, isChecked := want[role.Users[0]]; isChecked && role.Name != name {
			t.Errorf("%s: got %q, want %q", role.Users[0], role.Name, name)
		}
	}
}

func rolePerUser(t *testing.T, grants map[string][]string) []miner.Role {
	t.Helper()
	m, err := reduced.New(t.Context(), matrix.FromMap(grants))
	if err != nil {
		t.Fatal(err)
	}
	var roles []Role
	for row, columns := range m.Rows {
		roles = append(roles, Role{Columns: columns, Rows: []int32{int32(row)}})
	}
	c, err := Config(t.Context(), m, nil, roles)
	if err != nil {
		t.Fatal(err)
	}
	return c.Roles
}

func TestANameMadeForOneRuleFitsNoOther(t *testing.T) {
	site := func(value string) *miner.Rule {
		return &miner.Rule{All: []miner.Condition{{Attribute: "site", Value: value}}}
	}
	fits := RuleCheck(&miner.TopDown{Current: &miner.Config{Roles: []miner.Role{{Name: "Site Oslo", Rule: site("Oslo")}}}})
	if !fits("Site Oslo", site("Oslo")) || fits("Site Oslo", site("Rome")) || fits("Everyone", site("Rome")) {
		t.Error("a made-up name goes with its own rule, and with no other")
	}
}

func TestNamesShowTheStrongestPermission(t *testing.T) {
	m, err := reduced.New(t.Context(), matrix.FromMap(map[string][]string{"ann": {"bom:admin", "bom:read", "bom:write"}}))
	if err != nil {
		t.Fatal(err)
	}
	td := &miner.TopDown{Implies: matrix.Levels(m.PermissionNames, ":", "read", "write", "admin")}
	c, err := Config(t.Context(), m, td, []Role{{Columns: []int32{0}, Rows: []int32{0}}})
	if err != nil || c.Roles[0].Name != "bom:admin" {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestANameDoesNotRestOnChance(t *testing.T) {
	people := matrix.Attributes{}
	var names []string
	for i := range 40 {
		names = append(names, fmt.Sprint("u", i))
		people[names[i]] = map[string][]string{"title": {[]string{"Analyst", "Clerk"}[i/20]}}
	}
	analysts := []int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
	traits := newTraits(people, names)
	if got := traits.shared(analysts[:4], 4, 2); len(got) > 0 {
		t.Errorf("four people are named for %v, which half of all have", got)
	}
	if got := traits.shared(analysts, 10, 2); len(got) != 1 {
		t.Errorf("ten analysts are named for %v", got)
	}
}
