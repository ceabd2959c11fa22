package load_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
)

// A fact is one row of an export.
type fact struct {
	user, object, level string
	inForce             bool
}

// An invention is random facts, and a table that spells them.
type invention struct {
	rng     *rand.Rand
	facts   []fact
	columns [][]string // each with its header first
}

func (v *invention) pick(choices ...string) string { return choices[v.rng.IntN(len(choices))] }

func (v *invention) add(header string, cell func(fact) string) {
	column := []string{header}
	for _, f := range v.facts {
		column = append(column, cell(f))
	}
	v.columns = append(v.columns, column)
}

// invent makes a long table. Half have permissions of two pieces, of which one
// may be under a header that no vocabulary has.
func invent(rng *rand.Rand) *invention {
	v := &invention{rng: rng}
	levels, hasStates := []string{""}, rng.IntN(2) == 0
	if rng.IntN(2) == 0 {
		levels = []string{"Read", "Write", "Owner"}
	}
	for user := range 6 + rng.IntN(4) {
		for _, object := range []string{"wages", "help desk", "crm7"} {
			for _, level := range levels {
				if rng.IntN(2) == 0 {
					v.facts = append(v.facts, fact{fmt.Sprint("u", user), object, level, !hasStates || rng.IntN(4) > 0})
				}
			}
		}
	}
	v.add(v.pick("User", "Login", "grantee", "SamAccountName"), func(f fact) string { return f.user })
	object, level := func(f fact) string { return f.object }, func(f fact) string { return f.level }
	switch {
	case len(levels) == 1:
		v.add(v.pick("Permission", "Group", "Role", "ENTITLEMENT"), object)
	case rng.IntN(2) == 0:
		v.add(v.pick("Mailbox", "table_name", "Project", "Site", "name", "Kiln", "Tenant"), object)
		v.add(v.pick("Permission", "privilege_type", "AccessRights", "Role"), level)
	default:
		v.add(v.pick("Folder", "Application", "Group", "Repository"), object)
		v.add(v.pick("Access level", "Stufe", "Type", "Mode"), level)
	}
	if hasStates {
		v.addState()
	}
	v.addDetails()
	rng.Shuffle(len(v.columns), func(a, b int) { v.columns[a], v.columns[b] = v.columns[b], v.columns[a] })
	return v
}

func (v *invention) addState() {
	states := [][3]string{
		{"Effect", "Allow", "Deny"}, {"state_desc", "GRANT", "DENY"}, {"Status", "Active", "Revoked"},
		{"Phase", "approved", "rejected"}, {"Granted", "Y", "N"}, {"IsDeleted", "false", "true"},
		{"Valid to", "", "2020-01-31"}, {"Access expires", "31.12.2099", "31.01.2020"},
		{"DELETED_ON", "NULL", "2021-02-03 10:00:00"}, {"Horizon", "9999-12-31", "2020-01-31"},
		{"Valid from", "2020-01-31", "2098-01-31"},
	}
	state := states[v.rng.IntN(len(states))]
	v.add(state[0], func(f fact) string { return map[bool]string{true: state[1], false: state[2]}[f.inForce] })
}

func (v *invention) addDetails() {
	details := map[string]func(fact) string{
		"Department": func(f fact) string { return "unit " + f.user[1:] },
		"Shoe":       func(f fact) string { return "size" + f.user[1:] },
		"Risk":       func(f fact) string { return fmt.Sprint("class ", len(f.object)) },
		"Granted by": func(fact) string { return v.pick("root", "u1") },
		"Created":    func(fact) string { return v.pick("2019-05-06", "2018-07-08") },
		"Comment":    func(fact) string { return v.pick("", "ok", "ask HR") },
		"Edition":    func(fact) string { return "second" },
	}
	for _, header := range slices.Sorted(maps.Keys(details)) {
		if v.rng.IntN(4) == 0 {
			v.add(header, details[header])
		}
	}
}

func (v *invention) rows() [][]string {
	rows := make([][]string, len(v.facts)+1)
	for _, column := range v.columns {
		for r, cell := range column {
			rows[r] = append(rows[r], cell)
		}
	}
	return rows
}

