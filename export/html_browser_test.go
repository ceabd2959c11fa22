package export_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// office returns roles with one of everything that the page shows, and the current roles
// and the directory that go with them.
func office() (*miner.Config, *export.HTMLOptions) {
	in := func(department string) []miner.Condition {
		return []miner.Condition{{Attribute: "department", Value: department}}
	}
	c := &miner.Config{
		Roles: []miner.Role{
			{Name: "Staff", Permissions: []string{"mail"}, Users: []string{"cy", "dee", "Zoë Ørsted"}},
			{
				Name: "Sales", Permissions: []string{"crm", "quote"}, Inherits: []string{"Staff"}, Users: []string{"ann", "bob"},
				Rule: &miner.Rule{All: in("Sales"), Except: []string{"cy"}, Also: []string{"bob"}},
				ID:   "R-7", Labels: map[string]string{"owner": "cy", "purpose": "To sell"},
			},
			{
				Name: "Books", Permissions: []string{"ledger"}, Users: []string{"bob", "dee"},
				Rule: &miner.Rule{All: in("Finance")},
			},
			{Name: "Payments", Permissions: []string{"ledger"}, Denied: []string{"dee"}, ID: "R-9"},
		},
		Exceptions: []miner.Exception{{User: "ann", Permission: "quote", Deny: true}, {User: "ann", Permission: "annual"}},
	}
	for _, site := range []string{"leeds", "lisbon", "toronto"} {
		c.Roles = append(c.Roles, miner.Role{
			Name: site + "-site", Permissions: []string{"door:" + site, "wifi:" + site}, Users: []string{"at." + site},
		})
	}
	current := c.Clone()
	current.Roles[1].Inherits = nil
	current.Roles[2].Name = "Ledger"
	current.Roles[3].Name = "Pay"
	current.Roles[0].Users = append(current.Roles[0].Users, "ann", "bob")
	directory := matrix.Attributes{"Zoë Ørsted": {}, "at.leeds": {}, "at.lisbon": {}, "at.toronto": {}}
	for user, department := range map[string]string{
		"ann": "Sales", "bob": "Finance", "cy": "Sales", "dee": "Finance", "joiner": "Finance",
	} {
		directory[user] = map[string][]string{"department": {department}}
	}
	return c, &export.HTMLOptions{TopDown: &miner.TopDown{Current: current, UserAttributes: directory}}
}

// Chromium is slow to start, so all checks share one.
func TestHTMLInChromium(t *testing.T) {
	b := newBrowser(t)
	for _, check := range []struct {
		name string
		run  func(*testing.T, *browser)
	}{
		{"people and permissions", checkPeople}, {"roles", checkRoles}, {"change", checkChange}, {"search", checkSearch},
		{"lists and history", checkLists}, {"access", checkAccess}, {"print", checkPrint}, {"narrow", checkNarrow},
		{"rounds of review", checkRounds}, {"opening decisions", checkOpening}, {"names stay text", checkNames},
		{"without JavaScript", checkWithoutScript},
	} {
		t.Run(check.name, func(t *testing.T) {
			b.tb = t
			b.faults = nil
			check.run(t, b)
			if b.faults != nil {
				t.Errorf("%.1000q", b.faults)
			}
		})
	}
}

func (b *browser) openOffice() {
	c, o := office()
	b.open(page(b.tb, c, o))
}

func checkPeople(_ *testing.T, b *browser) {
	b.openOffice()
	b.find("ann")
	b.shows(`rows("ann")`, "Sales direct By the rule department=Sales", "Staff inherited Through Sales")
	b.shows(`rows("Permissions held")`, "annual direct grant No role of theirs gives it", "crm By the role Sales",
		"mail By the role Sales, which inherits it from Staff")
	b.shows(`rows("Permissions that are denied")`, "quote withheld By an exception, against the role Sales")
	b.find("dee")
	b.shows(`rows("dee").at(-1)`, "Payments denied Takes away all that it carries, whatever other role gives it")
	b.shows(`rows("Permissions that are denied")`,
		"ledger denied With the role Payments. Otherwise given by the role Books")
	b.click("a", "ledger")
	b.shows(`[texts(".kind + h2 + p"), rows("Holders"), texts(".list th a").at(-2)].flat()`,
		"Held by 1 person", "bob By the role Books", "dee")
	b.find("cy")
	b.shows(`rows("cy").at(-1)`, "Sales left out Meets the rule department=Sales, but is not in the role")
	b.find("joiner")
	b.want(`rows("Drift").map(row => row.startsWith("joiner grant ledger"))`, "[true]")
}

