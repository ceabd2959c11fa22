package load

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load/internal/table"
)

// A splitter finds the values in the cells of one column.
type splitter struct {
	in        *input
	column    int
	separator string // Options.ValueSeparator, where it holds for the column
	plural    bool   // the header says that a cell is a list
	joined    bool   // some cell is seen to be a list, so commas are parts of names
	bracketed bool   // some cell is seen to be a list in brackets
	lenient   bool   // a cell that may or may not be a list is one value
	reported  bool
	values    []string

	suspects []suspect
}

// A suspect is a value with a comma or a bar, which the other values may show to be a list.
type suspect struct {
	value string
	line  int
}

func (in *input) newSplitter(column int, plural bool) *splitter {
	return &splitter{
		in: in, column: column, separator: in.ValueSeparator, plural: plural,
		joined:    in.some(column, func(cell string) bool { return strings.ContainsAny(cell, ";\n") }),
		bracketed: in.some(column, bracketedList.MatchString),
	}
}

// newMemberSplitter returns the splitter of the subjects. A cell of theirs may be a
// list under a header such as "Members", or where each row is about an object
// and none lists objects. Elsewhere only distinguished names are split.
func (l *long) newMemberSplitter() *splitter {
	w := l.word(l.subject.words, l.subjectColumn)
	s := l.newSplitter(l.subjectColumn, w.plural)
	listsObjects := l.splitter.plural || l.ValueSeparator != "" &&
		l.some(l.main, func(cell string) bool { return strings.Contains(cell, l.ValueSeparator) })
	if !w.plural && (listsObjects || l.subjectColumn < l.main && w.stem != "member") {
		s.lenient = true
		if s.separator != None {
			s.separator = ""
		}
	}
	return s
}

var (
	distinguished = regexp.MustCompile(`(?i)^(cn|ou|uid|dc|o)\s*=`)
	runTogether   = regexp.MustCompile(`(?i),\s*dc=[\w-]+\s*[ ,|]\s*cn=`)
	lookupID      = regexp.MustCompile(`^\d+;#|;#\d+(;#|$)`) // SharePoint puts one beside each value
	bracketedList = regexp.MustCompile(`^(\{([^{}]*,[^{}]*)?\}|\[([^\[\]]*,[^\[\]]*|'.*'|".*")?\])$`)
)

func isDistinguished(text string) bool {
	return strings.Contains(text, "=") && distinguished.MatchString(text)
}

// split returns the values, which are valid until the next call.
func (s *splitter) split(line int, cell string) ([]string, error) {
	s.values = s.values[:0]
	if s.separator == None || s.separator == "" && !strings.ContainsAny(cell, ";\n,|[{") {
		return append(s.values, cell), nil
	}
	isDN := isDistinguished(cell) || strings.HasPrefix(cell, "X'") &&
		isDistinguished(fromHex(strings.Split(cell, ";")[0]))
	switch {
	case cell == "":
	case cell[0] == '{' && (strings.HasSuffix(cell, "...}") || strings.HasSuffix(cell, "…}")):
		return nil, s.in.fail(line, s.column, "",
			"PowerShell has cut the list %s short: join the values when exporting", quote(cell))
	case s.separator == "" && !s.lenient && isListOfLevels(cell):
		s.values = append(s.values, splitLevels(cell)...)
	case s.isInBrackets(cell):
		s.cutBrackets(cell)
	case s.separator != "":
		s.cut(cell, s.separator)
		return s.values, nil
	case !isDN && lookupID.MatchString(cell):
		s.cut(lookupID.ReplaceAllString(cell, "\n"), ";#")
	case isDN:
		s.cut(cell, ";")
		if slices.ContainsFunc(s.values, isRunTogether) {
			return s.ask(line, cell, "seems to be several distinguished names")
		}
	case s.isDoubtful(cell):
		return s.ask(line, cell, "may be one name or several")
	case !s.plural && s.lenient:
		s.add(cell)
	case !s.plural && strings.Contains(cell, "\n") && strings.ContainsRune(cell, s.in.separator):
		return s.ask(line, cell, "may be several values, or rows that a stray quote has joined")
	default:
		s.cut(cell, ";")
	}
	if len(s.values) > 1 && !s.reported {
		s.reported = true
		s.in.guess("ValueSeparator",
			"cells of column %s hold several values, as on line %d", quote(s.in.label(s.column)), line)
	}
	return s.values, nil
}

// isListOfLevels reports whether a cell is like "Read, Write" or "[get list]",
// which is never one name.
func isListOfLevels(cell string) bool {
	parts := splitLevels(cell)
	return len(parts) > 1 && all(parts, isLevel)
}

func splitLevels(cell string) []string {
	separators := ",;|"
	if inside := strings.Trim(cell, "[]"); len(inside) == len(cell)-2 && !strings.ContainsAny(inside, separators) {
		cell, separators = inside, " "
	}
	if strings.ContainsAny(cell, `[]{}"'`) {
		return nil
	}
	parts := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(separators, r) })
	for i := range parts {
		parts[i] = table.Trim(parts[i])
	}
	return parts
}

func (s *splitter) ask(line int, cell, what string) ([]string, error) {
	if s.lenient {
		return append(s.values[:0], cell), nil
	}
	return nil, s.in.fail(line, s.column, "ValueSeparator",
		"%s %s: set Options.ValueSeparator to what stands between values, or to None if it is one", quote(cell), what)
}

// isDoubtful reports whether the cell has a separator that its column gives no reason to trust.
func (s *splitter) isDoubtful(cell string) bool {
	if !s.plural {
		return strings.Contains(cell, ";")
	}
	return !s.joined && strings.ContainsAny(cell, ",|") && !strings.ContainsAny(cell, ";\n")
}

