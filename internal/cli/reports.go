package cli

import (
	"context"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/review"
)

func (j *job) writeComparison(ctx context.Context, p *page, r *result) error {
	roles, err := review.Summarize(ctx, r.Config, j.td.Current)
	if err != nil {
		return err
	}
	p.section("Compared with the current roles; -plan lists every step")
	p.line("%s\n", strings.TrimSpace(r.plan.Summary()))
	p.list("llr", []string{"mined role", "nearest current role", "alike"}, len(roles), func(i int) []string {
		nearest := ""
		if roles[i].Similarity > 0 {
			nearest = phrase.Label(roles[i].Nearest)
		}
		return []string{phrase.Label(roles[i].Name), nearest, phrase.Percent(roles[i].Similarity)}
	})
	return nil
}

func (j *job) writePlan(p *page, r *result) error {
	p.section("From the current roles to the mined ones")
	p.line("%s", strings.TrimSpace(r.plan.String()))
	return nil
}
