package fca

import (
	"context"
	"fmt"
	"slices"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

const (
	// optimalCap is the most concepts that Optimal accepts: the two words of a smallSet.
	optimalCap = 128

	// optimalSteps is the budget of a proof at the default effort: some seconds.
	optimalSteps = 6e8
)

// Optimal is the exact search of Molloy et al., Mining Roles with Semantic
// Meanings, SACMAT 2008, section 4.4. It returns a hierarchy of the least WSC
// among those whose roles are all concepts, with direct grants where they are
// cheaper. Use it as a yardstick on small inputs.
//
// The paper holds that no other roles can do better, but some can, and [Miner]
// may then return a lower WSC than Optimal.
//
// Once the concepts are chosen, each role and each user is a set cover of its
// own, which is solved exactly. The choice is made by branch and bound, in
// exponential time at worst. Where the paper fixes in advance the roles that
// many users hold exactly, Optimal uses a Lagrangian bound, which fixes roles
// under any weights, both in and out.
//
// It returns [miner.ErrTooLarge] at once past 128 concepts, and otherwise when
// its proof has used up a budget of some seconds' work. It returns
// [miner.ErrInfeasible] if infinite weights forbid both roles and direct grants.
type Optimal struct {
	Weights metrics.Weights

	Seed      uint64        // has no effect, since nothing is random
	Effort    float64       // above 1, multiplies the budget of the proof
	TimeLimit time.Duration // when it runs out, the result need not be optimal
}

// Mine implements [miner.Miner]. td, which may be nil, only improves the names
// of the roles.
func (o Optimal) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	options := search.Options{Seed: o.Seed, Effort: o.Effort, TimeLimit: o.TimeLimit}
	return mineConcepts(ctx, "fca.Optimal", upa, td, o.Weights, options, optimalRoles)
}

func optimalRoles(run *search.Run, m *reduced.Matrix, prices cost.Weights) ([]draft.Role, error) {
	if possible, err := rolesPossible(m, prices); !possible {
		return nil, err
	}
	// So few concepts take no time, and without them there is no result to return.
	untimed := run.Untimed()
	all, err := conceptsOf(untimed, m, optimalCap)
	if err != nil {
		return nil, err
	}
	all = slices.DeleteFunc(all, func(c concepts.Concept) bool { return len(c.Columns) == 0 })
	run.Report("searching sets of concepts", 0, 0)
	prices.Condition = 0
	budget := run.Budget(float64(max(optimalSteps, run.Steps(optimalSteps))))
	p := newProof(budget, m, all, cost.ScaleExactly(prices))
	p.branchAndBound(make([]decision, len(all)), atRoot())
	if budget.Spent() && !run.Over() {
		return nil, fmt.Errorf("%w: no proof over %d concepts within the budget; raise Effort or use fca.Miner",
			miner.ErrTooLarge, len(all))
	}
	return p.best, run.Err()
}
