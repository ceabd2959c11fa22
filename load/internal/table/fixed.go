package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A grid cuts the lines of a table of fixed width.
type grid struct {
	cuts        []int // by gap between columns: a place that is blank in every row
	wideLetters bool  // an East Asian character takes two places
	lastLine    int   // of a row
	spacedFirst bool  // the first column has names with spaces
}

// A word is a run of characters other than spaces, with its places in a line.
type word struct {
	text       string
	start, end int
	offset     int // in bytes
}

func (g *grid) words(line string) []word {
	var words []word
	place, inside := 0, false
	for i, r := range line {
		if r != ' ' && !inside {
			words = append(words, word{start: place, offset: i})
		}
		inside = r != ' '
		place++
		if g.wideLetters && isWide(r) {
			place++
		}
		if inside {
			w := &words[len(words)-1]
			w.text = line[w.offset : i+utf8.RuneLen(r)]
			w.end = place
		}
	}
	return words
}

func isWide(r rune) bool {
	kind := width.LookupRune(r).Kind()
	return kind == width.EastAsianWide || kind == width.EastAsianFullwidth
}

// cells cuts a line, or returns nil if a word runs across a cut.
func (g *grid) cells(line string) []string {
	cells := make([]string, len(g.cuts)+1)
	column, offset := 0, 0
	for _, w := range g.words(line) {
		for column < len(g.cuts) && g.cuts[column] < w.start {
			column++
		}
		if column < len(g.cuts) && g.cuts[column] < w.end {
			return nil
		}
		if cells[column] == "" {
			offset = w.offset
		}
		cells[column] = line[offset : w.offset+len(w.text)]
	}
	return cells
}

var (
	dashes  = regexp.MustCompile(`^ *[-=─]+( +[-=─]+)* *$`)
	padding = regexp.MustCompile(`  +`)
	prompt  = regexp.MustCompile("^(SQL> |PS \\S+>|Elapsed: |Completion time: |```)")

	rowCount = regexp.MustCompile(`(?i)^\(?[\d,.]+ (rows?|records?|entries|row\(s\)|record\(s\))( \w+){0,2}\)?\.?$`)
)

// IsRowCount reports whether a line is like "(3 rows affected)".
func IsRowCount(line string) bool { return rowCount.MatchString(line) }

func isAside(line string) bool { return IsRowCount(Trim(line)) || prompt.MatchString(line) }

// fixed recognises columns that are padded with spaces: by a rule of dashes, by a
// header with known names, or without either by their alignment alone.
func (p *probe) fixed() (*format, error) {
	hasTab := func(line string) bool { return strings.Contains(line, "\t") }
	if p.Hint == HasLists || slices.ContainsFunc(p.content, hasTab) {
		return nil, nil
	}
	const titles = 10 // lines that may stand above the header
	for at := range min(len(p.content), titles) {
		ruled := at+1 < len(p.content) && isDashes(p.content[at+1])
		if ruled && at+3 < len(p.content) && isDashes(p.content[at+3]) && p.Known(Trim(p.content[at])) {
			return nil, errorAt(p.lineOf(at+3), "",
				"the header has a second rule, so each row is wrapped onto several lines: "+
					"print the table with longer lines, or export it as CSV")
		}
		if g, rows := p.findGrid(at, ruled); g != nil && (ruled || p.isHeader(rows)) {
			return p.gridFormat(g, at, ruled, rows)
		}
	}
	if g, rows := p.findGrid(0, false); g != nil {
		return p.headless(g, rows)
	}
	return nil, nil
}

func isDashes(line string) bool { return len(Trim(line)) > 1 && dashes.MatchString(line) }

// lineOf returns the number of a line of content.
func (p *probe) lineOf(at int) int {
	number := 0
	for _, line := range p.content[:at+1] {
		number += slices.Index(p.first[number:], line) + 1
	}
	return number
}

// findGrid returns the grid under which a line of content heads those below it,
// and their cells with its own first. It returns nil if they are not aligned.
func (p *probe) findGrid(at int, ruled bool) (*grid, [][]string) {
	header, guide := p.content[at], p.content[at]
	if ruled {
		guide = p.content[at+1]
	}
	lines := slices.DeleteFunc(slices.Clone(p.content[at:]), func(line string) bool {
		return isDashes(line) || isAside(line)
	})
	isPadded := func(line string) bool { return strings.Contains(Trim(line), "  ") }
	if len(lines) < 2 || lines[0] != header ||
		!ruled && (strings.ContainsAny(header, Delimiters+`"`) || !slices.ContainsFunc(lines, isPadded)) {
		return nil, nil
	}
	for _, wideLetters := range []bool{false, true} {
		g := &grid{wideLetters: wideLetters}
		g.placeCuts(guide, lines, ruled)
		var rows [][]string
		for _, line := range lines {
			if cells := g.cells(line); cells != nil {
				rows = append(rows, cells)
				g.spacedFirst = g.spacedFirst ||
					strings.Contains(cells[0], " ") && cells[len(cells)-1] != "" && line != header
			}
		}
		// A few lines may overflow their columns, and a rule leaves no doubt despite them.
		fits := len(rows) == len(lines) || ruled && wideLetters && 2*(len(rows)-1) >= len(lines)-1
		if fits && len(g.cuts) > 0 && g.cells(header) != nil {
			return g, rows
		}
	}
	return nil, nil
}

