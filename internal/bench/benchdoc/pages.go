package main

import (
	"errors"
	"fmt"
	"go/doc/comment"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

const introduction = "# Benchmark tables\n\n" +
	"[Benchmarks](../benchmarks.md) has the headline results and the method. `go run ./internal/bench/benchdoc` writes\n" +
	"these pages from the Go benchmarks and their doc comments, so edit those.\n\n"

// contentsFile lists the sections of all the other files.
const contentsFile = "README.md"

// Each section follows a line of markerStart, the benchmark's id, a space, the
// machine and markerEnd. That is how a later run finds it again.
const (
	markerStart = "\n<!-- benchmark "
	markerEnd   = " -->\n"
)

// pages are the files of a folder, one for each package, cut into sections that can be
// replaced one by one.
type pages struct {
	folder   string
	files    []string           // that have sections
	sections map[string]section // by the benchmark's id
}

type section struct{ machine, text string }

// readPages makes the folder if there is none yet.
func readPages(folder string) (*pages, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	files, err := fs.Glob(os.DirFS(folder), "*.md")
	if err != nil {
		return nil, err
	}
	p := &pages{folder: folder, sections: map[string]section{}}
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(folder, file))
		if err != nil {
			return nil, err
		}
		parts := strings.Split(strings.ReplaceAll(string(content), "\r\n", "\n"), markerStart)[1:]
		for _, part := range parts {
			marker, text, _ := strings.Cut(part, markerEnd)
			id, machine, _ := strings.Cut(marker, " ")
			p.sections[id] = section{machine, text}
		}
		if len(parts) > 0 {
			p.files = append(p.files, file)
		}
	}
	return p, nil
}

// set replaces the section of b.
func (p *pages) set(b benchmark, m *measurement) error {
	figures := m.table()
	if b.id() == comparisonID {
		contests, err := contestsOf(m)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(p.folder, plotFile), []byte(plot(contests)), 0o666); err != nil {
			return err
		}
		figures = comparison(contests)
	}
	command := fmt.Sprintf("go test ./%s -run '^$' -bench '^%s$' -benchtime 1x -timeout 0", b.pkg, b.name)
	text := fmt.Sprintf("## %s\n\n%s\n%s\nCommand: `%s`\n", b.subject(), b.prose(), figures, command)
	p.sections[b.id()] = section{m.machine, text}
	return nil
}

// write saves the sections of the given benchmarks, in order. Those of
// benchmarks that no longer exist are dropped.
func (p *pages) write(all []benchmark) error {
	var (
		machines []string
		contents strings.Builder
	)
	texts := map[string]string{} // by file
	for _, b := range all {
		s, ok := p.sections[b.id()]
		if !ok {
			continue
		}
		if !slices.Contains(machines, s.machine) {
			machines = append(machines, s.machine)
		}
		file := b.topic() + ".md"
		if texts[file] == "" {
			texts[file] = "# Benchmarks: " + b.topic() + "\n"
			fmt.Fprintf(&contents, "\n- %s: ", b.topic())
		} else {
			contents.WriteString(", ")
		}
		fmt.Fprintf(&contents, "[%s](%s#%s)", b.subject(), file, anchor(b.subject()))
		texts[file] += markerStart + b.id() + " " + s.machine + markerEnd + s.text
	}
	texts[contentsFile] = introduction + "Measured on: " + strings.Join(machines, "; ") + ".\n" + contents.String() + "\n"
	var failures []error
	for _, file := range p.files {
		if texts[file] == "" {
			failures = append(failures, os.Remove(filepath.Join(p.folder, file)))
		}
	}
	p.files = nil
	for file, text := range texts {
		failures = append(failures, os.WriteFile(filepath.Join(p.folder, file), []byte(text), 0o666))
	}
	return errors.Join(failures...)
}

func (b benchmark) topic() string { return path.Base(b.pkg) }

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
