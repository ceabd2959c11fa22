package stored

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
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
	table := csv.NewWriter(w)
	table.UseCRLF = true
	_ = table.Write(header) // table.Error reports it
	cells := make([]string, columnCount)
	row := func(kind rowKind, values ...string) {
		clear(cells)
		cells[kindColumn] = string(kind)
		for i, c := range columnsOf[kind] {
			cells[c] = values[i]
		}
		_ = table.Write(cells)
	}
	row(versionRow, strconv.Itoa(Version))
	for _, role := range c.Roles {
		name := encodeCell(role.Name)
		rows := func(kind rowKind, names []string) {
			for _, other := range names {
				row(kind, name, encodeCell(other))
			}
		}
		row(roleRow, name)
		if role.Rule != nil {
			if len(role.Rule.All) == 0 {
				row(everyoneRow, name)
			}
			for _, condition := range role.Rule.All {
				row(ruleRow, name, encodeCell(condition.Attribute), encodeCell(condition.Value))
			}
		}
		rows(inheritsRow, role.Inherits)
		rows(permissionRow, role.Permissions)
		rows(memberRow, role.Users)
		rows(deniedRow, role.Denied)
	}
	for _, e := range c.Exceptions {
		kind := grantedRow
		if e.Deny {
			kind = withheldRow
		}
		row(kind, encodeCell(e.User), encodeCell(e.Permission))
	}
	table.Flush()
	return table.Error()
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
