package main

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// text returns the summary, or what stands in for it, and the parts that flags add.
func (j *job) text(ctx context.Context) ([]byte, error) {
	p := &page{top: j.top}
	var r *result
	for _, part := range []struct {
		wanted bool
		write  func() error
	}{
		{j.assess, func() error { return j.writeAssessment(ctx, p) }},
		{j.sweep, func() error { return j.writeSweep(ctx, p) }},
		{!j.assess && !j.sweep, func() (err error) {
			if r, err = j.mine(ctx); err != nil {
				return err
			}
			return j.writeSummary(ctx, p, r)
		}},
		{j.compare, func() error { return j.writeComparison(ctx, p, r) }},
		{j.explain != nil, func() error { return j.writeExplanations(p, r.Config) }},
		{j.outliers, func() error { return j.writeOutliers(ctx, p) }},
		{j.unused, func() error { return j.writeUnused(ctx, p) }},
		{j.plan, func() error { return j.writePlan(p, r) }},
	} {
		if part.wanted {
			if err := part.write(); err != nil {
				return nil, err
			}
		}
	}
	return p.Bytes(), nil
}

func (j *job) size() string {
	return plural(len(j.upa.Users()), "user") + ", " + plural(len(j.upa.Permissions()), "permission") + ", " + plural(j.upa.Len(), "grant")
}

func (j *job) writeSummary(ctx context.Context, p *page, r *result) error {
	p.section("Roles for %s, mined by %s", j.name, j.miner)
	p.line("%s", j.size())
	p.line("")
	p.table(j.beforeAndAfter(r))

	direct, denials := 0, 0
	for _, e := range r.Exceptions {
		if e.Deny {
			denials++
		} else {
			direct++
		}
	}
	for _, role := range r.Roles {
		denials += len(role.Denied)
	}
	p.section("Verified: everyone's access is unchanged. Roles give %s of the grants.", percent(1-float64(direct)/float64(j.upa.Len())))
	if denials > 0 {
		p.line("This relies on %s; -no-deny does without.", plural(denials, "denial"))
	}
	for _, remark := range r.remarks {
		p.line("%s", remark)
	}

	roles, err := review.Summarize(ctx, r.Config, nil)
	if err != nil {
		return err
	}
	if len(roles) > 0 {
		own := map[string][]string{}
		for _, role := range r.Roles {
			own[role.Name] = role.Permissions
		}
		slices.SortStableFunc(roles, func(a, b review.RoleSummary) int { return cmp.Compare(b.Explained, a.Explained) })
		p.line("")
		p.list("lrrl", []string{"Largest roles", "members", "permissions", "such as"}, len(roles), func(i int) []string {
			s := roles[i]
			sample := own[s.Name]
			if len(sample) == 0 {
				sample = s.Permissions
			}
			return []string{label(s.Name), whole(len(s.Members)), whole(len(s.Permissions)), some(sample[:min(len(sample), 1)], 1)}
		})
	}
	if len(r.conflicted) > 0 {
		p.section("No choice of roles can mend that %s:", conflictsHeld(r.conflicted))
		p.list("ll", []string{"user", "holds"}, len(r.conflicted), func(i int) []string {
			return []string{label(r.conflicted[i].User), some(r.conflicted[i].Permissions, 10)}
		})
	}
	return nil
}

// beforeAndAfter sets the result against no roles at all, and against today's.
func (j *job) beforeAndAfter(r *result) (align string, rows [][]string) {
	// Every grant direct is priced from one, to spare a Config of their number.
	allDirect := float64(j.upa.Len()) * metrics.WSC(&miner.Config{Exceptions: []miner.Exception{{}}}, j.weights)
	rows = [][]string{{"", "no roles"}, {"roles", "0"}, {"exceptions", whole(j.upa.Len())}, {"complexity (WSC)", cost(allDirect)}}
	if j.uses("attribute", "greedy") {
		rows = append(rows, []string{"with rules (WSCA)", cost(allDirect)})
	}
	align = "lr"
	add := func(title string, c *miner.Config) {
		cells := []string{title, whole(len(c.Roles)), whole(len(c.Exceptions)), cost(metrics.WSC(c, j.weights))}
		if len(rows) > len(cells) {
			cells = append(cells, cost(metrics.WSCA(c, r.mined, j.td.UserAttributes, j.weights)))
		}
		for i, cell := range cells {
			rows[i] = append(rows[i], cell)
		}
		align += "r"
	}
	if j.td.Current != nil {
		add("current", j.td.Current)
	}
	add("mined", r.Config)
	return align, rows
}

func cost(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "forbidden"
	case x == math.Round(x):
		return sprintf("%.0f", x)
	}
	return sprintf("%.1f", x)
}

func conflictsHeld(held []review.HeldConflict) string {
	users := len(slices.CompactFunc(slices.Clone(held), func(a, b review.HeldConflict) bool { return a.User == b.User }))
	if users == 1 {
		return "1 user holds a whole conflict"
	}
	return whole(users) + " users hold a whole conflict"
}
