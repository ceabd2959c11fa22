package table

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

const (
	boxBars = "│┃║┆┊"
	bars    = "|" + boxBars
)

// isRule reports whether a line is only drawn: dashes and their joints.
func isRule(line string) bool {
	isBox := func(r rune) bool { return '─' <= r && r <= '╿' }
	isText := func(r rune) bool { return !isBox(r) && !strings.ContainsRune("-=+|: \t", r) }
	return !strings.ContainsFunc(line, isText) &&
		(strings.Contains(line, "--") || strings.Contains(line, "==") || strings.Contains(line, "-|") ||
			strings.ContainsAny(line, "─━═╌"))
}

// drawn recognises a table with bars between its cells and a rule beside its
// header: Markdown, and what psql, mysql and SAP print.
func (p *probe) drawn() (*format, error) {
	for i, rule := range p.first[:min(len(p.first), minSampleRows)] {
		if i == 0 || !isRule(rule) || !strings.ContainsAny(p.first[i-1], bars) || isRule(p.first[i-1]) {
			continue
		}
		header := Trim(p.first[i-1])
		if header[0] == '"' { // quoted cells are CSV
			break
		}
		d := drawing{bars: "|", markdown: strings.Contains(rule, "|") && !strings.Contains(rule, "+")}
		d.wraps = strings.Contains(rule, "-+-") && rule[0] == '-'
		if strings.ContainsAny(header, boxBars) {
			d = drawing{bars: boxBars}
		}
		if i > 1 && typeLine.MatchString(header) {
			d.typesOn = i
		}
		return &format{"a drawn table", '|', Printed, &lineSource{p.lines, d.split}}, nil
	}
	return nil, nil
}

// wiki recognises the markup of Jira and Confluence, whose header has double bars.
func (p *probe) wiki() (*format, error) {
	if !p.opensWith(wikiHeader) {
		return nil, nil
	}
	split := func(row *Row, line string) error {
		if line == p.content[0] {
			line = strings.ReplaceAll(line, "||", "|")
		}
		return drawing{bars: "|"}.split(row, line)
	}
	return &format{"a drawn table", '|', Printed, &lineSource{p.lines, split}}, nil
}

var (
	wikiHeader = regexp.MustCompile(`^\|\|([^|]+\|\|){2,}\s*$`)
	// typeLine is what DuckDB and Polars print below the names of the columns.
	typeLine = regexp.MustCompile(`^│( *(varchar|str|u?int\d+|[iuf]\d+|bool|boolean|date|timestamp|double) *[│┆])+$`)
	// wrapped ends a line of a cell that psql continues on the next.
	wrapped = regexp.MustCompile(` \+$|\+\|`)
)

type drawing struct {
	bars     string
	markdown bool
	wraps    bool // psql drew it
	typesOn  int  // a line, or 0
}

// split leaves an empty cell outside each border, so that a column has the same
// place as when bars are named as the separator.
func (d drawing) split(row *Row, line string) error {
	switch {
	case isRule(line) || Trim(line) == "":
		return nil
	case !strings.ContainsAny(line, d.bars), row.Line == d.typesOn:
		return row.setAside(line)
	case d.wraps && strings.Contains(line, "+") && wrapped.MatchString(line):
		return errorAt(row.Line, "", "a cell goes on in the next line: export the table as CSV, as with psql --csv")
	}
	start := 0
	for i, r := range line {
		isEscaped := d.markdown && i > 0 && line[i-1] == '\\'
		if strings.ContainsRune(d.bars, r) && !isEscaped {
			row.add(d.unwrap(line[start:i]))
			start = i + utf8.RuneLen(r)
		}
	}
	row.add(d.unwrap(line[start:]))
	return nil
}

var emphasis = regexp.MustCompile("^(?:\\*\\*([^*]+)\\*\\*|`([^`]+)`)$")

// unwrap takes the marks of Markdown off a cell.
func (d drawing) unwrap(cell string) string {
	if !d.markdown || !strings.ContainsAny(cell, "\\*`") {
		return cell
	}
	return emphasis.ReplaceAllString(strings.ReplaceAll(Trim(cell), `\|`, "|"), "$1$2")
}
