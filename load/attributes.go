package load

import (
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
// The error is an [*Error].
func Attributes(r io.Reader, o *Options) (matrix.Attributes, error) {
	var d *directory
	err := readTable(r, o, "", func(in *input) (read func() error, err error) {
		d, err = newDirectory(in)
		return func() error { return d.each(d.read) }, err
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
	keyColumn  int
	compound   compound // has pieces if several columns name a permission
	keys       *register
	attributes []attribute
	values     map[string]string    // by spelling, so that each is stored once
	folded     map[[2]string]string // attribute and folded value → the first value
	result     matrix.Attributes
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
	d := &directory{input: in, values: map[string]string{}, folded: map[[2]string]string{}, result: matrix.Attributes{}}
	if err := d.findKey(); err != nil {
		return nil, err
	}
	for _, c := range in.free() {
		header := in.header.Cells[c]
		s := in.newSplitter(c, in.word(permissionWords, c).plural)
		s.lenient = true
		if header != "" {
			d.attributes = append(d.attributes, attribute{strings.Clone(clean(header)), s})
		} else if in.some(c, isFilled) {
			in.guess("", "column %d has no header, and is not read", c+1)
		}
	}
	return d, nil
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
		d.parts = parts // the other pieces are attributes too
	}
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
		return d.fail(row.Line, d.keyColumn, "", "the row has attributes and no %s", d.keys.noun)
	}
	if len(d.compound.pieces) > 1 {
		cell = string(d.compound.join(row, cell))
	}
	id, err := d.keys.number(d.input, row.Line, d.keyColumn, cell)
	if err != nil {
		return err
	}
	known := d.result[d.keys.names[id]]
	if known == nil {
		known = make(map[string][]string, min(len(d.attributes), row.Filled()-1))
		d.result[d.keys.names[id]] = known
	}
	for _, a := range d.attributes {
		if row.Cell(a.column) == "" {
			continue
		}
		values, err := a.split(row.Line, row.Cells[a.column])
		if err != nil {
			return err
		}
		for _, spelling := range values {
			value, ok := d.values[spelling]
			if !ok {
				if cause := notAValue(spelling); cause != "" {
					return d.fail(row.Line, a.column, "IgnoreColumns",
						"%s, or add the column to Options.IgnoreColumns", cause)
				}
				spelling = strings.Clone(spelling)
				value = clean(spelling)
				d.values[spelling] = value
				d.noteCase(a.name, value)
			}
			if list := known[a.name]; len(list) == 0 || list[len(list)-1] != value {
				known[a.name] = append(list, value)
			}
		}
	}
	return nil
}

// noteCase tells of a value that differs from an earlier one only in letter case,
// which would split a department in two. Past so many values, they are identifiers.
func (d *directory) noteCase(attribute, value string) {
	const manyValues = 10_000
	if d.Notify == nil || len(d.folded) >= manyValues {
		return
	}
	key := [2]string{attribute, fold(value)}
	if first, seen := d.folded[key]; !seen {
		d.folded[key] = value
	} else if first != value {
		d.guess("",
			"%s and %s in column %s differ only in case, and are read as two values",
			quote(first), quote(value), quote(attribute))
	}
}
