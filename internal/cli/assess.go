package cli

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/mac"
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
	p.line("%s\n", j.size())
	p.line("  similarity  %.3f  near 1, one role would serve nearly everyone", similarity)
	p.line("  minability  %.3f  near 1, the roles are plain to see", minability)
	if indices.Error > 0 {
		p.line("  Both are sampled, and within %v with a confidence of 95%%.", indices.Error)
	}
	if j.td.UserAttributes == nil && j.td.PermissionAttributes == nil {
		p.section("With -attributes or -permission-attributes, it also ranks the ways to split.")
		return nil
	}
	return j.writeRanking(ctx, p)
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
	p.list("llrrrr", []string{"attribute", "of", "gain", "similarity", "minability", "relevance"}, len(scores), func(i int) []string {
		s := scores[i]
		of, relevance := "users", ""
		if s.OfPermissions {
			of = "permissions"
		} else if r := slices.IndexFunc(relevances, func(r metrics.AttributeRelevance) bool { return r.Attribute == s.Attribute && r.Users > 0 }); r >= 0 {
			relevance = index(relevances[r].Mean)
		}
		return []string{phrase.Label(s.Attribute), of, index(s.Gain), index(s.Similarity), index(s.Minability), relevance}
	})
	p.section("Gain is over a random split into groups of the same sizes. Relevance is how")
	p.line("much the attribute tells of who holds what, from 0 to 1.")
	return nil
}

func index(x float64) string { return fmt.Sprintf("%.3f", x) }

func (j *job) writeSweep(ctx context.Context, p *page) error {
	switch m := j.newMiner().(type) {
	case ddre.Miner:
		points, err := m.Sweep(ctx, j.upa, j.td)
		if err != nil {
			return err
		}
		rows := [][]string{{"alpha", "roles", "distance", "homogeneity"}}
		for _, point := range points {
			rows = append(rows, []string{fmt.Sprintf("%.2f", point.Alpha), phrase.Number(len(point.Config.Roles)), index(point.Distance), index(point.Homogeneity)})
		}
		p.section("Distance from the current roles against homogeneity of use; 0 is best for both")
		p.table("rrrr", rows)
	case mac.Miner:
		tradeoff, err := m.Sweep(ctx, j.upa, j.td)
		if err != nil {
			return err
		}
		rows := [][]string{{"lambda", "error", "entropy", ""}}
		for _, point := range tradeoff.Points {
			mark := ""
			if point == tradeoff.Knee {
				mark = "the knee"
			}
			rows = append(rows, []string{fmt.Sprintf("%.6f", point.Lambda), fmt.Sprintf("%.2f%%", 100*point.GeneralizationError), index(point.RoleEntropy), mark})
		}
		p.section("Generalization error against role entropy given %s", phrase.Label(j.attribute))
		p.table("rrrl", rows)
	}
	return nil
}