// want returns the grants as "user object level".
func (v *invention) want() []string {
	var grants []string
	for _, f := range v.facts {
		if f.inForce {
			grants = append(grants, strings.TrimSpace(f.user+" "+f.object+" "+f.level))
		}
	}
	slices.Sort(grants)
	return grants
}

// padded prints rows in columns, with an optional rule below the header.
func padded(rows [][]string, left, between, right, joint string) string {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for c, cell := range row {
			widths[c] = max(widths[c], len(cell))
		}
	}
	var b strings.Builder
	for r, row := range rows {
		var cells, dashes []string
		for c, cell := range row {
			cells = append(cells, fmt.Sprintf("%-*s", widths[c], cell))
			dashes = append(dashes, strings.Repeat("-", widths[c]))
		}
		fmt.Fprintln(&b, left+strings.Join(cells, between)+right)
		if r == 0 && joint != "" {
			fmt.Fprintln(&b, left+strings.Join(dashes, joint)+right)
		}
	}
	return b.String()
}

var forms = map[string]func([][]string) string{
	"commas":     func(rows [][]string) string { return delimited(rows, ',') },
	"semicolons": func(rows [][]string) string { return "Review\n\n" + delimited(rows, ';') + "\nPrinted for the audit\n" },
	"tabs":       func(rows [][]string) string { return zipped(delimited(rows, '\t')) },
	"workbook":   func(rows [][]string) string { return workbook(nil, rows) },
	"psql":       func(rows [][]string) string { return padded(rows, " ", " | ", "", "-+-") + "(9 rows)\n" },
	"Markdown":   func(rows [][]string) string { return padded(rows, "| ", " | ", " |", " | ") },
	"box":        func(rows [][]string) string { return padded(rows, "│", "│", "│", "┼") },
	"ruled":      func(rows [][]string) string { return padded(rows, "", " ", "", " ") + "\n9 rows selected.\n" },
	"aligned":    func(rows [][]string) string { return padded(rows, "", "  ", "", "") },
}

// readBack returns the grants as want does, or nil for a question.
func readBack(t *testing.T, text string) []string {
	t.Helper()
	upa, err := load.Grants(strings.NewReader(text), &load.Options{Day: day})
	if e, ok := errors.AsType[*load.Error](err); ok && e.Option != "" && e.Line > 0 {
		return nil
	} else if err != nil {
		t.Fatalf("%v is no question:\n%s", err, text)
	}
	grants := []string{}
	for g := range upa.All() {
		grants = append(grants, g.User+" "+strings.ReplaceAll(g.Permission, ":", " "))
	}
	slices.Sort(grants)
	return grants
}

func TestLongTablesGiveTheirGrantsOrAQuestion(t *testing.T) {
	const rounds = 450
	rng, names, questions := rand.New(rand.NewPCG(1, 2)), slices.Sorted(maps.Keys(forms)), 0
	for round := range rounds {
		v, form := invent(rng), names[round%len(names)]
		if got := readBack(t, forms[form](v.rows())); got == nil {
			questions++
		} else if !slices.Equal(got, v.want()) {
			t.Fatalf("in %s:\n%s\ngot  %q\nwant %q", form, forms["aligned"](v.rows()), got, v.want())
		}
	}
	// About a quarter have a column that leaves two readings.
	if t.Log(questions, "questions"); questions > rounds/3 {
		t.Errorf("%d of %d tables gave a question", questions, rounds)
	}
}

