package table

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var groupLine = regexp.MustCompile(`^([^:,;\t]+):[^:,\s]*:\d+:([^:]*)$`)

// groupFile recognises /etc/group.
func (p *probe) groupFile() (*format, error) {
	if !p.all(groupLine) {
		return nil, nil
	}
	split := func(row *Row, line string) error {
		m := groupLine.FindStringSubmatch(line)
		if m == nil {
			return errorAt(row.Line, "", "%.40q is not a line of /etc/group, as those above it are", line)
		}
		row.add(m[1])
		row.add(strings.Split(m[2], ",")...)
		return nil
	}
	return &format{"a list of groups, as in /etc/group", Arranged, ListsOfUsers, p.byLine(split)}, nil
}

var (
	colonLine = regexp.MustCompile(`^([^:,;|\t="]+?)\s*:(?:\s+([^=\t"]*))?$`)
	tightLine = regexp.MustCompile(`^([^:,;|\s="]+):([^:;|\s="]*)$`)
)

// colonLists recognises "ann: crm wiki", as the command groups prints it, and
// the same with commas.
func (p *probe) colonLists() (*format, error) {
	hasComma := func(line string) bool { return strings.Contains(line, ",") }
	commas := slices.ContainsFunc(p.content, hasComma)
	pattern := colonLine
	if !p.all(colonLine) {
		// If every line has a comma, "corp:ann,crm" is CSV.
		lacksComma := func(line string) bool { return !hasComma(line) }
		if !p.all(tightLine) || !commas || !slices.ContainsFunc(p.content, lacksComma) {
			return nil, nil
		}
		pattern = tightLine
	}
	if name := p.spacedName(pattern); name != "" && !commas && p.Hint != HasLists {
		return nil, errorAt(slices.IndexFunc(p.first, func(line string) bool { return strings.Contains(line, name) })+1,
			"Separator", `%.40q may be one name or several: set Options.Separator to ":" and Options.HeaderLine to `+
				"NoHeader if it is one, or Options.Layout to Lists", name)
	}
	split := func(row *Row, line string) error {
		m := pattern.FindStringSubmatch(line)
		switch {
		case m == nil:
			return errorAt(row.Line, "", "%.40q is not a name, a colon and a list, as the lines above it are", line)
		case line == p.content[0] && p.Known(m[1]) && p.Known(m[2]) && strings.HasSuffix(m[2], "s"):
			return row.setAside(line) // "user: groups"
		}
		row.add(m[1])
		row.add(strings.FieldsFunc(m[2], func(r rune) bool {
			return r == ',' || r == ';' || r == ' ' && !commas && !strings.ContainsAny(m[2], ",;")
		})...)
		return nil
	}
	return &format{"a name, a colon and a list on each line", Arranged, ListsOfHeld, p.byLine(split)}, nil
}

// spacedName returns what follows a colon if it is like "Domain Users": words with
// capitals, of which none stands alone on another line.
func (p *probe) spacedName(pattern *regexp.Regexp) string {
	var rows [][]string
	for _, line := range p.content {
		rows = append(rows, pattern.FindStringSubmatch(line)[1:])
	}
	if name, alone := severalWords(rows, 1); !alone && capitalised.MatchString(name) {
		return name
	}
	return ""
}

var capitalised = regexp.MustCompile(`^\p{Lu}\p{Ll}+( \p{Lu}\p{Ll}+)+\s*$`)

// context recognises a formal context in Burmeister's format: B, a line for its
// name, the numbers of objects and of attributes, their names, and a row of X
// and dots for each object.
func (p *probe) context() (*format, error) {
	if Trim(p.first[0]) != "B" {
		return nil, nil
	}
	for _, at := range []int{2, 1} { // some programs leave out the line for the name
		if len(p.first) < at+2 {
			continue
		}
		objects, err1 := strconv.Atoi(Trim(p.first[at]))
		attributes, err2 := strconv.Atoi(Trim(p.first[at+1]))
		if err1 == nil && err2 == nil && objects >= 0 && attributes >= 0 {
			c := &formalContext{lines: p.lines, opening: at + 2, objects: objects, attributes: attributes}
			return &format{"a formal context", Arranged, ListsOfHeld, c}, nil
		}
	}
	return nil, nil
}

type formalContext struct {
	lines               *lines
	opening             int // lines before the names
	objects, attributes int
	names               []string // of the objects, and then of the attributes
	rows                int      // read so far
}

func (c *formalContext) read(row *Row) error {
	line, err := c.lines.next()
	if errors.Is(err, io.EOF) && c.rows < c.objects {
		return errorAt(c.lines.number, "",
			"the formal context is cut short: it has %d of its %d rows", c.rows, c.objects)
	} else if err != nil {
		return err
	}
	row.Line = c.lines.number
	line = Trim(line)
	switch {
	case line == "" || row.Line <= c.opening:
		return nil
	case len(c.names)-c.objects < c.attributes:
		c.names = append(c.names, line)
		return nil
	case c.rows == c.objects || len(line) != c.attributes || strings.Trim(line, "Xx.") != "":
		return errorAt(row.Line, "",
			"%.40q is not one of the %d rows of %d crosses and dots that the formal context declares",
			line, c.objects, c.attributes)
	}
	row.add(c.names[c.rows])
	for a := range len(line) {
		if line[a] != '.' {
			row.add(c.names[c.objects+a])
		}
	}
	c.rows++
	return nil
}
