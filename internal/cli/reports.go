package cli

import (
	"context"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/outlier"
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

func (j *job) writeOutliers(ctx context.Context, p *page) error {
	findings, err := outlier.Find(ctx, j.upa, j.td)
	if err != nil {
		return err
	}
	for _, kind := range []struct {
		missing     bool
		looks, verb string
	}{{false, "wrong", "holds"}, {true, "missing", "lacks"}} {
		found := slices.DeleteFunc(slices.Clone(findings), func(f outlier.Finding) bool { return f.Missing != kind.missing })
		p.section("Grants that look %s: %s", kind.looks, phrase.Number(len(found)))
		for _, f := range found[:p.shown(len(found))] {
			p.line("  %.2f  %s %s %s\n        %s", f.Score, phrase.Label(f.User), kind.verb, phrase.Label(f.Permission), f.Reason)
		}
		p.more(len(found))
	}
	return nil
}

func (j *job) writeUnused(ctx context.Context, p *page) error {
	if j.td.Usage == nil {
		return nil
	}
	use, err := j.audit(ctx)
	if err != nil {
		return err
	}
	for _, kind := range []struct {
		title  string
		grants []matrix.Grant
	}{
		{"Grants that were never used, which the roles still give", use.Unused},
		{"Grants that the log does not cover", use.Unlogged},
		{"Used but not held", use.Unheld},
	} {
		p.section("%s: %s", kind.title, phrase.Number(len(kind.grants)))
		if len(kind.grants) > 0 {
			p.list("ll", []string{"user", "permission"}, len(kind.grants), func(i int) []string {
				return []string{phrase.Label(kind.grants[i].User), phrase.Label(kind.grants[i].Permission)}
			})
		}
	}
	return nil
}
