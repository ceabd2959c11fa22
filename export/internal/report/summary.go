package report

import (
	"context"
	"math"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

type summary struct {
	Users, Permissions, Grants int
	Granted                    int     // directly
	Denials                    int     // of a permission or of a role
	ThroughRoles               float64 // share of the grants that need no exception

	HasGrants       bool // the access was compared with today's
	Gaining, Losing int  // users

	Weighted bool
	Designs  []design // the proposed one last
}

// A design is one way to give the access, with the things to maintain in it.
type design struct {
	Name                                                               string
	Roles, ByRule, ByHand, Permissions, Inheritances, Granted, Denials int
	wsc                                                                float64
	Bar                                                                int // percent of the largest complexity
}

// Complexity words the weighted sum.
func (d design) Complexity() string { return phrase.Cost(d.wsc) }

// People words a number of them.
func (summary) People(n int) string { return phrase.Number(n) + either(n == 1, " person", " people") }

func (b *builder) summarize(ctx context.Context) error {
	weights := b.options.Weights
	s := &b.Summary
	*s = summary{
		Users: len(b.access.Users()), Permissions: len(b.access.Permissions()), Grants: b.access.Len(),
		HasGrants: b.options.Grants != nil, Weighted: weights != metrics.Weights{},
	}
	for _, change := range b.Access {
		s.Gaining += min(len(change.Gains), 1)
		s.Losing += min(len(change.Loses), 1)
	}
	s.Designs = []design{{Name: "No roles", Granted: s.Grants}}
	if s.Grants > 0 {
		s.ThroughRoles = 1 - float64(b.onlyDirect())/float64(s.Grants)
		s.Designs[0].wsc = float64(s.Grants) * metrics.WSC(&miner.Config{Exceptions: []miner.Exception{{}}}, weights)
	}
	if b.current != nil {
		today, err := newDesign(ctx, "Current roles", b.options.TopDown.Current, b.current, weights)
		if err != nil {
			return err
		}
		s.Designs = append(s.Designs, today)
	}
	proposed, err := newDesign(ctx, "These roles", b.config, b.graph, weights)
	s.Granted = proposed.Granted
	s.Denials = proposed.Denials
	s.Designs = append(s.Designs, proposed)
	scaleBars(s.Designs)
	return err
}

// onlyDirect counts the direct grants that the roles would not give.
func (b *builder) onlyDirect() (n int) {
	w := b.graph.Walker()
	for _, user := range b.graph.Users {
		if len(user.Granted) > 0 && !b.watch.Stop(w.Steps()+len(user.Granted)) {
			given := sets.Minus(nil, w.Carried(user.Roles...), w.Carried(user.DeniedRoles...))
			n += len(user.Granted) - sets.Common(user.Granted, given)
		}
	}
	return n
}

func newDesign(
	ctx context.Context, name string, c *miner.Config, g *rolegraph.Graph, w metrics.Weights,
) (d design, err error) {
	d = design{Name: name, Roles: len(g.Roles)}
	for r, role := range g.Roles {
		byRule := 0
		if rule := c.Roles[r].Rule; rule != nil {
			byRule = max(0, len(role.Members)-len(rule.Also))
		}
		d.ByRule += byRule
		d.ByHand += len(role.Members) - byRule
		d.Denials += len(role.Denied)
		d.Permissions += len(role.Own)
	}
	for _, user := range g.Users {
		d.Granted += len(user.Granted)
		d.Denials += len(user.Withheld)
	}
	if d.Inheritances, err = g.Inheritances(ctx); err != nil {
		return d, err
	}
	d.wsc, err = metrics.WSCContext(ctx, c, w)
	return d, err
}

func scaleBars(designs []design) {
	largest := math.SmallestNonzeroFloat64
	for _, d := range designs {
		if !math.IsInf(d.wsc, 1) {
			largest = max(largest, d.wsc)
		}
	}
	for i, d := range designs {
		designs[i].Bar = int(math.Ceil(100 * min(d.wsc/largest, 1)))
	}
}
