package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// produceRoles mines, and gives the result in the format that was asked for.
func (j *job) produceRoles(ctx context.Context) ([][]byte, error) {
	if j.format == "text" {
		return text((*job).writeRoles)(j, ctx)
	}
	r, err := j.mine(ctx)
	if err != nil {
		return nil, err
	}
	if len(r.conflicted) > 0 {
		j.warn("%s, such as %s; no choice of roles can mend that",
			conflictsHeld(r.conflicted), phrase.Label(r.conflicted[0].User))
	}
	contents, err := j.encode(ctx, r.Config)
	if err == nil && j.destination != "" && !j.command.isAllInOne() {
		headline := &page{}
		j.writeHeadline(headline, r)
		j.tell(strings.TrimSpace(headline.String()))
	}
	return contents, err
}

// writeRoles writes the summary, or what stands in for it, and the parts that flags add.
func (j *job) writeRoles(ctx context.Context, p *page) error {
	var r *result
	for _, part := range []struct {
		wanted bool
		write  func() error
	}{
		{j.assess, func() error { return j.writeAssessment(ctx, p) }},
		{j.sweep, func() error { return j.advise(j.writeSweep(ctx, p)) }},
		{!j.assess && !j.sweep, func() (err error) {
			if r, err = j.mine(ctx); err != nil {
				return err
			}
			if j.keepsApproved() {
				return j.writeFound(ctx, p, r)
			}
			return j.writeSummary(ctx, p, r)
		}},
		{j.compare, func() error { return j.writeComparison(ctx, p, r) }},
		{j.users != nil, func() error { return j.writeExplanations(p, r.Config) }},
		{j.outliers, func() error { return j.writeOutliers(ctx, p) }},
		{j.unused, func() error { return j.writeUnused(ctx, p) }},
		{j.plan, func() error { return j.writePlan(p, r) }},
	} {
		if part.wanted {
			if err := part.write(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (j *job) writeSummary(ctx context.Context, p *page, r *result) error {
	p.section("Roles for %s, mined by %s", j.name, j.miner)
	p.line("%s", j.size())
	p.line("")
	p.table(j.beforeAndAfter(r))
	p.line("")
	j.writeVerified(p, r)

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
		header := []string{"Largest roles", "members", "permissions", "such as"}
		p.list("lrrl", header, len(roles), func(i int) []string {
			s := roles[i]
			sample := own[s.Name]
			if len(sample) == 0 {
				sample = s.Permissions
			}
			return []string{
				phrase.Label(s.Name), phrase.Number(len(s.Members)), phrase.Number(len(s.Permissions)),
				some(sample[:min(len(sample), 1)], 1),
			}
		})
	}
	writeConflicted(p, r)
	return nil
}

func writeConflicted(p *page, r *result) {
	if len(r.conflicted) > 0 {
		p.section("No choice of roles can mend that %s:", conflictsHeld(r.conflicted))
		p.list("ll", []string{"user", "holds"}, len(r.conflicted), func(i int) []string {
			return []string{phrase.Label(r.conflicted[i].User), some(r.conflicted[i].Permissions, 10)}
		})
	}
}

// writeVerified says that access is unchanged, and with it all that casts doubt
// on the input against which that was checked.
func (j *job) writeVerified(p *page, r *result) {
	denials := 0
	for _, e := range r.Exceptions {
		if e.Deny {
			denials++
		}
	}
	for _, role := range r.Roles {
		denials += len(role.Denied)
	}
	share := shareInRoles(r.Config, j.upa)
	p.line("Verified: everyone's access is unchanged. Roles give %s of the grants.", phrase.Percent(share))
	j.writeWarnings(p)
	if denials > 0 {
		p.line("This relies on %s; -no-deny does without.", phrase.Count(denials, "denial"))
	}
	for _, remark := range r.remarks {
		p.paragraph("%s", remark)
	}
}

// shareInRoles returns the share of the grants that are not direct.
func shareInRoles(c *miner.Config, upa *matrix.UPA) float64 {
	direct := 0
	for _, e := range c.Exceptions {
		if !e.Deny {
			direct++
		}
	}
	return 1 - float64(direct)/float64(upa.Len())
}

func (j *job) writeWarnings(p *page) {
	for _, warning := range j.warnings {
		p.line("%s", wrap(warning, "Warning: ", "  "))
	}
}

// beforeAndAfter sets the result against no roles at all, and against today's.
func (j *job) beforeAndAfter(r *result) (align string, rows [][]string) {
	// Every grant direct is priced from one, to spare a Config of their number.
	allDirect := float64(j.upa.Len()) * metrics.WSC(&miner.Config{Exceptions: []miner.Exception{{}}}, j.weights)
	rows = [][]string{
		{"", "no roles"},
		{"roles", "0"},
		{"exceptions", phrase.Number(j.upa.Len())},
		{"complexity (WSC)", phrase.Cost(allDirect)},
	}
	if j.uses("attribute", "greedy") {
		rows = append(rows, []string{"with rules (WSCA)", phrase.Cost(allDirect)})
	}
	align = "lr"
	add := func(title string, c *miner.Config) {
		cells := []string{
			title, phrase.Number(len(c.Roles)), phrase.Number(len(c.Exceptions)), phrase.Cost(metrics.WSC(c, j.weights)),
		}
		if len(rows) > len(cells) {
			cells = append(cells, phrase.Cost(metrics.WSCA(c, r.mined, j.td.UserAttributes, j.weights)))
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

func conflictsHeld(held []review.HeldConflict) string {
	sameUser := func(a, b review.HeldConflict) bool { return a.User == b.User }
	users := len(slices.CompactFunc(slices.Clone(held), sameUser))
	return phrase.Count(users, "user") + agree(users, " holds", " hold") + " a whole conflict"
}
