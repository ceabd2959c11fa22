package ddm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Miner finds the most probable split of the users into business roles and of
// the permissions into technical roles. It chooses the number of both. Its
// exceptions may Deny.
type Miner struct {
	// Alpha is the concentration of the Dirichlet process: a larger one favours
	// more roles. 0 means 1.
	Alpha float64

	// Gamma fixes the prior on the density of a block at the paper's Beta(γ, γ).
	// Under 1 it expects blocks to be nearly full or nearly empty, which gives more
	// roles and fewer exceptions. The most is a million. With 0 the prior is learnt
	// from the matrix, which suits clean and noisy data alike.
	Gamma float64

	Seed      uint64        // picks the random sequence
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

const (
	// maxGamma keeps the differences of log Γ clear of rounding errors.
	maxGamma = 1e6

	// defaultSampleOnes is the most ones, after merging, that roles are learnt from.
	// It keeps a sweep short enough for a chain to make many.
	defaultSampleOnes = 200_000
)

// Mine implements miner.Miner. It uses td, which may be nil, only to name the roles.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return search.Do(ctx, "ddm.Miner", upa, m.options(), func(run *search.Run) (*miner.Config, error) {
		merged, b, err := m.solve(run.Reserve(draft.GuardTime(td)), upa)
		if err != nil {
			return nil, err
		}
		roles, _ := b.draft()
		return draft.Config(ctx, merged, td, roles)
	})
}

func (m Miner) options() search.Options {
	return search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
}

func (m Miner) check() error {
	switch {
	case m.Alpha < 0 || math.IsNaN(m.Alpha) || math.IsInf(m.Alpha, 0):
		return fmt.Errorf("Alpha is %v: it must be finite and not negative", m.Alpha)
	case m.Gamma < 0 || math.IsNaN(m.Gamma) || m.Gamma > maxGamma:
		return fmt.Errorf("Gamma is %v: it must be from 0 to a million", m.Gamma)
	}
	return nil
}

// solve learns the roles from all users or from a sample, and then assigns them to all.
func (m Miner) solve(run *search.Run, upa *matrix.UPA) (*reduced.Matrix, *blocks, error) {
	if err := m.check(); err != nil {
		return nil, nil, err
	}
	merged, err := reduced.New(run.Context(), upa)
	if err != nil {
		return nil, nil, err
	}
	run = run.Reserve(draft.ExceptionTime(upa.Len()))
	all := holdout.Whole(merged)
	p := newPrior(cmp.Or(m.Alpha, 1), cmp.Or(m.Gamma, 1), int(min(all.Cells(), math.MaxInt32)))
	p.learns = m.Gamma == 0
	if all.Ones == 0 {
		return merged, newBlocks(p, all, newPartition(make([]int32, len(all.Rows)), all.Weights), partition{}), nil
	}
	part := all
	if limit := holdout.SampleOnes(run, defaultSampleOnes); all.Ones > limit {
		part = holdout.Sample(merged, run.Rand(search.DDMSample), limit)
	}
	best := bestState(holdout.Learning(run, part, all), p, part)
	b := newBlocks(best.prior, part, best.sides[users], best.sides[permissions])
	run.Report("assigning roles", 0, 0)
	return merged, b.withCrispColumns().assigned(run, all), run.Err()
}
