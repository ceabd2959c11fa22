package partition

import (
	"context"
	"fmt"
	"math"
	"strings"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/similarity"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Measure is a way to tell a better split from a worse.
type Measure int

// All but Gain are the paper's. They favour small groups, whatever defines them.
const (
	Gain           Measure = iota // highest Score.Gain
	Similarity                    // highest conditioned similarity, for roles that a whole group shares
	Minability                    // highest conditioned minability, for roles that serve one task
	SimilarityRisk                // lowest risk from similarity
	MinabilityRisk                // lowest risk from minability
)

// Criteria say how to choose between splits. The zero value judges as [Rank] does.
type Criteria struct {
	By Measure

	// Importance weighs the risks of a part by the harm that a mistake there
	// would do. path holds the groups that lead to the part, the outermost
	// first, and is empty for the whole matrix. The function is called from
	// the calling goroutine, and must not change path. Nil means 1 for all.
	Importance func(path []Group) float64

	// Threshold, if not 0, ends a drill-down at each part whose index is at
	// least this, or whose risk is at most this. By Gain, it is the least gain
	// that is worth a split.
	Threshold float64

	MaxDepth int    // the most splits in a row in a drill-down; 0 means no limit
	Seed     uint64 // for the samples and the random splits
}

func (c Criteria) check() error {
	switch {
	case c.By < Gain || c.By > MinabilityRisk:
		return fmt.Errorf("By is %d, which is not a Measure", c.By)
	case c.Threshold < 0 || math.IsNaN(c.Threshold):
		return fmt.Errorf("Threshold is %v: it must not be negative or NaN", c.Threshold)
	case c.MaxDepth < 0:
		return fmt.Errorf("MaxDepth is %d: it must not be negative", c.MaxDepth)
	}
	return nil
}

// withRanker checks the input, and calls work with a ranker for it.
func withRanker[T any](
	ctx context.Context, c Criteria, upa *matrix.UPA, td *miner.TopDown, work func(*ranker) (T, error),
) (T, error) {
	return search.Do(ctx, "partition", upa, search.Options{Seed: c.Seed}, func(run *search.Run) (none T, err error) {
		if err := c.check(); err != nil {
			return none, err
		}
		o, err := newOrganisation(ctx, upa, td)
		if err != nil {
			return none, err
		}
		return work(&ranker{Criteria: c, organisation: o, run: run})
	})
}

func (c Criteria) importance(path []Group) (float64, error) {
	if c.Importance == nil {
		return 1, nil
	}
	importance := c.Importance(path)
	return importance, similarity.CheckImportance(describe(path), importance)
}

func describe(path []Group) string {
	if len(path) == 0 {
		return "all"
	}
	names := make([]string, len(path))
	for i, group := range path {
		names[i] = group.String()
	}
	return strings.Join(names, " & ")
}

// merit is the value of the measure, signed so that more is better.
func (m Measure) merit(r Rating) float64 {
	switch m {
	case Similarity:
		return r.Similarity
	case Minability:
		return r.Minability
	case SimilarityRisk:
		return -r.SimilarityRisk
	case MinabilityRisk:
		return -r.MinabilityRisk
	default:
		return r.Gain
	}
}

func (m Measure) isRisk() bool { return m == SimilarityRisk || m == MinabilityRisk }
