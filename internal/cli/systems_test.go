package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/load"
	"example.com/rolemine/miner"
)

// dumps have the same three people, each in the groups crm and wiki.
var dumps = map[string]string{
	"directory.ldif": "dn: uid=ann,dc=x\nobjectClass: inetOrgPerson\nuid: ann\ntitle: Seller\n\n" +
		"dn: uid=bob,dc=x\nobjectClass: inetOrgPerson\nuid: bob\ntitle: Seller\n\n" +
		"dn: uid=cy,dc=x\nobjectClass: inetOrgPerson\nuid: cy\ntitle: Seller\n\n" +
		"dn: cn=crm,dc=x\nobjectClass: groupOfNames\ncn: crm\n" + ldifMembers +
		"dn: cn=wiki,dc=x\nobjectClass: groupOfNames\ncn: wiki\n" + ldifMembers,
	"users1.json": scimPage(3, 1, scimUser("ann")+","+scimUser("bob")),
	"users2.json": scimPage(3, 3, scimUser("cy")),
	"groups.json": scimPage(2, 1, scimGroup("crm")+","+scimGroup("wiki")),
}

const ldifMembers = "member: uid=ann,dc=x\nmember: uid=bob,dc=x\nmember: uid=cy,dc=x\n\n"

func scimPage(total, start int, resources string) string {
	return fmt.Sprintf(`{"schemas":["urn:ietf:params:scim:api:messages:2.0:ListResponse"],`+
		`"totalResults":%d,"startIndex":%d,"Resources":[%s]}`, total, start, resources)
}

func scimUser(name string) string {
	return fmt.Sprintf(`{"schemas":["urn:ietf:params:scim:schemas:core:2.0:User"],"id":%q,"userName":%[1]q}`, name)
}

func scimGroup(name string) string {
	return fmt.Sprintf(`{"schemas":["urn:ietf:params:scim:schemas:core:2.0:Group"],"id":%q,"displayName":%[1]q,`+
		`"members":[{"value":"ann"},{"value":"bob"},{"value":"cy"}]}`, name)
}

func enterWithDumps(t *testing.T) {
	t.Helper()
	enterOffice(t)
	for name, content := range dumps {
		writeFile(t, name, content)
	}
}

func TestFromDumpToMigration(t *testing.T) {
	enterWithDumps(t)
	for _, system := range []struct{ dump, flags, ending, adds, removes string }{
		{"directory.ldif", "-format ldif -base ou=roles,dc=x", ".ldif", "changetype: add", "delete: member"},
		{"groups.json users2.json users1.json", "-format scim", ".json", `"POST"`, `"remove"`},
	} {
		stdout, _ := rolemine(t, "inspect "+system.dump, statusDone)
		contains(t, stdout, "3 users, 2 permissions, 6 grants")
		rolemine(t, "mine -o roles.json "+system.dump, statusDone)
		export := "export " + system.flags + " roles.json " + system.dump
		rolemine(t, export+" -o steps", statusDone)
		add, _ := rolemine(t, export+" -step add", statusDone)
		remove, _ := rolemine(t, export+" -step remove", statusDone)
		if add != contentOf(t, "steps/1-add"+system.ending) || remove != contentOf(t, "steps/2-remove"+system.ending) {
			t.Errorf("%s: -step and the folder differ", system.flags)
		}
		contains(t, add, system.adds)
		contains(t, remove, system.removes)
		lacks(t, add, system.removes)
	}
	stdout, _ := rolemine(t, "mine -only-users title=Seller directory.ldif", statusDone)
	contains(t, stdout, "3 users")
}

func TestCasbinGoesOutAndComesBack(t *testing.T) {
	enterOffice(t)
	rolemine(t, "mine -o roles.json grants.csv", statusDone)
	rolemine(t, "export -format casbin -o casbin roles.json grants.csv", statusDone)
	stdout, _ := rolemine(t, "mine -compare casbin/policy.csv casbin/model.conf", statusDone)
	contains(t, stdout, "6 users, 5 permissions, 18 grants", "Kept the", "Nothing changes")
	_, stderr := rolemine(t, "mine casbin/policy.csv", statusBadInput)
	contains(t, stderr, "give both")
	_, stderr = rolemine(t, "export -format casbin -o casbin roles.json casbin/model.conf casbin/policy.csv", statusBadInput)
	contains(t, stderr, "is also an input")
}

func TestExport(t *testing.T) {
	enterOffice(t)
	for format, files := range map[string]string{"opa": "policy.rego data.json", "cedar": "policies.cedar entities.json"} {
		rolemine(t, "export -o out -format "+format, statusDone)
		names := strings.Fields(files)
		if contentOf(t, "out/"+names[0]) == "" || !json.Valid([]byte(contentOf(t, "out/"+names[1]))) {
			t.Errorf("%s: its files are not %s", format, files)
		}
	}

	today := company.Today()
	stdout, _ := rolemine(t, "export -format json -no-deny -no-exceptions -flat -safe-names 16", statusDone)
	c := configOf(t, stdout)
	unsafe := func(r miner.Role) bool { return len(r.Name) > 16 || strings.Contains(r.Name, " ") }
	if err := c.Verify(today.UPA); err != nil || c.Exceptions != nil || slices.ContainsFunc(c.Roles, unsafe) {
		t.Errorf("%v, with %d exceptions", err, len(c.Exceptions))
	}
	stdout, stderr := rolemine(t, "export -format json -close-gaps", statusDone)
	contains(t, stderr, "gains scanner:use", "gains tracker:edit")
	lacks(t, stdout, `"deny"`)

	rolemine(t, "mine -o roles.csv grants.csv", statusDone)
	rolemine(t, "export -o report.html -attributes people.csv roles.csv", statusDone)
	contains(t, contentOf(t, "report.html"), "Roles for roles.csv")
}

func TestExportRefuses(t *testing.T) {
	enterWithDumps(t)
	rolemine(t, "mine -o roles.json grants.csv", statusDone)
	rolemine(t, "mine -o company.json", statusDone)
	for status, lines := range map[int]map[string]string{
		statusBadInput: {
			"-format opa -o out roles.json directory.ldif":                       "do not give the access in directory.ldif",
			"-format postgres -o out roles.json grants.csv":                      "grants.csv is no dump",
			"-format postgres -o out roles.json directory.ldif":                  "LDAP",
			"-format ldif -base dc=x -o out company.json directory.ldif":         "use -no-deny, or -close-gaps",
			"-format ldif -base dc=x -o out roles.json directory.ldif":           `"ann"`,
			"-format ldif -base dc=x -step add -o roles.json roles.json odd.csv": "is also an input",
			"-format scim -o out roles.json users1.json groups.json":             "page",
		},
		statusBadFlags: {
			"-o roles.txt roles.json":                       "with -format",
			"-format postgres roles.json":                   "the system's dump",
			"-format scim roles.json groups.json":           "two steps",
			"-format ldif -o out roles.json directory.ldif": "needs -base",
			"-format opa -step add roles.json":              "-step is not for",
			"-format opa roles.json grants.csv people.csv":  "cannot be read together",
		},
	} {
		for line, want := range lines {
			_, stderr := rolemine(t, "export "+line, status)
			contains(t, stderr, want)
		}
	}
	if _, err := os.Stat("out"); err == nil {
		t.Error("a refusal has written something")
	}
}

func TestQuery(t *testing.T) {
	stdout, _ := rolemine(t, "query", statusDone)
	contains(t, stdout, squeezed(load.PostgreSQLQuery()))
}
