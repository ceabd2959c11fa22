package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// A Hint is what the caller knows of the format of a text.
type Hint int

// The hints.
const (
	OnlyDelimited Hint = iota // no other format is looked for
	AnyFormat                 // text that is plainly no table is refused
	HasColumns                // the caller has named columns, so it is a table
	HasLists                  // the caller says that the rows are lists
)

// A format is a way of writing rows as text.
type format struct {
	name      string
	separator rune
	shape     Shape
	source    source
}

// A Shape is what a format says of its rows.
type Shape int

// The shapes.
const (
	AnyShape     Shape = iota
	Printed            // a table of any layout, whose cells may have been cut to fit
	ListsOfUsers       // a group and then its members, and no header
	ListsOfHeld        // a user and then what they hold, and no header
)

// A probe is the first lines of a text, from which its format is recognised.
type probe struct {
	Settings
	lines   *lines
	first   []string // by line
	content []string // those that are neither blank nor comments
}

func (p *probe) isComment(line string) bool {
	return p.Comment != "" && strings.HasPrefix(strings.TrimLeft(line, " \t"), p.Comment)
}

// count returns the number of lines of content that match.
func (p *probe) count(pattern *regexp.Regexp) int {
	n := 0
	for _, line := range p.content {
		if pattern.MatchString(line) {
			n++
		}
	}
	return n
}

// opensWith reports whether the first line of content matches.
func (p *probe) opensWith(pattern *regexp.Regexp) bool { return pattern.MatchString(p.content[0]) }

// all reports whether every line of content matches.
func (p *probe) all(pattern *regexp.Regexp) bool {
	return p.opensWith(pattern) && p.count(pattern) == len(p.content)
}

// most reports whether at least half the lines of content match.
func (p *probe) most(pattern *regexp.Regexp) bool { return 2*p.count(pattern) >= len(p.content) }

// recognise finds the format of a text. The formats that leave least doubt are
// tried first, and text with a separator takes what is left.
func (in *Input) recognise() (*format, *lines, error) {
	p := &probe{Settings: in.settings, lines: in.lines()}
	var err error
	p.first, err = p.lines.peek()
	if err != nil {
		return nil, nil, err
	}
	p.content = slices.DeleteFunc(slices.Clone(p.first), func(line string) bool {
		return Trim(line) == "" || p.isComment(line)
	})
	t := p.declared()
	if t.separator == 0 && p.Hint != OnlyDelimited && len(p.content) > 0 {
		formats := []func() (*format, error){p.context, p.groupFile, p.wiki, p.drawn, p.foreign, p.colonLists, p.fixed}
		for _, try := range formats {
			f, err := try()
			if err != nil {
				return nil, nil, err
			}
			if f != nil {
				p.Guessed("Separator", "the input is "+f.name)
				return f, p.lines, nil
			}
		}
	}
	if t.separator == 0 {
		t.separator = guessSeparator(p.first, p.Settings)
		p.Guessed("Separator", "cells are separated by "+SeparatorName(rune(t.separator)))
	}
	name := "text separated by " + SeparatorName(rune(t.separator))
	return &format{name: name, separator: rune(t.separator), source: t}, p.lines, nil
}

// A lineSource makes a row of each line.
type lineSource struct {
	lines *lines
	split func(row *Row, line string) error
}

func (s *lineSource) read(row *Row) error {
	line, err := s.lines.next()
	if err != nil {
		return err
	}
	row.Line = s.lines.number
	row.Comment = false
	return s.split(row, line)
}

// byLine returns a source in which split sees neither blank lines nor comments.
func (p *probe) byLine(split func(row *Row, line string) error) source {
	return &lineSource{p.lines, func(row *Row, line string) error {
		switch {
		case Trim(line) == "":
			return nil
		case p.isComment(line):
			return row.setAside(line)
		}
		return split(row, line)
	}}
}

// setAside makes the row a comment.
func (r *Row) setAside(line string) error {
	r.Cells = append(r.Cells[:0], Trim(line))
	r.Comment = true
	return nil
}

func (r *Row) add(cells ...string) {
	for _, cell := range cells {
		r.Cells = append(r.Cells, Trim(cell))
	}
}

