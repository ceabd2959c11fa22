package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// A compound is the columns that together name a permission.
type compound struct {
	pieces []int
	main   int // the one that may hold several values, or headerPiece
	name   []byte
	firsts map[string]string // the first spelling of each distinguished name among the pieces, by identity
}

// headerPiece stands among the pieces for the header of a wide sheet's column.
const headerPiece = -1

// qualify adds to the main column those whose headers say which system and
// resource it is of, and at which level.
func (n *compound) qualify(in *input, withActions bool) {
	// Of "Application" and "Application ID", one is enough.
	stems := map[string]int{in.word(permissionWords, n.main).stem: n.main}
	take := func(v vocabulary) (columns []int) {
		for _, c := range in.candidates(v) {
			stem := in.word(v, c).stem
			twin, seen := stems[stem]
			if in.some(c, isFilled) && (!seen || !in.determines(twin, c)) {
				stems[stem] = c
				in.parts[c] = piecePart
				columns = append(columns, c)
			}
		}
		return columns
	}
	n.pieces = slices.Concat(take(scopeWords), []int{n.main}, take(levelWords))
	if withActions {
		n.pieces = append(n.pieces, take(actionWords)...)
	}
}

// addPieces puts each scope before the main column, as the table orders them, and
// the levels last.
func (n *compound) addPieces(in *input, scopes, levels []int) {
	for _, c := range scopes {
		at := slices.IndexFunc(n.pieces, func(piece int) bool { return piece == n.main || piece > c })
		n.pieces = slices.Insert(n.pieces, at, c)
	}
	n.pieces = append(n.pieces, levels...)
	for _, c := range slices.Concat(scopes, levels) {
		in.parts[c] = piecePart
	}
}

// join returns the name for this value of the main column, until the next call.
func (n *compound) join(row *table.Row, value string) []byte {
	n.name = n.name[:0]
	for i, c := range n.pieces {
		piece := value
		if c != n.main {
			piece = row.Cell(c)
		}
		if i == len(n.pieces)-1 {
			n.name = append(n.name, piece...)
		} else {
			n.name = appendPiece(n.name, piece)
		}
	}
	return n.name
}

// appendPiece adds a piece that is not the last, and its colon. Its own colons and
// backslashes are escaped, so that different pieces never give one name.
func appendPiece(name []byte, piece string) []byte {
	for i := range len(piece) {
		if piece[i] == ':' || piece[i] == '\\' {
			name = append(name, '\\')
		}
		name = append(name, piece[i])
	}
	return append(name, ':')
}

// number returns the number of the name with this value, which stands in a
// column. It checks each piece of a new one.
func (n *compound) number(in *input, names *register, row *table.Row, column int, value string) (int32, error) {
	if len(n.pieces) < 2 {
		return names.number(in, row.Line, column, value)
	}
	if id, ok := names.spelling.Get(string(n.join(row, value))); ok {
		return id, nil
	}
	for _, c := range n.pieces {
		piece := row.Cell(c)
		if c == n.main {
			c, piece = column, value
		}
		if err := in.checkName(row.Line, c, names.noun, piece); err != nil {
			return 0, err
		}
	}
	spelled := string(n.name)
	name := n.respelled(in, row, value)
	id, ok := names.spelling.Get(name)
	if !ok {
		var err error
		id, err = names.enter(in, row.Line, column, name)
		if err != nil {
			return 0, err
		}
	}
	if name != spelled {
		names.spelling.Put(spelled, id)
	}
	return id, nil
}

// respelled is join with each distinguished name as it was first spelled.
func (n *compound) respelled(in *input, row *table.Row, value string) string {
	first := func(piece string) string {
		if len(n.pieces) < 2 || in.Verbatim || !isDistinguished(piece) {
			return piece
		}
		if n.firsts == nil {
			n.firsts = map[string]string{}
		}
		identity := in.identity(in.nameOf(piece))
		if n.firsts[identity] == "" {
			n.firsts[identity] = strings.Clone(piece)
		}
		return n.firsts[identity]
	}
	var pieces table.Row
	for _, c := range n.pieces {
		if c != n.main {
			pieces.Set(c, first(row.Cell(c)))
		}
	}
	return string(n.join(&pieces, first(value)))
}
