package load

import (
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

var usualMarks = func() map[string]bool {
	marks := map[string]bool{}
	for mark := range strings.FieldsSeq(`x 1 1.0 1,0 1.00 1,00 y yes t true ✓ ✔ ✔️ ☑ ☑️ ☒ 🗸 ✅ √ ● • ○ ◯ 〇
		ja j wahr oui vrai sí sì si sim verdadero vero waar tak да はい 是 granted allow allowed
		:white_check_mark: :heavy_check_mark:`) {
		marks[mark] = true
	}
	for mark := range strings.FieldsSeq(`0 0.0 0,0 0.00 0,00 n no f false - – — ✗ ✘ ✕ ✖ ✖️ ❌ × ☐
		nein falsch non faux não nee nej falso onwaar nie нет いいえ 否 denied deny revoked :x:`) {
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

func (in *input) saysYes(cell string) bool {
	yes, _ := in.mark(cell)
	return yes
}

// isYes reads a cell as yes or no. An empty one is no.
func (in *input) isYes(row *table.Row, column int) (bool, error) {
	cell := row.Cell(column)
	if cell == "" {
		return false, nil
	}
	yes, ok := in.mark(cell)
	if !ok && (!isNull(cell) || !in.meansNothing(row.Line, cell)) {
		return false, in.notAMark(row, column)
	}
	return yes, nil
}

func (in *input) notAMark(row *table.Row, column int) error {
	cell := row.Cell(column)
	if cell == table.NoResult {
		return in.noResult(row.Line, column)
	}
	advice := "add it to Options.Yes or Options.No, or the column to Options.IgnoreColumns"
	if in.arrangement == Wide && !in.some(column, in.isMarkLike) {
		advice += ", or to Options.PermissionColumns if it holds names, " +
			"with Options.Layout set to Wide if the marks say what may be done with them"
	}
	return in.fail(row.Line, column, "Yes", "%s is neither yes nor no: %s", quote(cell), advice)
}

var annotatedMark = regexp.MustCompile(`(?i)^([xy✓✔☑]|yes|ja|oui)\s*([*(\[†‡¹²³?!]|[-–,] )`)

// isMarkLike reports whether a cell is a mark, perhaps with a remark as in "X (temp)".
func (in *input) isMarkLike(cell string) bool {
	return in.isMark(cell) || in.isLog && isNumber(cell) || cell == table.NoResult || annotatedMark.MatchString(cell)
}

// checkCrosses asks about marks that the rest of the sheet contradicts. A cross
// means no beside ticks, but may mean yes beside blanks; and an x the reverse.
func (w *wide) checkCrosses() error {
	type place struct{ row, column int }
	first := map[string]place{} // by kind of mark
	for r, row := range w.sample {
		for _, c := range w.columns {
			kind := w.kindOfMark(row.Cell(c))
			if _, seen := first[kind]; !seen {
				first[kind] = place{r, c}
			}
		}
	}
	has := func(kinds ...string) bool {
		return slices.ContainsFunc(kinds, func(kind string) bool {
			_, seen := first[kind]
			return seen
		})
	}
	ask := func(kind, option, format string) error {
		row, c := w.sample[first[kind].row], first[kind].column
		return w.fail(row.Line, c, option, format, quote(row.Cell(c)))
	}
	switch {
	case has("ring") && has("tick", "x", "yes"):
		return ask("ring", "No", "%s stands among other marks, so it may mean yes or no: "+
			"add it to Options.No or Options.Yes")
	case has("cross") && !has("tick", "x", "yes", "ring"):
		return ask("cross", "Yes", "%s is the only mark, so it may mean yes or no: add it to Options.Yes or Options.No")
	case has("x") && has("tick") && !has("cross", "no"):
		return ask("x", "No", "%s stands among ticks and no cell is blank, so it may mean yes or no: "+
			"add it to Options.No or Options.Yes")
	case has("x") && has("tick"):
		w.warn(w.sample[first["x"].row].Line, "No", "both an x and a tick are read as yes")
	}
	return nil
}

func (in *input) kindOfMark(cell string) string {
	_, given := in.givenMark(cell)
	yes, _ := in.mark(cell)
	switch {
	case !given && (strings.ContainsAny(cell, "✗✘✕✖❌×") || cell == ":x:"):
		return "cross"
	case !given && strings.ContainsAny(cell, "✓✔✅√🗸"):
		return "tick"
	case !given && strings.ContainsAny(cell, "○◯〇"):
		return "ring"
	case !given && strings.EqualFold(cell, "x"):
		return "x"
	case yes:
		return "yes"
	}
	return "no"
}

// noteOddMarks warns of columns that say Yes and No in a sheet that mostly has
// an X or nothing, since such a column often describes the person.
func (w *wide) noteOddMarks() {
	isWorded := func(c int) bool { return w.isYesOrNo(c) && !w.some(c, isBlank) }
	isTicked := func(c int) bool { return w.only(c, func(cell string) bool { return strings.EqualFold(cell, "x") }) }
	odd := slices.DeleteFunc(slices.Clone(w.columns), func(c int) bool { return !isWorded(c) })
	if len(odd) > 0 && count(w.columns, isTicked) >= len(odd) {
		w.warn(0, "IgnoreColumns", "these columns are read as %ss, but are marked unlike the others, "+
			"and may describe the %s: %s", w.object.noun, w.subject.noun, w.labels(odd))
	}
}
