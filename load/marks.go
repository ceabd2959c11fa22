package load

import (
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

var usualMarks = func() map[string]bool {
	marks := map[string]bool{}
	for mark := range strings.FieldsSeq(`x 1 1.0 1,0 1.00 1,00 y yes t true ✓ ✔ ✔️ ☑ ✅ √ ● • ja j wahr oui vrai sí si
		sim verdadero granted allow allowed`) {
		marks[mark] = true
	}
	for mark := range strings.FieldsSeq(`0 0.0 0,0 0.00 0,00 n no f false - – — ☐ nein falsch non faux não nee falso
		denied deny revoked`) {
		marks[mark] = false
	}
	return marks
}()

// givenMark reads a cell as yes or no if the options say which it is.
func (in *input) givenMark(cell string) (yes, ok bool) {
	same := func(mark string) bool { return strings.EqualFold(mark, cell) }
	yes = slices.ContainsFunc(in.Yes, same)
	return yes, yes || slices.ContainsFunc(in.No, same)
}

// mark reads a cell that is not empty as yes or no.
func (in *input) mark(cell string) (yes, ok bool) {
	if yes, ok := in.givenMark(cell); ok {
		return yes, true
	}
	if cell == "0" || cell == "1" || cell == "X" { // the commonest, for speed
		return cell != "0", true
	}
	yes, ok = usualMarks[strings.ToLower(cell)]
	return yes, ok
}

func (in *input) isMark(cell string) bool {
	_, ok := in.mark(cell)
	return ok
}

// held reads a cell as yes or no. An empty one is no.
func (in *input) held(row *table.Row, column int) (bool, error) {
	cell := row.Cell(column)
	if cell == "" {
		return false, nil
	}
	yes, ok := in.mark(cell)
	if !ok {
		return false, in.fail(row.Line, column, "Yes",
			"%s is neither yes nor no: add it to Options.Yes or Options.No, or the column to Options.IgnoreColumns",
			quote(cell))
	}
	return yes, nil
}
