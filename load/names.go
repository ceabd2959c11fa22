package load

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"example.com/rolemine/load/internal/dn"
	"example.com/rolemine/load/internal/spellings"
	"example.com/rolemine/load/internal/table"
)

// A register numbers the names of one kind, such as users, by their spellings
// in the input. Each spelling is cleaned and checked once.
type register struct {
	noun      string
	names     []string
	spelling  spellings.Map
	firsts    map[string]mention // by identity
	lines     []int              // by name: where it first stood
	respelled bool               // a distinguished name has had two spellings

	last   string // exports are mostly grouped, so a spelling tends to repeat
	lastID int32
	coming []string
}

type mention struct {
	id    int32
	table string
}

func newRegister(noun string) *register {
	return &register{noun: noun, spelling: spellings.New(), firsts: map[string]mention{}}
}

// known returns the number of a spelling that was seen before.
func (r *register) known(cell string) (int32, bool) {
	if cell == r.last {
		return r.lastID, cell != ""
	}
	id, ok := r.spelling.Get(cell)
	if ok {
		r.last, r.lastID = cell, id
	}
	return id, ok
}

// expect prepares for the cells of a column in the rows to come.
func (r *register) expect(rows []table.Row, column int) {
	const fitInCache = 4096
	if len(r.names) < fitInCache {
		return
	}
	r.coming = r.coming[:0]
	for i := range rows {
		if cell := rows[i].Cell(column); i == 0 || cell != r.coming[len(r.coming)-1] {
			r.coming = append(r.coming, cell)
		}
	}
	r.spelling.Prefetch(r.coming)
}

// number returns the number of the name in a cell that is not empty.
func (r *register) number(in *input, line, column int, cell string) (int32, error) {
	if id, ok := r.known(cell); ok {
		return id, nil
	}
	if err := in.checkName(line, column, r.noun, clean(cell)); err != nil {
		return 0, err
	}
	return r.enter(in, line, column, cell)
}

// enter numbers a spelling that is new, and was checked.
func (r *register) enter(in *input, line, column int, cell string) (int32, error) {
	name := in.nameOf(strings.Clone(cell))
	identity := in.identity(name)
	first, ok := r.firsts[identity]
	if !ok {
		first = mention{int32(len(r.names)), in.name}
		r.firsts[identity] = first
		r.names = append(r.names, name)
		r.lines = append(r.lines, line)
	} else if err := r.checkRespelling(in, line, column, name, first); err != nil {
		return 0, err
	}
	r.spelling.Put(cell, first.id)
	return first.id, nil
}

// checkRespelling decides on a name that has the identity of an earlier one.
func (r *register) checkRespelling(in *input, line, column int, name string, first mention) error {
	other := r.names[first.id]
	if other == name {
		return nil
	}
	where := fmt.Sprint("line ", r.lines[first.id])
	if first.table != in.name {
		where += " of the " + first.table + " table"
	}
	both := fmt.Sprintf("the %ss %s on %s and %s on line %d", r.noun, quote(other), where, quote(name), line)
	switch {
	case strings.HasPrefix(in.identity(name), "\n"):
		if !r.respelled {
			in.guess("Case", "%s are one distinguished name, which keeps its first spelling", both)
		}
		r.respelled = true
		return nil
	case (decodedOnce(other) == other) != (decodedOnce(name) == name):
		return in.fail(line, column, "Verbatim", "%s may be one, of which a spelling was once read in the wrong "+
			"encoding: correct it, or set Options.Verbatim if they are two", both)
	case in.Case == FoldCase:
		in.warnOnce(line, "Verbatim", "%s differ only in their spaces, and are read as one", both)
		return nil
	case fold(other) == fold(name):
		return in.fail(line, column, "Case",
			"%s differ only in case: set Options.Case to FoldCase if they are one, or to KeepCase if they are two",
			both)
	}
	return in.fail(line, column, "Verbatim",
		"%s look alike, and differ only in a no-break, invisible or doubled space: "+
			"set Options.Verbatim if they are two, or Options.Case to FoldCase if they are one", both)
}

// lookUp returns the number of a name in any of its spellings, without giving it one.
func (r *register) lookUp(in *input, cell string) (int32, bool) {
	first, ok := r.firsts[in.identity(in.nameOf(cell))]
	return first.id, ok
}

// nameOf returns the name that a cell spells.
func (in *input) nameOf(cell string) string {
	if in.Case == FoldCase {
		return fold(clean(cell))
	}
	return clean(cell)
}

// identity returns what two names share if they may be one: distinguished names
// that RFC 4514 makes one, or others that differ only in case, in spaces or
// in a wrong encoding.
func (in *input) identity(name string) string {
	if !in.Verbatim && isDistinguished(name) {
		key := dn.Key
		if in.Case == KeepCase {
			key = dn.CaseKey
		}
		if identity, ok := key(name); ok {
			return "\n" + identity // no name has a line break
		}
	}
	if !in.Verbatim {
		name = plainSpaces(decodedOnce(name))
	}
	if in.Case == RefuseMixedCase {
		return fold(name)
	}
	return name
}

// plainSpaces puts one space for each run of any kind, and drops what is invisible.
func plainSpaces(name string) string {
	isOdd := func(r rune) bool { return r > unicode.MaxASCII || r < ' ' }
	if !strings.ContainsFunc(name, isOdd) && !strings.Contains(name, "  ") {
		return name
	}
	return strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)), " ")
}

// clean normalises a trimmed cell, and unwraps ="007", by which exports keep a
// spreadsheet from dropping zeros.
func clean(cell string) string {
	if len(cell) > 3 && strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3 {
		cell = cmp.Or(table.Trim(cell[2:len(cell)-1]), cell)
	}
	return norm.NFC.String(fromHex(cell))
}

// fromHex undoes X'5a6fc3ab', by which csvde writes text that is not ASCII.
func fromHex(cell string) string {
	if len(cell) < len("X'00'") || !strings.HasPrefix(cell, "X'") || !strings.HasSuffix(cell, "'") {
		return cell
	}
	text, err := hex.DecodeString(cell[2 : len(cell)-1])
	if err != nil || !utf8.Valid(text) || bytes.ContainsFunc(text, unicode.IsControl) {
		return cell // a binary value, such as a GUID
	}
	return cmp.Or(table.Trim(string(text)), cell)
}

// fold puts a name in lower case, letter by letter, so that "ß" and "ss" stay apart.
func fold(name string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			if unicode.SimpleFold(r) == r {
				return r
			}
			r = unicode.ToUpper(r)
		}
		return unicode.ToLower(r)
	}, name))
}
