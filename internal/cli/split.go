package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/partition"
)

// splitFlags choose the partition.Criteria.
const splitFlags = " split-by threshold split-depth importance"

// splitting holds those flags.
type splitting struct {
	criteria   partition.Criteria
	importance map[miner.Condition]float64
}

func (s *splitting) splitFlags(f *flag.FlagSet) {
	f.Func("split-by", "`MEASURE` of a split: gain, similarity, minability, similarity-risk or minability-risk",
		choice(&s.criteria.By, map[string]partition.Measure{
			"gain": partition.Gain, "similarity": partition.Similarity, "minability": partition.Minability,
			"similarity-risk": partition.SimilarityRisk, "minability-risk": partition.MinabilityRisk,
		}))
	f.Func("threshold", "split no part whose index is at least `X`, or whose risk or gain is at most that",
		number(&s.criteria.Threshold, math.MaxFloat64))
	f.Func("split-depth", "at most `N` splits in a row", count(&s.criteria.MaxDepth))
	f.Func("importance", "`ATTRIBUTE=VALUE:X` weighs the risk of the parts with that value (repeatable)", s.addImportance)
}

func (s *splitting) addImportance(text string) error {
	attribute, rest, _ := strings.Cut(text, "=")
	colon := strings.LastIndex(rest, ":")
	if colon < 0 {
		return errors.New("it must look like department=Finance:5")
	}
	var weight float64
	if err := number(&weight, math.MaxFloat64)(rest[colon+1:]); err != nil {
		return fmt.Errorf("the weight: %w", err)
	}
	if s.importance == nil {
		s.importance = map[miner.Condition]float64{}
	}
	s.importance[miner.Condition{Attribute: attribute, Value: rest[:colon]}] = weight
	return nil
}

func (o *options) checkSplit() error {
	byRisk := o.criteria.By == partition.SimilarityRisk || o.criteria.By == partition.MinabilityRisk
	if o.importance != nil && !byRisk {
		return errors.New("-importance needs -split-by similarity-risk or minability-risk")
	}
	return nil
}

// checkImportance refuses a value that no user and no permission has.
func (j *job) checkImportance() error {
	for c := range j.importance {
		described := j.td.UserAttributes
		if slices.Contains(attributeNames(j.td.PermissionAttributes), c.Attribute) {
			described = j.td.PermissionAttributes
		}
		if err := (selection{c.Attribute: {c.Value}}).check(described); err != nil {
			return fmt.Errorf("-importance: %w", err)
		}
	}
	return nil
}

// newCriteria returns nil unless a flag asks for a drill-down.
func (o *options) newCriteria() *partition.Criteria {
	if o.first(splitFlags) == "" {
		return nil
	}
	criteria := o.criteria
	criteria.Seed = o.seed
	if o.importance != nil {
		criteria.Importance = o.importanceOf
	}
	return &criteria
}

// importanceOf gives a part the largest weight of the values that lead to it, or 1.
func (s *splitting) importanceOf(path []partition.Group) float64 {
	var weights []float64
	for _, group := range path {
		for _, value := range group.Values {
			if weight, ok := s.importance[miner.Condition{Attribute: group.Attribute, Value: value}]; ok {
				weights = append(weights, weight)
			}
		}
	}
	if weights == nil {
		return 1
	}
	return slices.Max(weights)
}

// writeDrillDown writes the tree of splits, if a flag asks for it.
func (j *job) writeDrillDown(ctx context.Context, p *page) error {
	criteria := j.newCriteria()
	if criteria == nil {
		return nil
	}
	tree, err := criteria.DrillDown(ctx, j.upa, j.td)
	if err != nil {
		return j.advise(err)
	}
	p.section("The parts, as -miner partition would mine them")
	const head = 2 // the header, and the whole
	lines := strings.Split(strings.TrimRight(tree.String(), "\n"), "\n")
	parts := len(lines) - head
	for _, line := range lines[:head+p.shown(parts)] {
		p.line("  %s", line)
	}
	p.more(parts)
	switch n, err := metrics.MaximalRoles(ctx, j.upa); {
	case errors.Is(err, miner.ErrTooLarge):
		p.section("The whole has too many maximal roles to count.")
	case err != nil:
		return err
	default:
		p.section("The whole has %s to choose from.", phrase.Count(n, "maximal role"))
	}
	return nil
}
