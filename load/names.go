package load

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/rolemine/load/internal/table"
)

// A register numbers the names of one kind, such as users, by their spellings
// in the input. Each spelling is cleaned and checked once.
type register struct {
	noun     string
	names    []string
	spelling spellings
	firsts   map[string]mention // by the name, folded unless case is kept

	last   string // exports are mostly grouped, so a spelling tends to repeat
	lastID int32
	coming []string
}

type mention struct {
	id    int32
	line  int
	table string
}

func newRegister(noun string) *register {
	return &register{noun: noun, spelling: newSpellings(), firsts: map[string]mention{}}
}

// known returns the number of a spelling that was seen before.
func (r *register) known(cell string) (int32, bool) {
	if cell == r.last {
		return r.lastID, cell != ""
	}
	id, ok := r.spelling.get(cell)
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
	r.spelling.prefetch(r.coming)
}

// number returns the number of the name in a cell that is not empty.
func (r *register) number(in *input, line, column int, cell string) (int32, error) {
	if id, ok := r.known(cell); ok {
		return id, nil
	}
	cell = strings.Clone(cell)
	name := clean(cell)
	if cause := notAName(name); cause != "" {
		return 0, in.fail(line, column, "", "%s", cause)
	}
	folded := name
	if in.Case != KeepCase {
		folded = fold(name)
	}
	if in.Case == FoldCase {
		name = folded
	}
	first, ok := r.firsts[folded]
	if !ok {
		first = mention{int32(len(r.names)), line, in.name}
		r.firsts[folded] = first
		r.names = append(r.names, name)
	} else if other := r.names[first.id]; other != name {
		where := fmt.Sprint("line ", first.line)
		if first.table != in.name {
			where += " of the " + first.table + " table"
		}
		return 0, in.fail(line, column, "Case",
			"the %ss %s on %s and %s on line %d differ only in case: "+
				"set Options.Case to FoldCase if they are one, or to KeepCase if they are two",
			r.noun, quote(other), where, quote(name), line)
	}
	r.spelling.put(cell, first.id)
	return first.id, nil
}

// clean normalises a trimmed cell, and unwraps ="007", by which exports keep a
// spreadsheet from dropping zeros.
func clean(cell string) string {
	if len(cell) > 3 && strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3 {
		cell = cell[2 : len(cell)-1]
	}
	return norm.NFC.String(cell)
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

var (
	typeName = regexp.MustCompile(`^(System\.(Object|String|Byte)\[\]|System\.Collections\.[\w.]+(\x60.*)?|` +
		`Microsoft\.[\w.]+(Collection|MultiValuedProperty.*|\[\]))$`)
	cellError = regexp.MustCompile(`^#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)$`)
	rounded   = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)
)

// notAName returns why the text is the trace of a failed export, or "".
func notAName(text string) string {
	switch first := text[0]; {
	case strings.Contains(text, "\n"):
		return fmt.Sprintf("the name %s has a line break: look for a stray quote", quote(text))
	case first == 'S' || first == 'M':
		return notAValue(text)
	case first == '#' && cellError.MatchString(text):
		return quote(text) + " is a spreadsheet's error, not a name"
	case strings.Contains(text, "E+") && rounded.MatchString(text):
		return quote(text) + " is a number that a spreadsheet has rounded, so names may have merged: " +
			"export the column as text"
	}
	return ""
}

func notAValue(text string) string {
	if (strings.HasPrefix(text, "System.") || strings.HasPrefix(text, "Microsoft.")) && typeName.MatchString(text) {
		return fmt.Sprintf("the column holds a .NET type name, %s, not groups or other values: "+
			"join the values when exporting, as in {$_.MemberOf -join ';'}", quote(text))
	}
	return ""
}
