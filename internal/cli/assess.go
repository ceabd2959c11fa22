package cli

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/metrics"
	"example.com/rolemine/partition"
)

// exactUpTo is the number of grants beyond which the indices are sampled.
const exactUpTo = 200_000

func (j *job) writeAssessment(ctx context.Context, p *page) error {
	indices := metrics.Indices{Seed: j.seed}
	if j.upa.Len() > exactUpTo {
		indices.Error = 0.005
	}
	similarity, err := indices.Similarity(ctx, j.upa)
	if err != nil {
		return err
	}
	minability, err := indices.Minability(ctx, j.upa)
	if err != nil {
		return err
	}
	p.section("Assessment of %s", j.name)
	p.line("%s", j.size())
	j.writeWarnings(p)
	p.line("")
	p.line("  similarity  %.3f  at 1, one role would serve everyone", similarity)
	p.line("  minability  %.3f  at 1, grants would overlap in whole blocks, of any size", minability)
	if indices.Error > 0 {
		p.line("  Both are sampled, and within %v with a confidence of 95%%.", indices.Error)
	}
	if j.td.UserAttributes == nil && j.td.PermissionAttributes == nil {
		p.section("With -attributes or -permission-attributes, it also ranks the ways to split.")
	} else if err := j.writeRanking(ctx, p); err != nil {
		return j.advise(err)
	}
	if err := j.writeDrillDown(ctx, p); err != nil {
		return err
	}
	if err := j.writeTemplateCount(ctx, p); err != nil {
		return err
	}
	return j.writeVerdict(ctx, p)
}

func (j *job) writeTemplateCount(ctx context.Context, p *page) error {
	if j.td.Current == nil || j.command.isAllInOne() {
		return nil
	}
	model, err := j.findTemplates(ctx)
	if err == nil && len(model.Templates) > 0 {
		p.line("")
		p.paragraph("%s See rolemine templates.", templatesFound(model.Templates, len(model.Config.Roles), "current role"))
	}
	return j.advise(err)
}

func (j *job) writeRanking(ctx context.Context, p *page) error {
	scores, err := partition.Rank(ctx, j.upa, j.td)
	if err != nil {
		return err
	}
	var relevances []metrics.AttributeRelevance
	if j.td.UserAttributes != nil {
		if relevances, err = metrics.Relevance(ctx, j.upa, j.td.UserAttributes); err != nil {
			return err
		}
	}
	p.section("Attributes to split by, best first")
	relevance := map[string]string{}
	for _, r := range relevances {
		if r.Users > 0 {
			relevance[r.Attribute] = index(r.Mean)
		}
	}
	header := []string{"attribute", "of", "gain", "similarity", "minability", "relevance"}
	p.list("llrrrr", header, len(scores), func(i int) []string {
		s := scores[i]
		of, relevant := "users", relevance[s.Attribute]
		if s.OfPermissions {
			of, relevant = "permissions", ""
		}
		return []string{
			phrase.Label(s.Attribute), of, index(s.Gain), index(s.Similarity), index(s.Minability), relevant,
		}
	})
	p.section("Gain is over a random split into groups of the same sizes. Relevance is how")
	p.line("much the attribute tells of who holds what, from 0 to 1.")
	return nil
}

func index(x float64) string { return fmt.Sprintf("%.3f", x) }
