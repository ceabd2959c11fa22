package load

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
	"example.com/rolemine/matrix"
)

// Attributes reads a table with a header, in which one column names users, or
// permissions, and every other is an attribute called as its header is. o may be
// nil.
//
// A user may have several rows, which gives an attribute several values; they
// come sorted. An empty cell is unknown and gives no value, but a user of whom
// nothing is known stays in the result. A cell is one value unless it lists
// distinguished names, its header is one such as "Groups", or
// [Options.ValueSeparator] is set. Values keep their letter case, and
// [Options.Notify] hears of two that differ in nothing else.
//
// A table with just the columns "Attribute" and "Value" beside the user has a row
// for each value.
//
// Where the table keeps a history, only the rows that hold on [Options.Day]
// count. A cell such as NULL or #N/A is unknown.
//
// The error is an [*Error].
func Attributes(r io.Reader, o *Options) (matrix.Attributes, error) {
	var d *directory
	err := readTable(r, o, "", func(in *input) (read func() error, err error) {
		d, err = newDirectory(in)
		return func() error { return d.readRows() }, err
	})
	if err != nil {
		return nil, err
	}
	if len(d.result) == 0 {
		return nil, noRows()
	}
	for _, attributes := range d.result {
		for name, values := range attributes {
			if len(values) > 1 {
				attributes[name] = sortedSet(values)
			}
		}
	}
	return d.result, nil
}

// A directory is a table of attributes while it is read.
type directory struct {
	*input
	keyColumn      int
	compound       compound // has pieces if several columns name a permission
	keys           *register
	attributes     []attribute
	nameColumn     int                  // in a table with a row for each value: it names the attribute; or -1
	careers        *careers             // nil if every row holds
	values         map[string]string    // by spelling, so that each is stored once
	firstSpellings map[string]string    // of distinguished names, by identity
	folded         map[[2]string]string // attribute and folded value → the first value
	result         matrix.Attributes
}

type attribute struct {
	name string
	*splitter
}

func newDirectory(in *input) (*directory, error) {
	keyed := func(row *table.Row, below []table.Row) bool {
		hasKey := in.headed(row, userPurpose, -1) >= 0 || in.headed(row, permissionPurpose, -1) >= 0
		return row.Filled() > 1 && hasKey && (count(row.Cells, isKnown) > 1 || !recurs(row, below))
	}
	// A title such as "Exported by,HR" is narrower than the table below it.
	sure := func(row *table.Row, below []table.Row) bool {
		asWide := len(below) == 0 || below[0].Filled() <= row.Filled()
		return asWide && count(row.Cells, isKnown) > 1 && keyed(row, below)
	}
	if err := in.findHeader(sure, keyed); err != nil {
		return nil, err
	}
	if !in.hasHeader() {
		at := max(slices.IndexFunc(in.sample, func(row table.Row) bool { return row.Filled() > 1 }), 0)
		in.sample = in.sample[at:]
		return nil, in.fail(in.topLine(), wholeLine, "UserColumn",
			"cannot tell which column holds the user among %s: "+
				"attributes need a header, so name the column in Options.UserColumn, or set Options.HeaderLine",
			in.columnList())
	}
	d := &directory{
		input: in, values: map[string]string{}, firstSpellings: map[string]string{},
		folded: map[[2]string]string{}, result: matrix.Attributes{},
	}
	if err := d.findKey(); err != nil {
		return nil, err
	}
	in.subjectNoun = d.keys.noun
	d.careers = d.newCareers()
	d.findNameColumn()
	for _, c := range in.free() {
		header := in.header.Cells[c]
		s := in.newSplitter(c, in.word(permissionWords, c).plural)
		s.lenient = true
		if header != "" {
			in.parts[c] = attributePart
			d.attributes = append(d.attributes, attribute{strings.Clone(clean(header)), s})
		} else if in.some(c, isFilled) {
			in.parts[c] = unexplained
			in.warn(0, "", "column %d has no header, and is not read", c+1)
		}
	}
	return d, nil
}

// findNameColumn recognises a table whose only other columns are "Attribute" and "Value".
func (d *directory) findNameColumn() {
	d.nameColumn = -1
	free := d.free()
	if len(free) == 2 && attributeWords.has(d.header.Cell(free[0])) && valueWords.has(d.header.Cell(free[1])) {
		d.nameColumn = free[0]
		d.parts[d.nameColumn] = attributePart
		d.guess("", "column %s names the attribute of each row", quote(d.label(d.nameColumn)))
	}
}

// findKey prefers a column of users, unless it has only a name such as "ID" and
// one of permissions comes first.
func (d *directory) findKey() error {
	d.keys = newRegister("user")
	named, err := d.named(userPurpose, subjectPart)
	if named != nil {
		d.keyColumn = named[0]
	}
	if named != nil || err != nil {
		return err
	}
	users, permissions := d.candidates(userWords), d.candidates(permissionWords)
	switch {
	case !describesPermissions(d.input, users, permissions):
		d.keyColumn, err = d.choose(userPurpose, subjectPart, users)
	case d.opensTable(slices.Min(permissions)):
		err = d.choosePermissionKey(permissions)
	default:
		d.keyColumn = -1
	}
	if err == nil && d.keyColumn < 0 {
		return d.fail(d.header.Line, wholeLine, "UserColumn",
			"cannot tell which column holds the user among %s: name it in Options.UserColumn", d.columnList())
	}
	return err
}

func describesPermissions(in *input, users, permissions []int) bool {
	if len(permissions) == 0 || len(users) == 0 {
		return len(permissions) > 0
	}
	return permissions[0] < slices.Min(users) && in.word(userWords, users[0]).tier >= addressTier
}

