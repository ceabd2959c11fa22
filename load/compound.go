package load

import (
	"slices"

	"example.com/rolemine/load/internal/table"
)

// A compound is the columns that together name a permission.
type compound struct {
	parts []int
	main  int // the one that may hold several values
	name  []byte
}

// qualify adds to the main column those that say which system and resource it
// is of, and at which level.
func (n *compound) qualify(in *input, withActions bool) {
	// Of "Application" and "Application ID", one is enough.
	stems := map[string]int{in.word(permissionWords, n.main).stem: n.main}
	take := func(v vocabulary) (columns []int) {
		for _, c := range in.candidates(v) {
			twin, seen := stems[in.word(v, c).stem]
			if filled, _ := in.tally(c, isNumber); filled > 0 && (!seen || !in.determines(twin, c)) {
				stems[in.word(v, c).stem], in.hidden[c] = c, true
				columns = append(columns, c)
			}
		}
		return columns
	}
	if n.parts = slices.Concat(take(scopeWords), []int{n.main}, take(levelWords)); withActions {
		n.parts = append(n.parts, take(actionWords)...)
	}
	if len(n.parts) > 1 {
		in.guess("PermissionColumns", "columns %s together name a permission", in.labels(n.parts))
	}
}

// join returns the name for this value of the main column, until the next call.
// All parts but the last have their colons and backslashes escaped, so that
// different parts never give one name.
func (n *compound) join(row *table.Row, value string) []byte {
	n.name = n.name[:0]
	for i, c := range n.parts {
		part := value
		if c != n.main {
			part = row.Cell(c)
		}
		if i == len(n.parts)-1 {
			n.name = append(n.name, part...)
			break
		}
		for j := range len(part) {
			if part[j] == ':' || part[j] == '\\' {
				n.name = append(n.name, '\\')
			}
			n.name = append(n.name, part[j])
		}
		n.name = append(n.name, ':')
	}
	return n.name
}