func checkRoles(_ *testing.T, b *browser) {
	b.openOffice()
	b.find("sales")
	for term, want := range map[string]string{
		"Assigned": "By the rule department=Sales", "ID": "R-7", "Labels": "owner: cy purpose: To sell",
		"Own permissions 2": "crm quote", "Inherited permissions 1": "From Staff mail", "Members 2": "ann bob",
		"Gaps 1": "ann lacks quote", "Leftovers 1": "bob", "Left out 1": "cy", "Widened by 1": "mail",
		"Evidence": "Its members hold all its 2 own permissions but for 1 gap in 4 grants. The rule selects 2 people " +
			"and fits 33%: 1 member does not meet it, and 1 who meets it is not assigned.",
	} {
		b.shows(fmt.Sprintf(`fact(%q).slice(0, %d)`, term, len(want)), want)
	}
	b.click("dd a", "Staff")
	b.shows(`fact("Assigned").slice(0, 8), fact("Members through seniors 2")`,
		"By hand.", "Through Sales ann bob")
	b.find("leeds-site")
	b.want(`rows("1 template").map(row => /door:{\w+} .*leeds-site lisbon-site toronto-site/.test(row))`, "[true]")
	b.click("nav a", "Overview")
	b.shows(`texts(".agenda a").slice(0, 6)`, "2 roles", "1 leftover", "1 stray", "1 gap", "1 denied role", "1 omission")
	b.tabTo(`svg [data-role="1"]`)
	b.want(`all("svg a.lit").map(a => a.dataset.role)`, `["0","1"]`)
	b.press("Enter")
	b.shows(`read(document.activeElement)`, "Sales widened")
}

func checkChange(_ *testing.T, b *browser) {
	b.openOffice()
	b.click("nav a", "Change")
	b.shows(`fact("Kept 4").slice(0, 41), fact("Renamed 1"), fact("New 1")`,
		"Staff leeds-site lisbon-site toronto-site", "Payments was Pay", "Books")
	b.shows(`...rows("1 widened role"), ...rows("1 removed role")`, "Sales mail", "Ledger Books for 1 member")
	b.shows(`rows("Steps for roles").find(row => row.startsWith("Staff"))`, "Staff kept Unassign ann bob")
	b.click("th a", "Ledger")
	b.click("dd a", "Books")
	b.shows(`fact("Helps to replace 1"), fact("Nearest current role")`, "Ledger", "Ledger 100% alike in permissions")
}

func checkSearch(_ *testing.T, b *browser) {
	b.open(page(b.tb, &miner.Config{Roles: []miner.Role{
		{Name: "Team 89", Permissions: []string{"189", "89"}, Users: []string{"1890", "890", "89", "Zoë Ørsted"}},
	}}, nil))
	b.tabTo("#search")
	b.write("89")
	b.shows(`all("tbody tr").map(row => read(row.cells[0]) + ": " + read(row.cells[1]))`,
		"89: person", "89: permission", "890: person", "Team 89: role", "189: permission", "1890: person")
	b.press("Enter")
	b.shows(`...texts(".kind"), read(document.activeElement)`, "PERSON", "89")
	b.find("ORSTED zoe")
	b.shows(`read(document.activeElement)`, "Zoë Ørsted")
	b.find("nobody")
	b.shows(`texts("h2")`, "Nothing matches “nobody”")
}

