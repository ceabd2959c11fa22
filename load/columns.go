package load

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// A purpose is something that a column is sought for.
type purpose struct {
	noun   string
	option string
	words  vocabulary
	given  func(*Options) []string // the columns that the options name
}

func one(name string) []string {
	if name == "" {
		return nil
	}
	return []string{name}
}

var (
	userPurpose = &purpose{"user", "UserColumn", userWords,
		func(o *Options) []string { return one(o.UserColumn) }}
	permissionPurpose = &purpose{"permission", "PermissionColumns", permissionWords,
		func(o *Options) []string { return o.PermissionColumns }}
	furtherPurpose = &purpose{"further permission", "FurtherColumns", nil,
		func(o *Options) []string { return o.FurtherColumns }}
	rolePurpose = &purpose{"role", "RoleColumn", roleWords,
		func(o *Options) []string { return one(o.RoleColumn) }}
	juniorPurpose = &purpose{"inherited role", "JuniorColumn", juniorWords,
		func(o *Options) []string { return one(o.JuniorColumn) }}
	countPurpose = &purpose{"count", "CountColumn", countWords,
		func(o *Options) []string { return one(o.CountColumn) }}
	heldPurpose = &purpose{"yes or no of a row", "HeldColumn", heldWords,
		func(o *Options) []string { return one(o.HeldColumn) }}
	fromPurpose = &purpose{"first valid day", "FromColumn", fromWords,
		func(o *Options) []string { return one(o.FromColumn) }}
	untilPurpose = &purpose{"last valid day", "UntilColumn", untilWords,
		func(o *Options) []string { return one(o.UntilColumn) }}
)

// listColumns makes each column undecided, or ignored if the options say so.
func (in *input) listColumns() {
	width := len(in.header.Cells)
	if !in.hasHeader() {
		for _, row := range in.sample {
			width = max(width, len(row.Cells))
		}
	}
	in.parts = make([]part, width)
	for _, name := range in.IgnoreColumns {
		for _, c := range in.columnsCalled(name) {
			in.parts[c] = ignored
		}
	}
}

// isFree reports whether a column has no part yet.
func (in *input) isFree(column int) bool {
	return column >= len(in.parts) || in.parts[column] == undecided
}

