package load_test

import (
	"io"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

const (
	casbinModel = `[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act
`
	casbinPolicy = "p, staff, wiki, read\np, ann, crm, edit\n\n# people\ng, ann, staff\ng, bob, staff\n"
	casbinPeople = "ann=crm:edit|wiki:read bob=wiki:read"
	casbinCut    = "---\n" // stands between the two files of a case
)

func readCasbin(r io.Reader, o *load.Options) (*load.Snapshot, error) {
	model, policy, _ := strings.Cut(string(must(io.ReadAll(r))), casbinCut)
	return load.Casbin(strings.NewReader(model), strings.NewReader(policy), o)
}

func readCasbinPolicy(r io.Reader, o *load.Options) (*load.Snapshot, error) {
	return load.Casbin(strings.NewReader(casbinModel), r, o)
}

// casbinWith returns both files, with each old text replaced by the new one after it.
func casbinWith(changes ...string) string {
	return strings.NewReplacer(changes...).Replace(casbinModel + casbinCut + casbinPolicy)
}

var casbinCases = []dumpCase{
	{"plain", casbinWith(), casbinPeople, "has members"},
	{"terms in another order", casbinWith("&& r.act == p.act", "", "m = ", "m = p.act == r.act && \\\n"), casbinPeople, ""},
	{"a cycle", casbinWith("# people", "g, staff, all\ng, all, staff"), casbinPeople, ""},
	{"a quoted comma", casbinWith("crm", `"c,m"`), "ann=c,m:edit|wiki:read bob=wiki:read", ""},
	{"a denial", casbinWith("p = sub, obj, act", "p = sub, obj, act, eft", "read\n", "read, allow\n",
		"crm, edit", "wiki, read, deny", "allow))", "allow)) && !some(where (p.eft == deny))"), "ann= bob=wiki:read", ""},

	{"domains", casbinWith("_, _", "_, _, _"), "!line 6!domains", ""},
	{"roles of objects", casbinWith("g = _, _", "g = _, _\ng2 = _, _"), "!line 7!g2", ""},
	{"patterns", casbinWith("r.obj == p.obj", "keyMatch(r.obj, p.obj)"), "!line 10!keyMatch", ""},
	{"a superuser", casbinWith("p.act\n", `p.act || r.sub == "root"`+"\n"), "!line 10!literal name", ""},
	{"or", casbinWith("p.obj &&", "p.obj ||"), "!line 10!||", ""},
	{"an untested field", casbinWith(" && r.act == p.act", ""), "!each field", ""},
	{"priorities", casbinWith("some(where (p.eft == allow))", "priority(p.eft) || deny"), "!line 8!effect", ""},
	{"no roles", casbinWith("g = _, _\n", ""), "!does not define g", ""},
	{"a short rule", casbinWith("crm, edit", "crm"), "!line 2!3 fields", ""},
	{"two permissions of one name", casbinWith("wiki, read", "a:b, c", "crm, edit", "a, b:c"), `!"a:b:c"`, ""},
}

func TestCasbin(t *testing.T) { importer(readCasbin).check(t, casbinCases) }
