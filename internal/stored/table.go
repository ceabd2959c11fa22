package stored

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/miner"
)

// A Table collects the rows of the CSV format, from whatever container they
// come. After the header they may be in any order. The zero value is ready.
type Table struct {
	places   []int // column → its place among the cells; nil before the header
	roles    map[string]*tableRole
	declared []*tableRole // in the order of their role rows
	parsed   parsed
	headings []string        // place → the heading of a column of remarks, or ""
	row      []string        // scratch
	unread   map[string]bool // the headings of the columns of remarks that have any
}

type tableRole struct {
	miner.Role
	line          int // of its role row, or else its first mention
	declared      bool
	inheritsLines []int

	// A rule's own rows may come after these.
	except, also     []string
	exceptOrAlsoLine int // of the first such row
}

// Add takes the next row, whose cells must be as the file has them: normalising
// them would change names. Blank rows are skipped. An error is an *Error.
func (t *Table) Add(line int, cells []string) error {
	if !slices.ContainsFunc(cells, isFilled) {
		return nil
	}
	if t.places == nil {
		return t.addHeader(line, cells)
	}
	cells = t.withoutRemarks(cells)
	if !slices.ContainsFunc(cells, isFilled) {
		return nil
	}
	cell := func(c column) string {
		if t.places[c] < len(cells) {
			return cells[t.places[c]]
		}
		return ""
	}
	kind := rowKind(keyword(cell(kindColumn)))
	used, known := columnsOf[kind]
	if !known {
		return errorAt(line, t.places[kindColumn]+1, "unknown kind of row %.40q; the kinds are %s",
			cell(kindColumn), slices.Sorted(maps.Keys(columnsOf)))
	}
	for place, text := range cells {
		if c := column(slices.Index(t.places, place)); c != kindColumn && !slices.Contains(used, c) && isFilled(text) {
			return errorAt(line, place+1, "a row of kind %q has no use for %.40q: the cell must be empty", kind, text)
		}
	}
	var names [columnCount]string
	for _, c := range used {
		if !isFilled(cell(c)) {
			return errorAt(line, t.places[c]+1, "a row of kind %q needs a cell in column %q", kind, header[c])
		}
		var err error
		names[c], err = decodeCell(strings.TrimSpace(cell(c)))
		if err != nil {
			return errorAt(line, t.places[c]+1, "%v", err)
		}
	}
	return t.addFact(line, kind, &names)
}

// notARemark matches the heading of a column that may say that a row is not in force.
var notARemark = regexp.MustCompile(`(?i)\b(den(y|ied)|effect|(revo[kc]|remov|delet|disabl|expir|(in)?activ|enabl)\pL*|` +
	`until|valid|status|action|decision|keep|approved|rejected)\b`)

// withoutRemarks empties the cells of the columns that somebody added for remarks, in a
// copy of the row.
func (t *Table) withoutRemarks(cells []string) []string {
	t.row = append(t.row[:0], cells...)
	for place, heading := range t.headings[:min(len(cells), len(t.headings))] {
		if heading != "" && isFilled(cells[place]) {
			t.unread[heading] = true
			t.row[place] = ""
		}
	}
	return t.row
}

// Unread returns the headings of the columns of remarks in which anything was passed over.
func (t *Table) Unread() []string { return slices.Sorted(maps.Keys(t.unread)) }

func isFilled(cell string) bool { return strings.TrimSpace(cell) != "" }

func (t *Table) addHeader(line int, cells []string) error {
	if !IsHeader(cells) {
		return errorAt(line, 0, "not a stored Config: expected JSON, or CSV with the header %s",
			strings.Join(header, ","))
	}
	t.places = slices.Repeat([]int{-1}, int(columnCount))
	t.roles = map[string]*tableRole{}
	t.unread = map[string]bool{}
	t.headings = make([]string, len(cells))
	for place, cell := range cells {
		// An unknown column that is not for remarks is no fault until a row fills it,
		// so that a later version gets as far as its version row.
		if c := slices.Index(header, keyword(cell)); c >= 0 {
			if t.places[c] >= 0 {
				return errorAt(line, place+1, "column %q is repeated", header[c])
			}
			t.places[c] = place
		} else if !notARemark.MatchString(strings.ReplaceAll(cell, "_", " ")) {
			t.headings[place] = strings.Clone(strings.TrimSpace(cell))
		}
	}
	return nil
}

