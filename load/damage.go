package load

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"example.com/rolemine/load/internal/table"
)

var (
	typeName = regexp.MustCompile(`^(System\.(Object|String|Byte)\[\]|System\.Collections\.[\w.]+(\x60.*)?|` +
		`Microsoft\.[\w.]+(Collection|MultiValuedProperty.*|\[\]|\.Models\.MicrosoftGraph\w+))$`)
	objectName = regexp.MustCompile(`^(\[object Object\]|\[Ljava\.[\w.]+(;@[[:xdigit:]]+)?$|@\{\w+=)`)
	andMore    = regexp.MustCompile(`^\(?(\+ ?\d+|and \d+) (more|others?)\)?$`)

	// Spreadsheets translate their errors, but nearly all end in ! or ?.
	cellError = regexp.MustCompile(`^(#[¡¿]?\p{Lu}[\p{Lu}\d/_. ]*[!?]|#(N/[ADB]|NV|Н/Д|I/T|YOK|GETTING_DATA|` +
		`ERROR)|#{4,}|Err:\d{3})$`)
	rounded = regexp.MustCompile(`^\d([.,]\d+)?[Ee]\+\d\d$`)

	decodedTwice = regexp.MustCompile(`[ÃÂÐÑ][\x{80}-\x{BF}€‚ƒ„…†‡ˆ‰Š‹ŒŽœžŸ]`)
	dayAndMonth  = regexp.MustCompile(`^\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)$`)

	// A question mark within a word, or two together, stands where an encoding had no letter.
	lostLetter = regexp.MustCompile(`\?\?|\?\pL|\x{FFFD}`)
)

// isCellError reports whether a cell is a spreadsheet's error.
func isCellError(cell string) bool {
	return cell != "" && (cell[0] == '#' || cell[0] == 'E') && cellError.MatchString(cell)
}

// checkName refuses a name that is the trace of a failed export. Different names
// may have become that one.
func (in *input) checkName(line, column int, noun, name string) error {
	refuse := func(what string) error {
		return in.fail(line, column, "Verbatim", "%s %s, or set Options.Verbatim if it is the name", quote(name), what)
	}
	cutShort := strings.HasSuffix(name, "...") || strings.HasSuffix(name, "…") ||
		in.hasShape(table.Printed) && len(name) > 2 && strings.HasSuffix(name, "..")
	switch {
	case strings.Contains(name, "\n"):
		return in.fail(line, column, "", "the name %s has a line break: look for a stray quote", quote(name))
	case name == table.NoResult:
		return in.noResult(line, column)
	case in.Verbatim:
	case notAValue(name) != "":
		return in.fail(line, column, "", "%s", notAValue(name))
	case strings.ContainsAny(name, "[{") && objectName.MatchString(name):
		return refuse("is how a program prints an object, not a name: export the names themselves")
	case strings.Contains(name, " ") && andMore.MatchString(name):
		return refuse("stands for names that were left out: export the whole list")
	case noun != userPurpose.noun && (name == "?" || strings.EqualFold(name, "TBD")):
		return refuse("stands for a name that is not known yet: correct it")
	case isCellError(name):
		return refuse("is a spreadsheet's error, not a name or a part of one: correct it")
	case strings.Contains(name, "+") && rounded.MatchString(name):
		return refuse("is a number that a spreadsheet has rounded, so names may have merged: export the column as text")
	case hasLostLetters(noun, name):
		return refuse("has lost letters on export, so names may have merged: export as UTF-8")
	case cutShort && (in.hasShape(table.Printed) || noun == userPurpose.noun):
		return refuse("was cut short by the program that printed it, so names may have merged: export as CSV")
	case cutShort:
		in.warnOnce(line, "Verbatim", "%s is read as a name, but may have been cut short", quote(name))
	case strings.ContainsAny(name, "ÃÂÐÑ") && decodedTwice.MatchString(name):
		in.warnOnce(line, "Verbatim", "%s seems to be UTF-8 that was once read in another encoding, "+
			"so it may not match its name elsewhere", quote(name))
	case len(name) <= len("01-Mar") && dayAndMonth.MatchString(name):
		in.warnOnce(line, "Verbatim", "%s may be a name that a spreadsheet has turned into a date", quote(name))
	case isDitto(name):
		return in.fail(line, column, "FillDown",
			`%s may mean "as above": add the column to Options.FillDown, or set Options.Verbatim if it is a name`,
			quote(name))
	}
	return nil
}

// decodedOnce returns the name that was meant if this is its UTF-8, read as Windows-1252.
func decodedOnce(name string) string {
	if !strings.ContainsAny(name, "ÃÂÐÑ") {
		return name
	}
	original, err := charmap.Windows1252.NewEncoder().String(name)
	if err != nil || !utf8.ValidString(original) {
		return name
	}
	return original
}

// hasLostLetters spares the query of an address, a pattern, and a permission
// that is worded as a question.
func hasLostLetters(noun, name string) bool {
	if !strings.ContainsAny(name, "?\uFFFD") {
		return false
	}
	if noun == userPurpose.noun || strings.ContainsRune(name, utf8.RuneError) {
		return true
	}
	isPattern := strings.ContainsAny(name, "/*") || strings.Contains(name[strings.Index(name, "?"):], "=")
	return lostLetter.MatchString(name) && (!isPattern || distinguished.MatchString(name))
}

func (in *input) noResult(line, column int) error {
	return in.fail(line, column, "",
		"the cell holds a formula whose result was never stored: open the workbook and save it")
}

// notAValue returns why the text stands for a list that was not exported, or "".
func notAValue(text string) string {
	if (strings.HasPrefix(text, "System.") || strings.HasPrefix(text, "Microsoft.")) && typeName.MatchString(text) {
		return fmt.Sprintf("the column holds a .NET type name, %s, not groups or other values: "+
			"join the values when exporting, as in {$_.MemberOf -join ';'}", quote(text))
	}
	return ""
}

// isNull reports whether a cell is what a program writes for an empty one. No
// person is called so: Null and nan are names.
func isNull(cell string) bool {
	switch cell {
	case "NULL", `\N`, "NaN", "N/A", "n/a", "-", "--", "–", "—", "(null)", "(NULL)", "<null>", "<NULL>", "[NULL]",
		"<NA>", "---", "N.A.", "n.a.", "<not set>", "(not set)", "<nil>", "$null",
		"(blank)", "(empty)", "(none)", "(None)", "<none>", "<None>", "(Leer)", "(vide)":
		return true
	}
	return false
}

// isNothing reports whether a cell stands for no permission.
func isNothing(cell string) bool {
	if isNull(cell) {
		return true
	}
	return len(cell) <= len("(no permissions)") &&
		slices.Contains(nothingWords, strings.ToLower(strings.Trim(cell, "()<>")))
}

var nothingWords = []string{
	"null", "none", "nil", "no access", "noaccess", "no role", "no roles", "no group", "no groups", "no permission",
	"no permissions", "no rights", "not assigned", "unlicensed", "nan", "undefined", "keine", "kein zugriff",
	"aucun", "aucune", "ninguno", "nessuno", "nenhum", "geen", "нет", "なし", "无",
}

// meansNothing is isNothing under the options, and tells of the first such cell.
func (in *input) meansNothing(line int, cell string) bool {
	if in.Verbatim || !isNothing(cell) {
		return false
	}
	in.warnOnce(line, "Verbatim", "%s is read as an empty cell, as is any such word for nothing", quote(cell))
	return true
}