func isRunTogether(dn string) bool {
	return strings.Count(dn, "CN=")+strings.Count(dn, "cn=") > 1 && runTogether.MatchString(dn)
}

// isInBrackets reports whether a cell is a list as JSON, Python, PostgreSQL or
// PowerShell prints it. A name such as [db_owner] and a GUID in braces are not.
func (s *splitter) isInBrackets(cell string) bool {
	last := cell[len(cell)-1]
	braces, square := cell[0] == '{' && last == '}', cell[0] == '[' && last == ']'
	if !braces && !square || s.lenient && !s.plural || guid.MatchString(cell) || strings.Contains(cell, `":`) {
		return false
	}
	return s.bracketed || bracketedList.MatchString(cell) || braces && s.plural
}

var (
	// listItem matches an item in either kind of quotes, or a bare one.
	listItem = regexp.MustCompile(`\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^,]+))\s*(?:,|$)`)
	escape   = regexp.MustCompile(`\\(["'\\])`)
	nextName = regexp.MustCompile(`(?i)(,\s*dc=[\w-]+),\s*(cn|uid|ou)=`)
)

func (s *splitter) cutBrackets(cell string) {
	var list []string
	inside := cell[1 : len(cell)-1]
	switch {
	case json.Unmarshal([]byte(cell), &list) == nil:
		for _, value := range list {
			s.add(value)
		}
	case isDistinguished(inside):
		s.cut(nextName.ReplaceAllString(inside, "$1\n$2="), ";")
	default:
		for _, m := range listItem.FindAllStringSubmatch(inside, -1) {
			s.add(escape.ReplaceAllString(m[1]+m[2], "$1") + m[3])
		}
	}
}

// cut splits at line breaks and at the separator. A backslash escapes that only
// in a distinguished name, since paths end in one.
func (s *splitter) cut(cell, separator string) {
	start, known, escapes := 0, false, false
	for i := 0; i < len(cell); i++ {
		switch {
		case cell[i] == '\n':
			s.add(cell[start:i])
			start, known = i+1, false
		case cell[i] == separator[0] && strings.HasPrefix(cell[i:], separator):
			s.add(cell[start:i])
			start, known = i+len(separator), false
			i = start - 1
		case cell[i] == '\\' && i+1 < len(cell) && cell[i+1] != '\n':
			if !known {
				known, escapes = true, isDistinguished(table.Trim(cell[start:i]))
			}
			if escapes {
				i++
			}
		}
	}
	s.add(cell[start:])
}

func (s *splitter) add(value string) {
	if trimmed := table.Trim(value); trimmed != "" {
		s.values = append(s.values, trimmed)
	}
}

// notice keeps a new value for checkLists if it could be a list.
func (s *splitter) notice(line int, value string) {
	const most = 10_000 // a column that has lists shows it long before
	mayBeList := s.separator == "" && !s.lenient && len(s.possibleParts(value)) > 1 && !isDistinguished(value)
	if mayBeList && len(s.suspects) < most {
		s.suspects = append(s.suspects, suspect{strings.Clone(value), line})
	}
}

var possibleJoint = regexp.MustCompile(`[,|、，；]| [/+] `)

// possibleParts cuts a value at what may stand between values. A space may only
// under a header such as "Groups", in a column that shows no other lists, and
// not between words such as "Sales Managers".
func (s *splitter) possibleParts(value string) []string {
	switch {
	case strings.ContainsAny(value, ",|、，；/+") && possibleJoint.MatchString(value):
		return slices.DeleteFunc(possibleJoint.Split(value, -1), isBlank)
	case s.plural && !s.joined && strings.Contains(value, "+") && !strings.Contains(value, "++"):
		return slices.DeleteFunc(strings.Split(value, "+"), isBlank)
	case s.plural && !s.joined && !s.bracketed && (isLower(value) || value == strings.ToUpper(value)):
		return strings.Fields(value)
	}
	return nil
}

// checkLists asks about a value whose parts are all values too, or words such as
// "Read, Write". It warns of one of which only some are, but asks if the table is
// shaped for lists, with a plural header and one row for each subject.
func (s *splitter) checkLists(values []string, oneRowEach bool) error {
	if s.suspects == nil {
		return nil
	}
	known := make(map[string]bool, len(values))
	for _, value := range values {
		known[fold(value)] = true
	}
	standsAlone := func(part string) bool { return known[fold(table.Trim(part))] }
	for _, doubt := range s.suspects {
		parts := s.possibleParts(doubt.value)
		switch {
		case all(parts, standsAlone):
			_, err := s.ask(doubt.line, doubt.value,
				"may be one name or several, since its parts stand alone elsewhere")
			return err
		case s.plural && oneRowEach && slices.ContainsFunc(parts, standsAlone) &&
			(len(parts) > 2 || strings.Contains(doubt.value, "+")): // "domain users" may stand beside "users"
			_, err := s.ask(doubt.line, doubt.value, "may be one name or several, since a part stands alone elsewhere")
			return err
		case !strings.ContainsAny(doubt.value, ",|"): // the other joints are common in names
		case isLevels(doubt.value):
			_, err := s.ask(doubt.line, doubt.value, "may be one name or several")
			return err
		case slices.ContainsFunc(parts, standsAlone):
			s.in.warnOnce(doubt.line, "ValueSeparator",
				"%s is read as one name, though a part of it stands alone elsewhere", quote(doubt.value))
		}
	}
	return nil
}