func (t *Table) addFact(line int, kind rowKind, names *[columnCount]string) error {
	switch kind {
	case versionRow:
		if cause := checkVersion(names[valueColumn]); cause != "" {
			return &Error{Line: line, Cause: cause}
		}
		return nil
	case grantedRow, withheldRow:
		e := miner.Exception{User: names[userColumn], Permission: names[permissionColumn], Deny: kind == withheldRow}
		t.parsed.Exceptions = append(t.parsed.Exceptions, e)
		t.parsed.exceptionLines = append(t.parsed.exceptionLines, line)
		return nil
	}
	role := t.roles[names[roleColumn]]
	if role == nil {
		role = &tableRole{Role: miner.Role{Name: names[roleColumn]}, line: line}
		t.roles[role.Name] = role
	}
	switch kind {
	case roleRow:
		if role.declared {
			return errorAt(line, 0, "role name %q is repeated from line %d", role.Name, role.line)
		}
		role.declared = true
		role.line = line
		t.declared = append(t.declared, role)
	case ruleRow, everyoneRow:
		if role.Rule == nil {
			role.Rule = &miner.Rule{}
		} else if (len(role.Rule.All) == 0) != (kind == everyoneRow) {
			return errorAt(line, 0, "role %q has rows of both kinds %q and %q", role.Name, everyoneRow, ruleRow)
		}
		if kind == ruleRow {
			condition := miner.Condition{Attribute: names[attributeColumn], Value: names[valueColumn]}
			role.Rule.All = append(role.Rule.All, condition)
		}
	case inheritsRow:
		role.Inherits = append(role.Inherits, names[juniorColumn])
		role.inheritsLines = append(role.inheritsLines, line)
	case permissionRow:
		role.Permissions = append(role.Permissions, names[permissionColumn])
	case memberRow:
		role.Users = append(role.Users, names[userColumn])
	case deniedRow:
		role.Denied = append(role.Denied, names[userColumn])
	case exceptRow:
		role.except = append(role.except, names[userColumn])
		role.exceptOrAlsoLine = cmp.Or(role.exceptOrAlsoLine, line)
	case alsoRow:
		role.also = append(role.also, names[userColumn])
		role.exceptOrAlsoLine = cmp.Or(role.exceptOrAlsoLine, line)
	case idRow:
		if role.ID != "" {
			return errorAt(line, 0, "role %q has a second ID", role.Name)
		}
		role.ID = names[valueColumn]
	case labelRow:
		return role.addLabel(line, names[attributeColumn], names[valueColumn])
	}
	return nil
}

func (role *tableRole) addLabel(line int, key, value string) error {
	if _, repeated := role.Labels[key]; repeated {
		return errorAt(line, 0, "label %.40q of role %q is repeated", key, role.Name)
	}
	if role.Labels == nil {
		role.Labels = map[string]string{}
	}
	role.Labels[key] = value
	return nil
}

// Config returns what the rows describe. An error is an *Error.
func (t *Table) Config() (*miner.Config, error) {
	if t.places == nil {
		return nil, errorAt(1, 0, "the input is empty")
	}
	var stray *tableRole
	for _, role := range t.roles {
		if !role.declared && (stray == nil || role.line < stray.line) {
			stray = role
		}
	}
	if stray != nil {
		return nil, errorAt(stray.line, t.places[roleColumn]+1, "unknown role %q: it has no row of kind %q",
			stray.Name, roleRow)
	}
	p := t.parsed
	for _, role := range t.declared {
		if role.Rule != nil {
			role.Rule.Except = role.except
			role.Rule.Also = role.also
		} else if role.exceptOrAlsoLine > 0 {
			return nil, errorAt(role.exceptOrAlsoLine, 0, "role %q has no rule, so it can have no row of kind %q or %q",
				role.Name, exceptRow, alsoRow)
		}
		p.Roles = append(p.Roles, role.Role)
		p.roleLines = append(p.roleLines, role.line)
		p.inheritsLines = append(p.inheritsLines, role.inheritsLines)
	}
	return p.wellFormed()
}