var (
	casbinRule = regexp.MustCompile(`^\s*[pg]\d?\s*,[^,]*,`)
	passwdLine = regexp.MustCompile(`^[^:,\t]+:[^:]*:\d+:\d+:[^:]*:[^:]*:[^:]*$`)
	idOutput   = regexp.MustCompile(`^uid=\d+\S* gid=\d+`)
	ldifStart  = regexp.MustCompile(`(?i)^(version: 1$|dn::? (\w+=|[\w+/]+=*$))`)
	sqlLine    = regexp.MustCompile(`(?i)^\s*((grant|revoke|deny) .* (to|from) |` +
		`(create|alter) (role|user|login) |insert into |-- )`)
	sudoersLine = regexp.MustCompile(`^(Defaults\b|\S+\s+\w+\s*=\s*(\(|ALL\b|NOPASSWD:|/))`)
	iniSection  = regexp.MustCompile(`^\[+[^\[\],;\t]+\]+\s*$`)
	iniSetting  = regexp.MustCompile(`^[^=,;\t]+=`)
	yamlLine    = regexp.MustCompile(`^(\s*(- .*|["']?[\w.@/-][\w.@/ -]*["']?:( .*)?)|---)$`)
	yamlNesting = regexp.MustCompile(`^(\s*- |\s+\S+:( |$)|apiVersion:|---$|\S+: [\[{])`)
	jsonStart   = regexp.MustCompile(`^\s*[\[{]\s*$`)
)

// otherFormats are known by a pattern that their first line matches.
var otherFormats = []struct {
	name, advice string
	start        *regexp.Regexp
}{
	{"the expanded display of psql or mysql", "print one line for each row", // \x and \G
		regexp.MustCompile(`^(-\[ RECORD 1 \]|\*+ 1\. row \*+$)`)},
	{"XML or HTML", "", regexp.MustCompile(`^\s*<[a-zA-Z][\w:.-]*(>\s*(<|$)|\s+[\w:.-]+=["'])`)},
	{"the output of icacls", "use Get-Acl and Export-Csv", regexp.MustCompile(`^[^,;\t]+:(\([A-Z,]+\))+\s*$`)},
	{"the output of getfacl", "", regexp.MustCompile(`^user::[r-][w-][x-]$`)},
	{"/etc/shadow or /etc/gshadow", "/etc/group has the members of groups",
		regexp.MustCompile(`^[\w.-]+:[!*]+:[\w,]*:[\w,:]*$`)},
	{"Terraform or HCL", "", regexp.MustCompile(`^(resource|provider|module|variable|path|data) ".*\{\s*$`)},
	{"a Matrix Market file", "", regexp.MustCompile(`^%%MatrixMarket `)},
	{"TOML", "", regexp.MustCompile(`^[\w.-]+ = (\[|".*"\s*$)`)},
	{"the output of ls", "", regexp.MustCompile(`^[-dl]([r-][w-][xsStT-]){3}[.+@]? `)},
	{"a Casbin policy", "read it, without its header, with load.Casbin", regexp.MustCompile(`^(id,)?p_?type,v0,`)},
	{"an ARFF file", "", regexp.MustCompile(`(?i)^@relation `)},
}

// foreign refuses by name what is plainly no table.
func (p *probe) foreign() (*format, error) {
	if p.Hint != AnyFormat {
		return nil, nil
	}
	name, advice := p.foreignName()
	if name == "" {
		return nil, nil
	}
	return nil, errorAt(slices.Index(p.first, p.content[0])+1, "",
		"the input is %s, not a table: %s", name, cmp.Or(advice, "export it as CSV, with a header"))
}

func (p *probe) foreignName() (name, advice string) {
	for _, other := range otherFormats {
		if p.opensWith(other.start) {
			return other.name, other.advice
		}
	}
	switch {
	case p.opensWith(ldifStart):
		return "LDIF", "read it with load.LDIF"
	case p.all(casbinRule):
		return "a Casbin policy", "read it, and its model, with load.Casbin"
	case p.all(passwdLine):
		return "/etc/passwd", "/etc/group has the members of groups"
	case p.all(idOutput):
		return "the output of id", `that of "groups" can be read`
	case p.opensWith(jsonStart):
		return "JSON", ""
	case p.opensWith(iniSection) && p.count(iniSetting) > 0:
		return "an INI or TOML file", ""
	case p.isListOfProperties():
		return "a list of properties, as Format-List prints it", "use Export-Csv"
	case p.opensWith(yamlLine) && p.most(yamlLine) && p.count(yamlNesting) > 0:
		return "YAML", ""
	case p.most(sqlLine):
		return "an SQL script", ""
	case p.most(sudoersLine):
		return "a sudoers file", ""
	}
	return "", ""
}

// isListOfProperties reports whether lines such as "Name : ann" begin with names of columns.
func (p *probe) isListOfProperties() bool {
	isRow := func(line string) bool {
		return line[0] != ' ' && !strings.Contains(line, ":") && strings.ContainsAny(line, Delimiters)
	}
	if !p.opensWith(colonLine) || !p.most(colonLine) || slices.ContainsFunc(p.content, isRow) {
		return false
	}
	keys, known := map[string]int{}, 0
	for _, line := range p.content {
		if m := colonLine.FindStringSubmatch(line); m != nil {
			keys[m[1]]++
			if keys[m[1]] == 1 && p.Known(m[1]) {
				known++
			}
		}
	}
	repeats := len(p.content) >= 2*len(keys)
	return known >= enoughKnown && (repeats || 2*known > len(keys))
}
