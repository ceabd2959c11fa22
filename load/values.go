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
	in       *input
	column   int
	plural   bool // the header says that a cell is a list
	joined   bool // some cell is seen to be a list, so commas are parts of names
	lenient  bool // a cell that may or may not be a list is one value
	reported bool
	values   []string
}

func (in *input) newSplitter(column int, plural bool) *splitter {
	_, lists := in.tally(column, func(cell string) bool { return strings.ContainsAny(cell, ";\n") })
	return &splitter{in: in, column: column, plural: plural, joined: lists > 0}
}

var (
	distinguished = regexp.MustCompile(`(?i)^(cn|ou|uid|dc|o)\s*=`)
	runTogether   = regexp.MustCompile(`(?i),\s*dc=[\w-]+\s*[ ,|]\s*cn=`)
)

// split returns the values, which are valid until the next call.
func (s *splitter) split(line int, cell string) ([]string, error) {
	s.values = s.values[:0]
	given := s.in.ValueSeparator
	if given == None || given == "" && !strings.ContainsAny(cell, ";\n,|[") {
		return append(s.values, cell), nil
	}
	if given != "" {
		return s.cut(cell, given), nil
	}
	ask := func(what string) ([]string, error) {
		if s.lenient {
			return append(s.values[:0], cell), nil
		}
		return nil, s.in.fail(line, s.column, "ValueSeparator",
			"%s %s: set Options.ValueSeparator to what stands between values, or to None if it is one",
			quote(cell), what)
	}
	var list []string
	isDN := strings.Contains(cell, "=") && distinguished.MatchString(cell)
	switch {
	case cell[0] == '[' && s.plural && json.Unmarshal([]byte(cell), &list) == nil:
		for _, value := range list {
			s.add(value)
		}
	case cell[0] == '{' && (strings.HasSuffix(cell, "...}") || strings.HasSuffix(cell, "…}")):
		return nil, s.in.fail(line, s.column, "",
			"PowerShell has cut the list %s short: join the values when exporting", quote(cell))
	case !isDN && s.isDoubtful(cell):
		return ask("may be one name or several")
	case !isDN && !s.plural && s.lenient:
		s.add(cell)
	case !isDN && !s.plural && strings.Contains(cell, "\n") && strings.ContainsRune(cell, s.in.separator):
		return ask("may be several values, or rows that a stray quote has joined")
	default:
		s.cut(cell, ";")
		if isDN && slices.ContainsFunc(s.values, isRunTogether) {
			return ask("seems to be several distinguished names")
		}
	}
	if len(s.values) > 1 && !s.reported {
		s.reported = true
		s.in.guess("ValueSeparator",
			"cells of column %s hold several values, as on line %d", quote(s.in.label(s.column)), line)
	}
	return s.values, nil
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

// cut splits at line breaks, and at each separator that no backslash escapes.
func (s *splitter) cut(cell, separator string) []string {
	start := 0
	for i := 0; i < len(cell); i++ {
		switch {
		case cell[i] == '\n':
			s.add(cell[start:i])
			start = i + 1
		case cell[i] == separator[0] && strings.HasPrefix(cell[i:], separator):
			s.add(cell[start:i])
			start = i + len(separator)
			i = start - 1
		case cell[i] == '\\' && i+1 < len(cell) && cell[i+1] != '\n':
			i++
		}
	}
	s.add(cell[start:])
	return s.values
}

func (s *splitter) add(value string) {
	value = table.Trim(value)
	if value != "" {
		s.values = append(s.values, value)
	}
}
