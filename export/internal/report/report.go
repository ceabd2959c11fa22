// Package report makes the page of export.HTML.
//
// All content is in the markup, escaped by html/template. The script only
// searches and folds it, and the page's content security policy allows no other
// script and no request.
package report

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// Options has the fields of export.HTMLOptions, and converts from it.
type Options struct {
	Title     string
	Weights   metrics.Weights
	TopDown   *miner.TopDown
	Grants    *matrix.UPA
	Decisions *review.Decisions
	Miner     *business.Miner
}

// A page is what the template shows.
type page struct {
	Title      string
	Summary    summary
	Picture    *picture // nil without grants
	Hierarchy  hierarchy
	Roles      []role
	Exceptions []exceptions
	Outliers   outliers
	Change     *change // nil without current roles

	Style      template.CSS
	Script     template.JS
	ScriptHash string
}

// Write writes the page for c, whose graph is g.
func Write(ctx context.Context, w io.Writer, c *miner.Config, g *rolegraph.Graph, o Options) error {
	if _, err := cost.Resolve(cost.Weights(o.Weights)); err != nil {
		return err
	}
	p, err := newPage(ctx, c, g, o)
	if err != nil {
		return err
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		"label": phrase.Label, "number": phrase.Number, "count": phrase.Count, "percent": phrase.Percent,
		"items": items, "group": newGroup, "search": newSearch,
	}).Parse(markup)
	if err != nil {
		return err
	}
	text := stoppableBuffer{ctx: ctx}
	if err := layout.Execute(&text, p); err != nil {
		return err
	}
	_, err = text.WriteTo(w)
	return err
}

func newPage(ctx context.Context, c *miner.Config, g *rolegraph.Graph, o Options) (*page, error) {
	current := cmp.Or(o.TopDown, &miner.TopDown{}).Current
	summaries, err := review.Summarize(ctx, c, current)
	if err != nil {
		return nil, err
	}
	p := &page{Title: cmp.Or(o.Title, "Role report"), Roles: listRoles(c, g, summaries), Exceptions: listExceptions(g)}
	p.Hierarchy = drawHierarchy(g, p.Roles)
	upa, err := c.Grants()
	if err != nil {
		return nil, err
	}
	if p.Outliers, err = findOutliers(ctx, upa, o.TopDown); err != nil {
		return nil, err
	}
	if p.Picture, err = drawPicture(ctx, g, p.Roles); err != nil {
		return nil, err
	}
	if p.Summary, err = summarize(c, g, upa, current, o.Weights); err != nil {
		return nil, err
	}
	if current != nil {
		if p.Change, err = listChanges(current, c); err != nil {
			return nil, err
		}
	}
	// A browser hashes the script after it has normalised the line ends.
	code := strings.ReplaceAll(script, "\r\n", "\n")
	hash := sha256.Sum256([]byte(code))
	p.Style, p.Script, p.ScriptHash = template.CSS(style), template.JS(code), base64.StdEncoding.EncodeToString(hash[:])
	return p, nil
}

// A stoppableBuffer ends the template's work when the context ends.
type stoppableBuffer struct {
	bytes.Buffer
	ctx context.Context
}

func (b *stoppableBuffer) Write(text []byte) (int, error) {
	if err := b.ctx.Err(); err != nil {
		return 0, err
	}
	return b.Buffer.Write(text)
}

// items returns the names as list items. They are most of a large page, and a
// loop in the template would take many times as long.
func items(names []string) template.HTML {
	var list strings.Builder
	for _, name := range names {
		list.WriteString("<li>")
		list.WriteString(template.HTMLEscapeString(phrase.Label(name)))
	}
	return template.HTML(list.String())
}

// A group is a list of names that the template folds away if it is long.
type group struct {
	Lead, Noun string
	Names      []string
}

func newGroup(lead, noun string, names []string) group { return group{lead, noun, names} }

// A search is the box above a list.
type search struct{ Noun, Hint string }

func newSearch(noun, hint string) search { return search{noun, hint} }
