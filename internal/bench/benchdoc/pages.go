package main

import (
	"errors"
	"fmt"
	"go/doc/comment"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

const introduction = "# Benchmarks\n\n" +
	"`go run ./internal/bench/benchdoc` writes this page from the Go benchmarks and their doc comments, so edit those.\n" +
	"It needs an idle machine, and `ROLEMINE_DATA` set to the folder of public data sets. `-run REGEXP` measures\n" +
	"some sections again and keeps the rest.\n\n" +
	"Each figure comes from one run, so times vary by some percent. Quality figures repeat exactly, except under a\n" +
	"time limit. Peak memory is the most that the process had resident, the input included.\n\n"

// Each section follows a line of markerStart, the benchmark's id, a space, the
// machine and markerEnd. That is how a later run finds it again.
const (
	markerStart = "\n<!-- benchmark "
	markerEnd   = " -->\n"
)

// A page is the document, cut into sections that can be replaced one by one.
type page struct {
	path     string
	sections map[string]section // by the benchmark's id
}

type section struct{ machine, text string }

// readPage returns the page at path, or an empty one if there is none yet.
func readPage(path string) (*page, error) {
	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	p := &page{path: path, sections: map[string]section{}}
	for _, part := range strings.Split(strings.ReplaceAll(string(content), "\r\n", "\n"), markerStart)[1:] {
		marker, text, _ := strings.Cut(part, markerEnd)
		id, machine, _ := strings.Cut(marker, " ")
		p.sections[id] = section{machine, text}
	}
	return p, os.MkdirAll(filepath.Dir(path), 0o777)
}

// set replaces the section of b.
func (p *page) set(b benchmark, m *measurement) error {
	figures := m.table()
	if b.id() == comparisonID {
		contests, err := contestsOf(m)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(filepath.Dir(p.path), plotFile), []byte(plot(contests)), 0o666); err != nil {
			return err
		}
		figures = comparison(contests)
	}
	p.sections[b.id()] = section{m.machine, fmt.Sprintf("## %s\n\n%s\n%s\nCommand: `go test ./%s -run '^$' -bench '^%s$' -benchtime 1x -timeout 0`\n",
		b.title(), b.prose(), figures, b.pkg, b.name)}
	return nil
}

// write saves the sections of the given benchmarks, in order. Those of
// benchmarks that no longer exist are dropped.
func (p *page) write(all []benchmark) error {
	var (
		machines       []string
		contents, body strings.Builder
		lastPackage    string
	)
	for _, b := range all {
		s, ok := p.sections[b.id()]
		if !ok {
			continue
		}
		if !slices.Contains(machines, s.machine) {
			machines = append(machines, s.machine)
		}
		if b.pkg == lastPackage {
			contents.WriteString(", ")
		} else {
			fmt.Fprintf(&contents, "\n- %s: ", b.topic())
		}
		fmt.Fprintf(&contents, "[%s](#%s)", b.subject(), anchor(b.title()))
		lastPackage = b.pkg
		body.WriteString(markerStart + b.id() + " " + s.machine + markerEnd + s.text)
	}
	text := introduction + "Measured on: " + strings.Join(machines, "; ") + ".\n" + contents.String() + "\n" + body.String()
	return os.WriteFile(p.path, []byte(text), 0o666)
}

func (b benchmark) topic() string { return strings.TrimPrefix(b.pkg, "internal/") }

// subject puts spaces in the name: BenchmarkFewestRoles gives "Fewest Roles".
func (b benchmark) subject() string {
	var words strings.Builder
	name := []rune(strings.TrimPrefix(b.name, "Benchmark"))
	for i, r := range name {
		endsAcronym := i+1 < len(name) && unicode.IsLower(name[i+1])
		if i > 0 && unicode.IsUpper(r) && (unicode.IsLower(name[i-1]) || endsAcronym) {
			words.WriteByte(' ')
		}
		words.WriteRune(r)
	}
	return words.String()
}

func (b benchmark) title() string { return b.topic() + ": " + b.subject() }

// anchor returns the fragment that GitHub gives to a heading.
func anchor(heading string) string {
	return strings.NewReplacer(" ", "-", ":", "", "/", "", ".", "").Replace(strings.ToLower(heading))
}

// prose returns the doc comment as Markdown.
func (b benchmark) prose() string {
	doc := b.doc
	if rest, ok := strings.CutPrefix(doc, b.name); ok {
		doc = "This" + rest
	}
	parser := comment.Parser{LookupSym: func(_, _ string) bool { return true }}
	printer := comment.Printer{DocLinkURL: func(*comment.DocLink) string { return "" }}
	return string(printer.Markdown(parser.Parse(doc)))
}
