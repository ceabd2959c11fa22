package load

import (
	"slices"

	"example.com/rolemine/load/internal/table"
)

// A compound is the columns that together name a permission.
type compound struct {
	pieces []int
	main   int // the one that may hold several values
	name   []byte
}

// qualify adds to the main column those that say which system and resource it
// is of, and at which level.
func (n *compound) qualify(in *input, withActions bool) {
	// Of "Application" and "Application ID", one is enough.
	stems := map[string]int{in.word(permissionWords, n.main).stem: n.main}
	take := func(v vocabulary) (columns []int) {
		for _, c := range in.candidates(v) {
			stem := in.word(v, c).stem
			twin, seen := stems[stem]
			if in.some(c, isFilled) && (!seen || !in.determines(twin, c)) {
				stems[stem] = c
				in.parts[c] = objectPart
				columns = append(columns, c)
			}
		}
		return columns
	}
	n.pieces = slices.Concat(take(scopeWords), []int{n.main}, take(levelWords))
	if withActions {
		n.pieces = append(n.pieces, take(actionWords)...)
	}
	if len(n.pieces) > 1 {
		in.guess("PermissionColumns", "columns %s together name a permission", in.labels(n.pieces))
	}
}

// join returns the name for this value of the main column, until the next call.
// All pieces but the last have their colons and backslashes escaped, so that
// different pieces never give one name.
func (n *compound) join(row *table.Row, value string) []byte {
	n.name = n.name[:0]
	for i, c := range n.pieces {
		piece := value
		if c != n.main {
			piece = row.Cell(c)
		}
		if i == len(n.pieces)-1 {
			n.name = append(n.name, piece...)
			break
		}
		for j := range len(piece) {
			if piece[j] == ':' || piece[j] == '\\' {
				n.name = append(n.name, '\\')
			}
			n.name = append(n.name, piece[j])
		}
		n.name = append(n.name, ':')
	}
	return n.name
}
