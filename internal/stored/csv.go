package stored

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/miner"
)

type column int

const (
	kindColumn column = iota
	roleColumn
	userColumn
	permissionColumn
	juniorColumn
	attributeColumn
	valueColumn
	columnCount
)

var header = []string{"kind", "role", "user", "permission", "junior", "attribute", "value"}

// A rowKind is the kind of fact that one row states.
type rowKind string

const (
	versionRow    rowKind = "version"
	roleRow       rowKind = "role"
	ruleRow       rowKind = "rule"
	everyoneRow   rowKind = "everyone"
	inheritsRow   rowKind = "inherits"
	permissionRow rowKind = "permission"
	memberRow     rowKind = "member"
	deniedRow     rowKind = "denied"
	grantedRow    rowKind = "granted"
	withheldRow   rowKind = "withheld"

	// Those of version 2.
	idRow     rowKind = "id"
	labelRow  rowKind = "label"
	exceptRow rowKind = "except"
	alsoRow   rowKind = "also"
)

// columnsOf lists the cells that each kind of row fills. Its others are empty.
var columnsOf = map[rowKind][]column{
	versionRow:    {valueColumn},
	roleRow:       {roleColumn},
	ruleRow:       {roleColumn, attributeColumn, valueColumn},
	everyoneRow:   {roleColumn},
	inheritsRow:   {roleColumn, juniorColumn},
	permissionRow: {roleColumn, permissionColumn},
	memberRow:     {roleColumn, userColumn},
	deniedRow:     {roleColumn, userColumn},
	grantedRow:    {userColumn, permissionColumn},
	withheldRow:   {userColumn, permissionColumn},
	idRow:         {roleColumn, valueColumn},
	labelRow:      {roleColumn, attributeColumn, valueColumn},
	exceptRow:     {roleColumn, userColumn},
	alsoRow:       {roleColumn, userColumn},
}

// WriteCSV writes c as a table with one fact in each row. It writes nothing if
// c fails Check.
func WriteCSV(w io.Writer, c *miner.Config) error {
	if err := Check(c); err != nil {
		return err
	}
	// Without the mark, Excel reads the file in the system's legacy encoding.
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	table := tableWriter{Writer: csv.NewWriter(w), cells: make([]string, columnCount)}
	table.UseCRLF = true
	_ = table.Write(header) // table.Error reports it
	table.row(versionRow, strconv.Itoa(versionOf(c)))
	for _, role := range c.Roles {
		table.role(role)
	}
	for _, e := range c.Exceptions {
		kind := grantedRow
		if e.Deny {
			kind = withheldRow
		}
		table.row(kind, encodeCell(e.User), encodeCell(e.Permission))
	}
	table.Flush()
	return table.Error()
}

type tableWriter struct {
	*csv.Writer
	cells []string
}

// row takes the cells that its kind fills, encoded.
func (t tableWriter) row(kind rowKind, filled ...string) {
	clear(t.cells)
	t.cells[kindColumn] = string(kind)
	for i, c := range columnsOf[kind] {
		t.cells[c] = filled[i]
	}
	_ = t.Write(t.cells) // t.Error reports it
}

func (t tableWriter) role(role miner.Role) {
	name := encodeCell(role.Name)
	rows := func(kind rowKind, names []string) {
		for _, other := range names {
			t.row(kind, name, encodeCell(other))
		}
	}
	t.row(roleRow, name)
	if role.ID != "" {
		t.row(idRow, name, encodeCell(role.ID))
	}
	for _, key := range slices.Sorted(maps.Keys(role.Labels)) {
		t.row(labelRow, name, encodeCell(key), encodeCell(role.Labels[key]))
	}
	if role.Rule != nil {
		if len(role.Rule.All) == 0 {
			t.row(everyoneRow, name)
		}
		for _, condition := range role.Rule.All {
			t.row(ruleRow, name, encodeCell(condition.Attribute), encodeCell(condition.Value))
		}
		rows(exceptRow, role.Rule.Except)
		rows(alsoRow, role.Rule.Also)
	}
	rows(inheritsRow, role.Inherits)
	rows(permissionRow, role.Permissions)
	rows(memberRow, role.Users)
	rows(deniedRow, role.Denied)
}

// ReadCSV reads what WriteCSV wrote, also after a spreadsheet has saved it with
// semicolons or tabs. For other encodings and containers, use a Table.
func ReadCSV(r io.Reader) (*miner.Config, error) {
	const lookAhead = 1024
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(lookAhead)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	rows := csv.NewReader(buffered)
	rows.FieldsPerRecord = -1
	rows.ReuseRecord = true
	if i := strings.IndexAny(string(start), ",;\t"); i >= 0 {
		rows.Comma = rune(start[i])
	}
	if strings.HasPrefix(string(start), byteOrderMark) {
		_, _ = buffered.Discard(len(byteOrderMark)) // these bytes are in the buffer
	}
	var table Table
	for {
		cells, err := rows.Read()
		var syntax *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return table.Config()
		case errors.As(err, &syntax):
			return nil, errorAt(syntax.StartLine, 0, "not valid CSV: %v", syntax.Err)
		case err != nil:
			return nil, err
		}
		line, _ := rows.FieldPos(0)
		if err := table.Add(line, cells); err != nil {
			return nil, err
		}
	}
}

// IsHeader reports whether the cells are the header of the CSV format, in any
// order and letter case.
func IsHeader(cells []string) bool {
	found := 0
	for _, cell := range cells {
		if c := slices.Index(header, keyword(cell)); c >= 0 {
			found |= 1 << c
		}
	}
	return found == 1<<columnCount-1
}

func keyword(cell string) string { return strings.ToLower(strings.TrimSpace(cell)) }
