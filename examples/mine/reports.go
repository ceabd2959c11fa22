package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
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
			nearest = label(roles[i].Nearest)
		}
		return []string{label(roles[i].Name), nearest, percent(roles[i].Similarity)}
	})
	return nil
}

func (j *job) writePlan(p *page, r *result) error {
	p.section("From the current roles to the mined ones")
	p.line("%s", strings.TrimSpace(r.plan.String()))
	return nil
}

func (j *job) writeExplanations(p *page, c *miner.Config) error {
	explainer, err := review.NewExplainer(c)
	if err != nil {
		return err
	}
	users, permissions := j.upa.Users(), j.upa.Permissions()
	for _, user := range j.explain {
		row, ok := slices.BinarySearch(users, user)
		if !ok {
			return fmt.Errorf("-explain: there is no user %q", user)
		}
		p.section("The access of %s", label(user))
		for column := range j.upa.Row(row) {
			p.line("  %v", explainer.Explain(user, permissions[column]))
		}
	}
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
		p.section("Grants that look %s: %d", kind.looks, len(found))
		for _, f := range found[:p.shown(len(found))] {
			p.line("  %.2f  %s %s %s\n        %s", f.Score, label(f.User), kind.verb, label(f.Permission), f.Reason)
		}
		p.more(len(found))
	}
	return nil
}

func (j *job) writeUnused(ctx context.Context, p *page) error {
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
		if p.section("%s: %d", kind.title, len(kind.grants)); len(kind.grants) > 0 {
			p.list("ll", []string{"user", "permission"}, len(kind.grants), func(i int) []string {
				return []string{label(kind.grants[i].User), label(kind.grants[i].Permission)}
			})
		}
	}
	return nil
}