func TestWideSheetsAndListsGiveTheirGrants(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(3, 4)), slices.Sorted(maps.Keys(forms))
	permissions := []string{"crm", "wiki", "ledger", "vpn"}
	for round := range 4 * len(names) {
		marks := [][2]string{{"x", ""}, {"1", "0"}, {"Yes", "No"}, {"TRUE", "FALSE"}}[round%4]
		var (
			want, users                  []string
			colons, bare, crosses, group string
			members                      = make([][]string, len(permissions))
			wide                         = [][]string{append([]string{"User", "Department"}, permissions...)}
		)
		for u := range 6 {
			user := fmt.Sprint("u", u)
			row, held := []string{user, "Field Sales"}, ""
			for p, permission := range permissions {
				if p != u%len(permissions) && rng.IntN(2) == 0 {
					row = append(row, marks[1])
					crosses += "."
					continue
				}
				row = append(row, marks[0])
				crosses += "X"
				held += " " + permission
				members[p] = append(members[p], user)
				want = append(want, user+" "+permission)
			}
			users = append(users, user)
			wide = append(wide, row)
			crosses += "\n"
			colons += user + " :" + held + "\n"
			bare += user + held + "\n"
		}
		for p, permission := range permissions {
			group += fmt.Sprintf("%s:x:%d:%s\n", permission, p, strings.Join(members[p], ","))
		}
		context := "B\n\n6\n4\n\n" + strings.Join(slices.Concat(users, permissions), "\n") + "\n" + crosses
		slices.Sort(want)
		for _, text := range []string{forms[names[round%len(names)]](wide), colons, bare, group, context} {
			if got := readBack(t, text); !slices.Equal(got, want) {
				t.Fatalf("%s\ngot  %q\nwant %q", text, got, want)
			}
		}
	}
}

// The sample shows nothing of these: every row is audited.
func TestEvidenceFarDown(t *testing.T) {
	table := func(header, row, last string) string {
		text := []byte(header + "\n")
		for i := range 3000 {
			text = fmt.Appendf(text, row+"\n", i/3, i%3)
		}
		return string(text) + last
	}
	for _, in := range []input{
		{"a second client", table("user,role,mandt", "u%d,r%d,100", "v,r1,200"), "!lines 3 and 3002", nil},
		{"follows the user", table("user,role,foo", "u%d,r%d,a%[1]d", "u1,r1,b"), "!lines 6 and 3002", nil},
		{"follows the role", table("user,role,foo", "u%d,r%d,a%[2]d", "u1,r1,b"), "!lines 6 and 3002", nil},
		{"follows neither", table("user,role,foo", "u%d,r%d,a%[1]d-%d", "u9,r0,b"), "!lines 29 and 3002", nil},
		{"a state", table("user,role,phase", "u%d,r%d,Active", "v,r1,Revoked"), "!line 3002!Options.HeldColumn", nil},
		{"a list", table("user,role", "u%d,r%d", `v,"r1,r2"`), "!line 3002!Options.ValueSeparator", nil},
		{"a group", table("member,group", "u%d,r%d", "r1,all"), "!line 3002!Options.Nesting", nil},
		{"an end", table("user,role,access ends", "u%d,r%d,", "v,r1,soon"), "!line 3002!not a date", nil},
	} {
		in.check(t, showGrants)
	}
}

func TestExpansionIsBounded(t *testing.T) {
	text := []byte("member,group\n")
	for i := range 300 {
		text = fmt.Appendf(text, "u%d,g0\ng%[1]d,g%d\n", i, i+1)
	}
	o := &load.Options{Nesting: load.ExpandNesting, MaxCells: 1e6}
	input{"", string(text), "!expand to more than!Options.MaxCells", o}.check(t, showGrants)
}

func TestInspectGivesEveryColumnAPart(t *testing.T) {
	const text = "User,Shoe,App,Role,Role 2,Risk class,Until,Edition,Granted by,Foo,Bar\n" +
		"ann,38,erp,a,b,low,2099-01-01,2,cy,p,q\nann,38,erp,c,,high,,2,di,q,q\nbob,44,erp,a,,low,,2,cy,q,q\n"
	var got []string
	o := &load.Options{IgnoreColumns: []string{"Bar"}, Inspect: func(r load.Reading) {
		got = append(got, fmt.Sprintf("%s, line %d, %s", r.Format, r.HeaderLine, r.Layout))
		for _, c := range r.Columns {
			got = append(got, c.Name+": "+c.Part)
		}
	}}
	must(load.Grants(strings.NewReader(text), o))
	want := []string{
		"text separated by commas, line 1, long", "User: user", "Shoe: detail of the user", "App: piece of the permission",
		"Role: permission", "Role 2: further permission", "Risk class: detail", "Until: validity",
		"Edition: the same in every row", "Granted by: detail", "Foo: not read, and not shown to be detail",
		"Bar: ignored, as the options say",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
