package main

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const screenWidth = 80

// A page is text under construction.
type page struct {
	bytes.Buffer
	top int // rows of a list, or 0 for all
}

func (p *page) line(format string, args ...any) {
	p.WriteString(sprintf(format, args...) + "\n")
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
		p.line("  and %d more; -top 0 lists all", rest)
	}
}

// table lines up rows of cells. align has an l or an r for each column. Unless
// all entries are wanted, the left-aligned cells are cut to fit the screen.
func (p *page) table(align string, rows [][]string) {
	widths, total := make([]int, len(align)), 0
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
			cell = shorten(cell, widths[c])
			if padding := strings.Repeat(" ", max(0, widths[c]-utf8.RuneCountInString(cell))); align[c] == 'l' {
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

// sprintf puts commas between the thousands.
func sprintf(format string, args ...any) string {
	return message.NewPrinter(language.English).Sprintf(format, args...)
}

func whole(n int) string { return sprintf("%d", n) }

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return whole(n) + " " + noun
}

// percent is in whole numbers, of which only none is 0% and only all is 100%.
func percent(share float64) string {
	if share > 0 && share < 1 {
		share = min(max(share, 0.01), 0.99)
	}
	return sprintf("%.0f%%", 100*share)
}

// label quotes a name that is empty or could upset a terminal.
func label(name string) string {
	if name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(name)
	}
	return name
}

// some joins the first n names.
func some(names []string, n int) string {
	var labels []string
	for _, name := range names[:min(n, len(names))] {
		labels = append(labels, label(name))
	}
	if len(names) > n {
		labels = append(labels, "...")
	}
	return strings.Join(labels, ", ")
}

func shorten(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:max(width-3, 0)]) + "..."
	}
	return text
}