// columnsCalled returns the columns that an option's name for a column means.
func (in *input) columnsCalled(name string) []int {
	var columns []int
	for c := range in.parts {
		if names(name, &in.header, c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// names reports whether an option's name for a column means column c.
func names(name string, header *table.Row, c int) bool {
	if digits, ok := strings.CutPrefix(name, "#"); ok {
		if place, err := strconv.Atoi(digits); err == nil {
			return place == c+1
		}
	}
	cell := header.Cell(c)
	return cell != "" && (name == cell || key(name) != "" && key(name) == key(cell))
}

// headed returns the first column of a row, other than but, whose cell would
// head the purpose, or -1.
func (in *input) headed(row *table.Row, p *purpose, but int) int {
	given := p.given(&in.Options)
	byName := len(given) > 0 && !strings.HasPrefix(given[0], "#")
	for c, cell := range row.Cells {
		if c != but && (p.words.has(cell) || byName && names(given[0], row, c)) {
			return c
		}
	}
	return -1
}

// named gives a part to the columns that the options name for the purpose.
func (in *input) named(p *purpose, as part) ([]int, error) {
	var found []int
	for _, name := range p.given(&in.Options) {
		if name == None {
			continue
		}
		matches := in.columnsCalled(name)
		switch {
		case len(matches) == 0 && (in.name != "" || in.isLog) && (as == validityPart || as == furtherPart):
			continue // it may be in another of the tables
		case len(matches) == 0:
			return nil, in.fail(in.topLine(), wholeLine, p.option,
				"Options.%s names %s, but the columns are %s", p.option, quote(name), in.columnList())
		case len(matches) > 1:
			return nil, in.fail(in.topLine(), wholeLine, p.option,
				`several columns are called %s: give Options.%s a place, such as "#%d"`,
				quote(name), p.option, matches[0]+1)
		case !in.isFree(matches[0]):
			return nil, in.fail(in.topLine(), matches[0], p.option,
				"Options.%s names a column that another option names too", p.option)
		}
		in.parts[matches[0]] = as
		found = append(found, matches[0])
	}
	return found, nil
}

func (in *input) topLine() int {
	if !in.hasHeader() && len(in.sample) > 0 {
		return in.sample[0].Line
	}
	return in.header.Line
}

func (in *input) columnList() string {
	if !in.hasHeader() && len(in.sample) > 0 {
		return quoteAll(in.sample[0].Cells)
	}
	return quoteAll(in.header.Cells)
}

// candidates returns the free columns with a header in the vocabulary, the
// likeliest first.
func (in *input) candidates(v vocabulary) []int {
	var found []int
	for c, cell := range in.header.Cells {
		if in.isFree(c) && v.has(cell) {
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(in.word(v, a).order, in.word(v, b).order) })
	return found
}

// withNearWords puts before the candidates the one column, if there is just one,
// whose header is near a likelier word. A header with other words before that
// could mean something else, so it is taken only in place of a bare "ID".
func (in *input) withNearWords(p *purpose, candidates []int) []int {
	near := in.freeWhere(func(c int) bool {
		w, qualified, ok := p.words.near(in.header.Cell(c))
		switch {
		case !ok || isKnown(in.header.Cell(c)) || !in.some(c, isFilled):
			return false
		case in.mostly(c, in.isMarkLike) || in.showsDates(c) || in.heads(c, ordinal):
			return false
		case len(candidates) == 0:
			return true
		}
		best := in.word(p.words, candidates[0])
		return w.tier < best.tier && (!qualified || best.stem == "id")
	})
	if len(near) != 1 {
		return candidates
	}
	in.nearColumns = append(in.nearColumns, near[0])
	return append(near, candidates...)
}

// word returns what the header of a column is in a vocabulary, or is near to.
func (in *input) word(v vocabulary, column int) word {
	w, ok := v[key(in.header.Cell(column))]
	if !ok && slices.Contains(in.nearColumns, column) {
		w, _, _ = v.near(in.header.Cell(column))
	}
	return w
}

// choose takes the likeliest of the candidates, or returns -1 if there is none.
// Two that are as likely must be two names for the same thing.
func (in *input) choose(p *purpose, as part, candidates []int) (int, error) {
	if len(candidates) == 0 {
		return -1, nil
	}
	best := candidates[0]
	for _, rival := range candidates[1:] {
		a, b := in.word(p.words, best), in.word(p.words, rival)
		// A user has many kinds of name. Anything else has only such as "Group ID" and "Group name".
		synonyms := a != b && (p == userPurpose || a.stem == b.stem)
		if a.tier == b.tier && (!synonyms || !in.determines(best, rival)) {
			advice := "set Options." + p.option
			if as == objectPart {
				advice += ", and Options.FurtherColumns if both do"
			}
			return 0, in.fail(in.header.Line, wholeLine, p.option, "both %s and %s could hold the %s: %s",
				quote(in.label(best)), quote(in.label(rival)), p.noun, advice)
		}
	}
	in.parts[best] = as
	in.guess(p.option, "column %s holds the %s", quote(in.label(best)), p.noun)
	return best, nil
}

// determines reports whether, in the sample, rows that agree in column a agree
// in column b, so that nothing is lost by reading a alone. All agree in column -1.
func (in *input) determines(a, b int) bool {
	return in.follows(b, func(row *table.Row) string { return row.Cell(a) })
}

// areTwins reports whether two columns say the same, as an ID and a name do.
func (in *input) areTwins(a, b int) bool { return in.determines(a, b) && in.determines(b, a) }

// follows reports whether rows of the sample with the same key agree in a column.
func (in *input) follows(column int, key func(*table.Row) string) bool {
	seen := map[string]string{}
	for i := range in.sample {
		row := &in.sample[i]
		k := key(row)
		if other, ok := seen[k]; ok && other != row.Cell(column) {
			return false
		}
		seen[k] = row.Cell(column)
	}
	return true
}

// optional returns the column that is named or else known for the purpose, or -1.
func (in *input) optional(p *purpose, as part, fits func(column int) bool) (int, error) {
	if len(p.given(&in.Options)) == 0 {
		return in.choose(p, as, slices.DeleteFunc(in.candidates(p.words), func(c int) bool { return !fits(c) }))
	}
	found, err := in.named(p, as)
	if len(found) == 0 {
		return -1, err
	}
	return found[0], nil
}

// tally counts the filled cells of a column in the sample, and those of a kind.
func (in *input) tally(column int, is func(string) bool) (filled, matching int) {
	for _, row := range in.sample {
		cell := row.Cell(column)
		if cell == "" {
			continue
		}
		filled++
		if is(cell) {
			matching++
		}
	}
	return filled, matching
}

// only reports whether the column has cells in the sample, and all are of a kind.
func (in *input) only(column int, is func(string) bool) bool {
	return in.some(column, isFilled) && !in.some(column, func(cell string) bool { return cell != "" && !is(cell) })
}

// some reports whether a cell of the column in the sample, filled or not, is of a kind.
func (in *input) some(column int, is func(string) bool) bool {
	return slices.ContainsFunc(in.sample, func(row table.Row) bool { return is(row.Cell(column)) })
}

func isBlank(cell string) bool { return cell == "" }

func isFilled(cell string) bool { return cell != "" }

// distinct counts the different cells of a column in the sample.
func (in *input) distinct(column int) int {
	seen := map[string]bool{}
	for _, row := range in.sample {
		seen[row.Cell(column)] = true
	}
	return len(seen)
}

// mostly reports whether the column has cells, and half are of a kind.
func (in *input) mostly(column int, is func(string) bool) bool {
	filled, matching := in.tally(column, is)
	return filled > 0 && 2*matching >= filled
}

// free returns the columns that have no part yet.
func (in *input) free() []int {
	var columns []int
	for c := range in.parts {
		if in.isFree(c) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (in *input) labels(columns []int) string {
	labels := make([]string, len(columns))
	for i, c := range columns {
		labels[i] = in.label(c)
	}
	return quoteAll(labels)
}

// optionValue returns columns as an option would name them.
func (in *input) optionValue(columns []int) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = in.header.Cell(c)
		if len(in.columnsCalled(names[i])) != 1 {
			names[i] = fmt.Sprint("#", c+1)
		}
	}
	return quoteAll(names)
}

// firstFilled returns the first free column with a cell in the sample, or -1.
func (in *input) firstFilled() int {
	for _, c := range in.free() {
		if in.some(c, isFilled) {
			return c
		}
	}
	return -1
}

// takeFirstFilled gives a part to the column that firstFilled returns.
func (in *input) takeFirstFilled(as part) int {
	return in.takeFirst(as, func(c int) bool { return in.some(c, isFilled) })
}

// freeWhere returns the free columns that pass a test.
func (in *input) freeWhere(test func(column int) bool) []int {
	return slices.DeleteFunc(in.free(), func(c int) bool { return !test(c) })
}

// takeFirst gives a part to the first free column that passes a test, or returns -1.
func (in *input) takeFirst(as part, test func(column int) bool) int {
	for _, c := range in.free() {
		if test(c) {
			in.parts[c] = as
			return c
		}
	}
	return -1
}
