package stored

import (
	"maps"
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
}

type tableRole struct {
	miner.Role
	line          int // of its role row, or else its first mention
	declared      bool
	inheritsLines []int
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

func isFilled(cell string) bool { return strings.TrimSpace(cell) != "" }

func (t *Table) addHeader(line int, cells []string) error {
	if !IsHeader(cells) {
		return errorAt(line, 0, "not a stored Config: expected JSON, or CSV with the header %s",
			strings.Join(header, ","))
	}
	t.places = slices.Repeat([]int{-1}, int(columnCount))
	t.roles = map[string]*tableRole{}
	for place, cell := range cells {
		// An unknown column is no fault until a row fills it, so that a later
		// version gets as far as its version row.
		if c := slices.Index(header, keyword(cell)); c >= 0 {
			if t.places[c] >= 0 {
				return errorAt(line, place+1, "column %q is repeated", header[c])
			}
			t.places[c] = place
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
	}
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
		p.Roles = append(p.Roles, role.Role)
		p.roleLines = append(p.roleLines, role.line)
		p.inheritsLines = append(p.inheritsLines, role.inheritsLines)
	}
	return p.wellFormed()
}
