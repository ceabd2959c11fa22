package cli

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"example.com/rolemine/internal/phrase"
)

const (
	screenWidth  = 80
	namesShown   = 8 // in one entry: about two lines of them
	detailIndent = "        "
)

// A page is text under construction.
type page struct {
	bytes.Buffer
	top int // rows of a list, or 0 for all
}

func (p *page) line(format string, args ...any) {
	p.WriteString(fmt.Sprintf(format, args...) + "\n")
}

// section begins a paragraph.
func (p *page) section(format string, args ...any) {
	if p.Len() > 0 {
		p.line("")
	}
	p.line(format, args...)
}

// shown returns how many of n entries a list has room for.
func (p *page) shown(n int) int {
	if p.top == 0 {
		return n
	}
	return min(n, p.top)
}

// more ends a list of n entries.
func (p *page) more(n int) {
	if rest := n - p.shown(n); rest > 0 {
		p.line("  and %s more; -top 0 lists all", phrase.Number(rest))
	}
}

// moreOf ends a list whose entries are not what its title counts.
func (p *page) moreOf(n int, noun string) {
	if rest := n - p.shown(n); rest > 0 {
		p.line("  and %s; -top 0 lists all", phrase.Count(rest, "more "+noun))
	}
}

// table lines up rows of cells. align has an l or an r for each column. Unless
// all entries are wanted, the left-aligned cells are cut to fit the screen.
func (p *page) table(align string, rows [][]string) {
	widths := make([]int, len(align))
	total := 0
	for c := range widths {
		for _, row := range rows {
			widths[c] = max(widths[c], utf8.RuneCountInString(row[c]))
		}
		total += 2 + widths[c]
	}
	for ; total > screenWidth && p.top > 0; total-- {
		widest := 0
		for c, width := range widths {
			if align[c] == 'l' && width >= widths[widest] {
				widest = c
			}
		}
		widths[widest]--
	}
	for _, row := range rows {
		var line string
		for c, cell := range row {
			fits := func(text string) bool { return utf8.RuneCountInString(text) <= widths[c] }
			if !fits(cell) {
				column := collect(rows, func(other []string) string { return other[c] })
				cell = phrase.Clip(phrase.Shorten(cell, column, fits), widths[c])
			}
			padding := strings.Repeat(" ", max(0, widths[c]-utf8.RuneCountInString(cell)))
			if align[c] == 'l' {
				line += "  " + cell + padding
			} else {
				line += "  " + padding + cell
			}
		}
		p.line("%s", strings.TrimRight(line, " "))
	}
}

// list is a table of the first of n entries, under a header.
func (p *page) list(align string, header []string, n int, entry func(i int) []string) {
	rows := [][]string{header}
	for i := range p.shown(n) {
		rows = append(rows, entry(i))
	}
	p.table(align, rows)
	p.more(n)
}

// paragraph writes text that is broken into lines to fit the screen.
func (p *page) paragraph(format string, args ...any) {
	p.line("%s", wrap(fmt.Sprintf(format, args...), "", ""))
}

// item writes an entry of a list whose entries are sentences.
func (p *page) item(format string, args ...any) {
	p.line("%s", wrap(fmt.Sprintf(format, args...), "  ", "      "))
}

// entry writes an item, and under it what belongs to it.
func (p *page) entry(headline string, details ...string) {
	p.line("%s", wrap(headline, "  ", "    "))
	for _, detail := range details {
		p.detail(detail)
	}
}

func (p *page) detail(text string) { p.line("%s", wrap(text, detailIndent, detailIndent)) }

// rated writes an entry that begins with a score of up to four characters.
func (p *page) rated(score, headline, reason string) {
	p.line("%s", wrap(headline, fmt.Sprintf("  %4s  ", score), detailIndent))
	p.line("%s", wrap(reason, detailIndent+"  ", detailIndent+"  "))
}

// items writes a titled list of sentences, if there are any.
func (p *page) items(title string, entries []string) {
	if len(entries) == 0 {
		return
	}
	p.section("%s", title)
	for _, entry := range entries[:p.shown(len(entries))] {
		p.item("%s", entry)
	}
	p.more(len(entries))
}

// contents returns the page as the only file of its format.
func (p *page) contents() [][]byte { return [][]byte{p.Bytes()} }

// names joins as many names as an entry has room for.
func (p *page) names(names []string) string { return some(names, p.room(names)) }

// quoted is names for a sentence, in which a name of several words needs quotes.
func (p *page) quoted(names []string) string { return join(names, p.room(names), phrase.Name) }

func (p *page) room(names []string) int {
	if p.top == 0 {
		return len(names)
	}
	return namesShown
}

// wrap breaks text at spaces to fit the screen. first stands before the first
// line, and further before the others.
func wrap(text, first, further string) string {
	var b strings.Builder
	b.WriteString(first)
	width := len(first)
	for i, word := range strings.Split(text, " ") {
		length := utf8.RuneCountInString(word)
		switch {
		case i == 0:
		case width+1+length > screenWidth:
			b.WriteString("\n" + further)
			width = len(further)
		default:
			b.WriteByte(' ')
			width++
		}
		b.WriteString(word)
		width += length
	}
	return b.String()
}

// some joins the first n names, and counts the rest.
func some(names []string, n int) string { return join(names, n, phrase.Label) }

func join(names []string, n int, word func(string) string) string {
	if len(names) <= n+1 { // one more name is no longer than its count
		return strings.Join(collect(names, word), ", ")
	}
	return strings.Join(collect(names[:n], word), ", ") + " and " + phrase.Number(len(names)-n) + " more"
}

// agree returns the form of a verb that goes with a subject of n.
func agree(n int, singular, plural string) string {
	if n == 1 {
		return singular
	}
	return plural
}