// opensTable reports whether the column comes first, or the first is its scope.
// After an unknown column, a "Role" is likelier an attribute of that.
func (d *directory) opensTable(column int) bool {
	return column == d.firstFilled() || len(d.sample) == 0 || scopeWords.has(d.header.Cell(d.firstFilled()))
}

func (d *directory) choosePermissionKey(candidates []int) (err error) {
	p := *permissionPurpose
	p.option = "UserColumn"
	d.keys.noun = p.noun
	// "Group" after "Permission" is an attribute of it.
	if first := slices.Min(candidates); d.word(permissionWords, first).tier == sureTier {
		candidates = []int{first}
	}
	d.keyColumn, err = d.choose(&p, subjectPart, candidates)
	if err == nil {
		d.qualifyKey()
	}
	return err
}

// qualifyKey names permissions as Grants does, if an application comes before
// the entitlement or the entitlement alone is not enough.
func (d *directory) qualifyKey() {
	isNeeded := func(c int) bool { return c < d.keyColumn || !d.determines(d.keyColumn, c) }
	if slices.ContainsFunc(d.candidates(scopeWords), isNeeded) {
		parts := slices.Clone(d.parts)
		d.compound.main = d.keyColumn
		d.compound.qualify(d.input, true)
		if len(d.compound.pieces) > 1 {
			d.guess("UserColumn", "columns %s together name a permission", d.labels(d.compound.pieces))
		}
		d.parts = parts // the other pieces are attributes too
	}
}

func (d *directory) readRows() error {
	if err := d.each(d.read); err != nil || d.careers == nil {
		return err
	}
	for id, row := range d.careers.spareRows(d.keys.names) {
		if err := d.readValues(id, row); err != nil {
			return err
		}
	}
	return nil
}

func (d *directory) read(row *table.Row) error {
	if err := d.checkWidth(row); err != nil {
		return err
	}
	if isTotal(row) {
		d.skip(row.Line, "", "a row of totals")
		return nil
	}
	cell := row.Cell(d.keyColumn)
	if cell == "" {
		return d.fail(row.Line, d.keyColumn, "FillDown", "the row has attributes and no %s: "+
			`correct it, or add the column to Options.FillDown if a blank means "as above"`, d.keys.noun)
	}
	id, err := d.compound.number(d.input, d.keys, row, d.keyColumn, cell)
	if err != nil {
		return err
	}
	if name := d.keys.names[id]; d.result[name] == nil {
		d.result[name] = make(map[string][]string, min(len(d.attributes), row.Filled()-1))
	}
	if d.careers != nil {
		if holds, err := d.careers.admit(id, row); !holds {
			return err
		}
	}
	return d.readValues(id, row)
}

func (d *directory) readValues(id int32, row *table.Row) error {
	known := d.result[d.keys.names[id]]
	for _, a := range d.attributes {
		if row.Cell(a.column) == "" {
			continue
		}
		if name := row.Cell(d.nameColumn); name != "" {
			a.name = strings.Clone(clean(name))
		}
		spellings, err := a.split(row.Line, row.Cells[a.column])
		if err != nil {
			return err
		}
		for _, spelling := range spellings {
			value, ok := d.values[spelling]
			if !ok {
				spelling = strings.Clone(spelling)
				value, err = d.newValue(row.Line, a, spelling)
				d.values[spelling] = value
			}
			if err != nil {
				return err
			}
			if list := known[a.name]; value != "" && (len(list) == 0 || list[len(list)-1] != value) {
				known[a.name] = append(list, value)
			}
		}
	}
	return nil
}

// newValue returns the value that a new spelling stands for, or "" for none.
func (d *directory) newValue(line int, a attribute, spelling string) (string, error) {
	value := clean(spelling)
	switch {
	case value == table.NoResult:
		d.warnOnce(line, "", "a formula in column %s has no stored result, and is read as unknown: "+
			"open the workbook and save it", quote(a.name))
		return "", nil
	case d.Verbatim:
	case notAValue(value) != "":
		return "", d.fail(line, a.column, "IgnoreColumns",
			"%s, or add the column to Options.IgnoreColumns", notAValue(value))
	case isCellError(value):
		d.warnOnce(line, "Verbatim", "%s in column %s is a spreadsheet's error, and is read as unknown, as is any "+
			"such", quote(value), quote(a.name))
		return "", nil
	case (isNull(value) || value == "null" || value == "nan") && d.meansNothing(line, value):
		return "", nil
	case isDistinguished(value):
		identity := d.identity(value)
		d.firstSpellings[identity] = cmp.Or(d.firstSpellings[identity], value)
		return d.firstSpellings[identity], nil
	case hasLostLetters("value", value), rounded.MatchString(value):
		d.warnOnce(line, "Verbatim", "%s in column %s seems to have been damaged on export, so values may have merged",
			quote(value), quote(a.name))
	}
	d.noteCase(a.name, value)
	return value, nil
}

// noteCase tells of a value that differs from an earlier one only in letter case,
// which would split a department in two. Past so many values, they are identifiers.
func (d *directory) noteCase(attribute, value string) {
	const manyValues = 10_000
	if d.Notify == nil || len(d.folded) >= manyValues {
		return
	}
	key := [2]string{attribute, fold(plainSpaces(value))}
	if first, seen := d.folded[key]; !seen {
		d.folded[key] = value
	} else if first != value {
		d.warnOnce(0, "",
			"%s and %s in column %s differ only in case or spaces, and are read as two values",
			quote(first), quote(value), quote(attribute))
	}
}
