package export

import (
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/encoding"
	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/simple"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// DOT writes the role hierarchy for Graphviz: a box for each role, and an arrow
// from each senior to the juniors that it inherits directly. A box gives the
// role's name and rule, and counts the rule's Except and Also. It counts its
// direct members, denied users and own permissions, and names the first few.
// Exceptions are not drawn.
func DOT(w io.Writer, c *miner.Config) error {
	return failed("DOT", writeDOT(w, c))
}

func writeDOT(w io.Writer, c *miner.Config) error {
	g, err := graphOf(c)
	if err != nil {
		return err
	}
	drawing := dotGraph{simple.NewDirectedGraph()}
	for r, role := range g.Roles {
		drawing.AddNode(dotNode{int64(r), dotLabel(g, role, c.Roles[r].Rule)})
	}
	for r, role := range g.Roles {
		for _, j := range role.Juniors {
			drawing.SetEdge(simple.Edge{F: drawing.Node(int64(r)), T: drawing.Node(int64(j))})
		}
	}
	text, err := dot.Marshal(drawing, "roles", "", "\t")
	if err != nil {
		return err
	}
	_, err = w.Write(append(text, '\n'))
	return err
}

// dotLabel returns a quoted label. The encoder would pass a bare one that looks
// like <this> on as HTML.
func dotLabel(g *rolegraph.Graph, role rolegraph.Role, rule *miner.Rule) string {
	const lineLength = 200 // Graphviz refuses very long strings
	lines := []string{phrase.Label(role.Name)}
	if rule != nil && rule.String() != role.Name {
		lines = append(lines, "rule: "+phrase.Label(rule.String()))
	}
	if rule != nil && len(rule.Except) > 0 {
		lines = append(lines, "except "+phrase.Count(len(rule.Except), "user"))
	}
	if rule != nil && len(rule.Also) > 0 {
		lines = append(lines, "and also "+phrase.Count(len(rule.Also), "user"))
	}
	lines = append(lines, dotList(role.Members, g.UserNames, "member"))
	if len(role.Denied) > 0 {
		lines = append(lines, dotList(role.Denied, g.UserNames, "denied user"))
	}
	lines = append(lines, dotList(role.Own, g.PermissionNames, "permission"))
	for i, line := range lines {
		// Graphviz decodes entities even in a plain label.
		lines[i] = strings.ReplaceAll(phrase.Clip(line, lineLength), "&", "&amp;")
	}
	// Only printable characters are left, which Go and DOT escape alike.
	return strconv.Quote(strings.Join(lines, "\n"))
}

// dotList counts a set and names its first few members.
func dotList(set []int32, names []string, noun string) string {
	const named, nameLength = 3, 24
	text := phrase.Count(len(set), noun)
	separator := ": "
	for _, name := range sets.Names(set[:min(len(set), named)], names) {
		text += separator + phrase.Clip(phrase.Label(name), nameLength)
		separator = ", "
	}
	if len(set) > named {
		text += ", …"
	}
	return text
}

type dotGraph struct{ *simple.DirectedGraph }

func (dotGraph) DOTAttributers() (graph, node, edge encoding.Attributer) {
	return &encoding.Attributes{{Key: "rankdir", Value: "RL"}},
		&encoding.Attributes{
			{Key: "shape", Value: "box"}, {Key: "style", Value: "rounded,filled"},
			{Key: "color", Value: "#64748b"}, {Key: "fillcolor", Value: "#f1f5f9"},
			{Key: "fontname", Value: "Helvetica"}, {Key: "fontsize", Value: "11"},
		},
		&encoding.Attributes{{Key: "color", Value: "#64748b"}}
}

type dotNode struct {
	id    int64
	label string
}

func (n dotNode) ID() int64 { return n.id }

func (n dotNode) Attributes() []encoding.Attribute {
	return []encoding.Attribute{{Key: "label", Value: n.label}}
}