func checkLists(t *testing.T, b *browser) {
	// The first of each of many teams holds a permission of the next.
	c := &miner.Config{}
	const teams = 70
	for team := range teams {
		role := miner.Role{Name: fmt.Sprint("Team ", team)}
		for i := range 12 {
			role.Users = append(role.Users, fmt.Sprintf("u%d-%d", i, team))
			role.Permissions = append(role.Permissions, fmt.Sprintf("p%d-%d", i, team))
		}
		c.Roles = append(c.Roles, role)
		stray := miner.Exception{User: role.Users[0], Permission: fmt.Sprint("p0-", (team+1)%teams)}
		c.Exceptions = append(c.Exceptions, stray)
	}
	b.open(page(t, c, nil))
	b.click("nav a", "Outliers")
	b.want(`rows("Outliers")[0].includes("this user")`, "true")
	b.want(`texts(".note").some(note => note.includes("not a probability"))`, "true")
	b.click("button", "Show all 70 outliers")
	b.want(`[rows("Outliers").length, document.activeElement.closest("tr").sectionRowIndex]`, "[70,50]")
	scrolled := b.eval("scrollY")
	b.press("Enter")
	b.want(`[texts(".kind"), scrollY]`, `[["PERSON"],0]`)
	b.eval("history.back()")
	b.want(`[rows("Outliers").length, document.activeElement.closest("tr")?.sectionRowIndex, scrollY]`,
		"[70,50,"+scrolled+"]")
	b.click(".tools input", "")
	b.write("U0-69")
	b.shows(`texts("output, .rows tbody th")`, "1 of 70 outliers matches", "u0-69")
}

// checkAccess holds the script's reading of the roles to the library's.
func checkAccess(t *testing.T, b *browser) {
	rng := rand.New(rand.NewPCG(19, 1))
	for range 3 {
		c := configtest.Random(rng, 12, configtest.PlainNames(12))
		want := []string{}
		for grant := range must(c.Grants()).All() {
			want = append(want, grant.User+" "+grant.Permission)
		}
		slices.Sort(want)
		b.open(page(t, c, nil))
		const visit = `(tab, title, pair) => {
			all("nav a").find(a => read(a) === tab).click();
			return all("tbody th a").flatMap(a => {
				const name = a.textContent;
				document.body.append(a);
				a.click();
				a.remove();
				return rows(title).map(row => pair(name, row.split(" ")[0]));
			}).sort();
		}`
		b.shows(`(`+visit+`)("People", "Permissions held", (user, permission) => user + " " + permission)`, want...)
		b.shows(`(`+visit+`)("Permissions", "Holders", (permission, user) => user + " " + permission)`, want...)
	}
}

func checkPrint(t *testing.T, b *browser) {
	b.openOffice()
	whole := b.print()
	b.find("ann")
	one := b.print()
	for _, want := range []string{
		"Nobody’s access changes", "Inherited permissions 1 mail", "Members through seniors 2 ann · bob", "1 widened role",
	} {
		if !strings.Contains(whole, want) || strings.Contains(one, want) {
			t.Errorf("%q should be in the whole report alone:\n%s\n%s", want, whole, one)
		}
	}
	if !strings.Contains(one, "which inherits it from Staff") || strings.Contains(whole, "Filter") {
		t.Errorf("a person prints as %q, or the report has controls", one)
	}
	b.shows(`texts(".kind")`, "PERSON")
}

// brokenWords is an expression for the words that are cut off, overlap the next cell, or
// run over two lines although they would fit on one.
const brokenWords = `all("body *:not(thead *, svg *, script)").flatMap(e => [...e.childNodes]).flatMap(node =>
	[...(node.data ?? "").matchAll(/(?<![\p{L}\p{N}])[\p{L}\p{N}]{1,20}(?![\p{L}\p{N}])/gu)].filter(word => {
		const range = new Range();
		range.setStart(node, word.index);
		range.setEnd(node, word.index + word[0].length);
		const {left, right} = range.getBoundingClientRect();
		const room = node.parentNode.closest("th, td, section, body").getBoundingClientRect();
		const lines = new Set([...range.getClientRects()].map(r => r.top)).size;
		return lines > 1 || left < room.left - 1 || right > room.right + 1;
	}).map(word => word[0])).concat(document.documentElement.scrollWidth > innerWidth ? ["the page"] : [])`