// placeCuts puts a cut into each gap of a rule or a header, where fewest lines
// have text. A single space in a header is a gap only if a cell begins after it
// and none runs across.
func (g *grid) placeCuts(guide string, lines []string, ruled bool) {
	heads := g.words(guide)
	crossing, starting := make([]int, heads[len(heads)-1].start+1), map[int]int{}
	for _, line := range lines {
		for _, w := range g.words(line) {
			starting[w.start]++
			for place := w.start; place < min(w.end, len(crossing)); place++ {
				crossing[place]++
			}
		}
	}
	// Data frames print the numbers of their rows under no header.
	if at := slices.Index(crossing, 0); !ruled && at > 0 && at < heads[0].start && areNumbered(lines[1:]) {
		g.cuts = append(g.cuts, at)
	}
	for i, head := range heads[1:] {
		from, cut := heads[i].end, head.start-1
		for place := cut; place >= from; place-- {
			if crossing[place] < crossing[cut] {
				cut = place
			}
		}
		if ruled || head.start-from > 1 ||
			crossing[cut] == 0 && starting[head.start] == len(lines) && !isPhrase(guide, heads[i], head) {
			g.cuts = append(g.cuts, cut)
		}
	}
}

var rowNumber = regexp.MustCompile(`^\d+ +\S`)

func areNumbered(lines []string) bool {
	return !slices.ContainsFunc(lines, func(line string) bool { return !rowNumber.MatchString(line) })
}

// isPhrase reports whether two words with one space between them follow padding
// and end the line or precede more, as "Domain Admins" does.
func isPhrase(line string, a, b word) bool {
	before, after := line[:a.offset], line[b.offset+len(b.text):]
	return strings.Contains(Trim(line), "  ") && (before == "" || strings.HasSuffix(before, "  ")) &&
		(after == "" || strings.HasPrefix(after, "  "))
}

// isHeader reports whether the first row names columns, and no other has its cells.
func (p *probe) isHeader(rows [][]string) bool {
	header := rows[0]
	recurs := func(row []string) bool {
		return !slices.Equal(row, header) && slices.ContainsFunc(row, func(cell string) bool {
			return slices.Contains(header, cell)
		})
	}
	return (p.Known(header[0]) || countKnown(header, p.Known) >= enoughKnown) && !slices.ContainsFunc(rows, recurs)
}

// gridFormat returns the format of a table under a header, unless its second
// column is lists after all, as under "user permissions".
func (p *probe) gridFormat(g *grid, at int, ruled bool, rows [][]string) (*format, error) {
	name, alone := severalWords(rows[1:], 1)
	if len(g.cuts) == 1 && name != "" && p.Hint == AnyFormat && !g.spacedFirst {
		plural := strings.HasSuffix(strings.ToLower(rows[0][1]), "s")
		switch {
		case plural && (alone || isLower(name)), !ruled && alone && isLower(name):
			return nil, nil
		case plural && !ruled:
			return nil, p.oneOrSeveral(name)
		}
	}
	headerLine := p.lineOf(at)
	split := func(row *Row, line string) error {
		if row.Line < headerLine {
			row.add(line)
			return nil
		}
		return g.split(row, line)
	}
	return &format{"a table of fixed width", Arranged, Printed, p.byLine(split)}, nil
}

// headless decides on aligned lines without a known header. They are lists
// unless they have names of several words, which only the caller can confirm.
func (p *probe) headless(g *grid, rows [][]string) (*format, error) {
	for c := range len(g.cuts) + 1 {
		switch name, alone := severalWords(rows, c); {
		case name == "":
		case p.Hint == HasColumns:
			return &format{"a table of fixed width", Arranged, Printed, p.byLine(g.split)}, nil
		case !alone && !isLower(name) && !strings.ContainsAny(name, "0123456789"):
			return nil, p.oneOrSeveral(name)
		}
	}
	return nil, nil
}

func (p *probe) oneOrSeveral(name string) error {
	line := slices.IndexFunc(p.first, func(line string) bool { return strings.Contains(line, name) }) + 1
	return errorAt(line, "Layout", "%.40q may be one name in a column of fixed width, or several: "+
		"set Options.Layout to Long if it is one, or to Lists", name)
}

// severalWords returns the first cell of a column that is several bare words,
// and whether all the words of some such cell but one also stand alone.
func severalWords(rows [][]string, column int) (first string, alone bool) {
	cells := map[string]bool{}
	for _, row := range rows {
		cells[row[column]] = true
	}
	for _, row := range rows {
		words := strings.Fields(row[column])
		if len(words) < 2 || strings.ContainsAny(row[column], `{[,;="`) {
			continue
		}
		first = cmp.Or(first, row[column])
		alone = alone || len(slices.DeleteFunc(words, func(w string) bool { return cells[w] })) <= 1
	}
	return first, alone
}

func isLower(text string) bool { return !strings.ContainsFunc(text, unicode.IsUpper) }

// split cuts a line. One that overflows its columns is read only if its spaces
// leave one way to fill them.
func (g *grid) split(row *Row, line string) error {
	switch {
	case isDashes(line):
		return nil
	case isAside(line):
		return row.setAside(line)
	}
	cells := g.cells(line)
	unaligned := cells == nil || !g.spacedFirst && cells[0] == Trim(line)
	if unaligned {
		if row.Line == g.lastLine+1 && strings.Contains(Trim(line), " ") {
			cells = nil // after a blank line it could be a remark
		}
		for _, fields := range [][]string{padding.Split(Trim(line), -1), strings.Fields(line)} {
			if len(fields) == len(g.cuts)+1 {
				cells = fields
				break
			}
		}
	}
	if cells == nil {
		return errorAt(row.Line, "Separator", "%.60q does not fit the columns of fixed width above it: "+
			"align it, or set Options.Separator", Trim(line))
	}
	g.lastLine = row.Line
	row.add(cells...)
	return nil
}
