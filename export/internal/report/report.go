// Package report makes the page of export.HTML.
//
// The markup has the overview, and a plain listing for a browser without JavaScript. All
// else is data, with each name once and lists by index, from which the script builds the
// view that the reader asks for. So a page for 100,000 people opens about as fast as it
// parses, and grows with the Config and not with what its roles inherit.
//
// The markup is escaped by html/template, and the script makes only text nodes of the
// data. The page's content security policy allows no other script and no request.
package report

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"html/template"
	"io"
	"strings"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
	"example.com/rolemine/review"
)

//go:embed *.html script style
var assets embed.FS

// The files of the style and of the script, in the order in which they are joined. The
// script's files share one scope.
var (
	styleFiles  = []string{"base", "overview", "views", "narrow", "print"}
	scriptFiles = []string{
		"elements", "model", "lists", "decisions", "deciding", "roles", "people", "permissions", "exceptions",
		"findings", "change", "search", "overview", "print", "router",
	}
)

// Options has the fields of export.HTMLOptions, and converts from it.
type Options struct {
	Title     string
	Weights   metrics.Weights
	TopDown   *miner.TopDown
	Grants    *matrix.UPA
	Decisions *review.Decisions
	Miner     *business.Miner
	Model     *parametric.Model
}

// A page is what the template shows.
type page struct {
	*data
	Title     string
	Summary   summary
	Picture   *picture // nil without grants
	Hierarchy hierarchy
	Plan      *review.Plan // nil without current roles

	Style      template.CSS
	Script     template.JS
	ScriptHash string
	JSON       template.JS
}

// A builder fills in a page.
type builder struct {
	page
	options Options // with a TopDown, a Miner and Decisions, if only empty ones
	watch   *poll.Poll

	config           *miner.Config
	graph, current   *rolegraph.Graph // current may be nil
	carried, members *rolegraph.Closure
	places           map[string]int32 // of the roles
	access           *matrix.UPA      // that config gives
}

// Write writes the page for c, whose graph is g.
func Write(ctx context.Context, w io.Writer, c *miner.Config, g *rolegraph.Graph, o Options) error {
	if _, err := cost.Resolve(cost.Weights(o.Weights)); err != nil {
		return err
	}
	o.TopDown = cmp.Or(o.TopDown, &miner.TopDown{})
	o.Miner = cmp.Or(o.Miner, &business.Miner{})
	o.Decisions = cmp.Or(o.Decisions, &review.Decisions{})
	b := &builder{options: o, watch: poll.New(ctx), config: c, graph: g, places: g.RolePlaces()}
	b.page = page{data: newData(g), Title: cmp.Or(o.Title, "Role report")}
	// A step may leave its work unfinished once the context has ended.
	for _, step := range []func(context.Context) error{
		b.index, b.compareAccess, b.listRoles, b.listChanges, b.findNearest, b.examine, b.findOutliers, b.findDrift,
		b.findSuggestions, b.findTemplates, b.beginDecisions, b.summarize, b.drawPicture, b.drawHierarchy, b.embed,
	} {
		if err := step(ctx); err != nil || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
	}
	layout, err := template.New("page.html").Funcs(template.FuncMap{
		"label": phrase.Label, "number": phrase.Number, "count": phrase.Count, "percent": phrase.Percent,
		"users": b.users.items, "permissions": b.permissions.items, "roles": b.roleLinks,
	}).ParseFS(assets, "*.html")
	if err != nil {
		return err
	}
	text := stoppableBuffer{ctx: ctx}
	if err := layout.Execute(&text, &b.page); err != nil {
		return err
	}
	_, err = text.WriteTo(w)
	return err
}

func (b *builder) index(ctx context.Context) (err error) {
	if b.carried, err = b.graph.Carrying(ctx); err != nil {
		return err
	}
	if b.members, err = b.graph.Membership(ctx); err != nil || b.options.TopDown.Current == nil {
		return err
	}
	if b.Plan, err = review.CompareContext(ctx, b.options.TopDown.Current, b.config); err != nil {
		return err
	}
	b.current, err = resolve.ConfigContext(ctx, b.options.TopDown.Current)
	return err
}

// embed adds the style, the script and the data.
func (b *builder) embed(context.Context) error {
	style, err := join("style/", styleFiles, ".css")
	if err != nil {
		return err
	}
	script, err := join("script/", scriptFiles, ".js")
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(script))
	b.Style = template.CSS(style)
	b.Script = template.JS(script)
	b.ScriptHash = base64.StdEncoding.EncodeToString(hash[:])
	b.Users = b.users.texts
	b.Permissions = b.permissions.texts
	encoded, err := json.Marshal(b.data) // which escapes "<", so that no name ends the element
	b.JSON = template.JS(encoded)
	return err
}

func join(folder string, names []string, extension string) (string, error) {
	var joined strings.Builder
	for _, name := range names {
		text, err := assets.ReadFile(folder + name + extension)
		if err != nil {
			return "", err
		}
		joined.Write(text)
	}
	// A browser hashes the script after it has normalised the line ends.
	return strings.ReplaceAll(joined.String(), "\r\n", "\n"), nil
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