func checkNarrow(t *testing.T, b *browser) {
	c, o := office()
	long := "CN=Regional-Payables-Approvers,OU=Groups,OU=Finance,DC=example,DC=com"
	c.Roles[1].Permissions = append(c.Roles[1].Permissions, long)
	c.Roles[0].Users = append(c.Roles[0].Users, long)
	c.Exceptions = append(c.Exceptions, miner.Exception{User: long, Permission: "crm"})
	b.open(page(t, c, o))
	for _, width := range []int{390, 1280} {
		b.resize(width)
		for _, view := range []string{
			"roles", "people", "permissions", "exceptions", "outliers", "change", "upkeep", "decisions", "role-1", "person-0",
			"permission-0", "removed-0", "search?q=a", "overview",
		} {
			b.eval(fmt.Sprintf(`location.hash = %q`, view))
			b.want(fmt.Sprintf(`[location.hash, history.state !== null, %s]`, brokenWords), `["#`+view+`",true,[]]`)
		}
		b.want(`all(".verdict, nav a").every(e => e.getBoundingClientRect().bottom < innerHeight)`, "true")
	}
}

func checkNames(t *testing.T, b *browser) {
	names := append(configtest.AwkwardNames(), strings.Repeat("W", 300), "__proto__", "</noscript>")
	var awkward miner.Config
	var labels []string
	for i, name := range names {
		role := miner.Role{
			Name: name, Users: []string{name}, Permissions: []string{name}, ID: name, Labels: map[string]string{name: name},
			Rule: &miner.Rule{All: []miner.Condition{{Attribute: name, Value: name}}, Also: []string{name}},
		}
		if i%4 > 0 {
			role.Inherits = names[:1]
		}
		awkward.Roles = append(awkward.Roles, role)
		labels = append(labels, phrase.Label(name))
	}
	b.open(page(t, &awkward, against(company())))
	for _, tab := range []string{"Roles", "Permissions"} {
		b.click("nav a", tab)
		b.click("button", "Show all")
		var got []string
		must(0, json.Unmarshal([]byte(b.eval(`all("tbody th a").map(e => e.textContent)`)), &got))
		for _, label := range labels {
			if !slices.Contains(got, label) {
				t.Errorf("%s lacks %s", tab, label)
			}
		}
	}
	const typed = `</script><img src=x onerror=alert(1)>"\`
	b.find("<script>")
	b.click("th a", "<script>")
	b.click(".decide input", "")
	b.write(typed)
	b.press("Tab")
	b.write("=1+1")
	b.click("nav a", "Decisions")
	b.click("button", "Accept all")
	b.want(`[document.scripts.length, document.images.length]`, "[2,2]")
	want := must(awkward.Rename("<script>", typed))
	want.Roles[0].Labels["owner"] = "=1+1"
	text, d := b.save()
	got := string(must(json.Marshal(d.Accepted)))
	if got != string(must(json.Marshal(want))) || strings.Contains(text, "<") {
		t.Errorf("the roles came back as %s", got)
	}

	b.open(page(t, &miner.Config{Roles: []miner.Role{{Name: "a", Users: []string{"\xff"}}}}, nil))
	b.click("nav a", "Decisions")
	b.shows(`texts("#view p")`, `No file can be saved for these roles: user "\xff" is not valid UTF-8.`)
	b.open(page(t, &miner.Config{}, nil))
	b.eval(`all("nav a").forEach(a => a.click())`)
	b.shows(`texts("header p")`, "Nobody holds a permission.")
}

func checkWithoutScript(_ *testing.T, b *browser) {
	b.call(nil, "Emulation.setScriptExecutionDisabled", `{"value": true}`)
	defer b.call(nil, "Emulation.setScriptExecutionDisabled", `{"value": false}`)
	b.openOffice()
	b.shows(`fact("ann is denied"), fact("Denied to"), texts("nav a").join(" ")`,
		"quote", "dee", "Overview Roles Exceptions Outliers Change")
	b.want(`[all("article").length, all("input").length]`, "[7,0]")
	b.want(`all("a").filter(a => !document.querySelector(a.getAttribute("href")))`, "[]")
}
