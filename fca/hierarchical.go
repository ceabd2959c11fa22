package fca

import (
	"context"
	"fmt"
	"math"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// Hierarchical is the HierarchicalMiner of Molloy et al., Mining Roles with
// Semantic Meanings, SACMAT 2008. [Miner] finds simpler hierarchies, and has no
// cap on size.
//
// It starts from the reduced concept lattice and removes roles, as long as that
// does not raise the WSC, by three rules:
//
//  1. A role with no users and no permissions of its own gives way to
//     inheritances between its seniors and its juniors.
//  2. A role with users only also hands them to its juniors.
//  3. A role with permissions only also hands them to its seniors.
//
// A role that has both stays, so every role is a concept and no grant is direct.
//
// It departs from the paper in two ways. Rules 2 and 3 neither make nor count an
// assignment that another one implies, just as rule 1 treats inheritances. And
// since the rules alone cannot honour infinite weights, an infinite Hierarchy
// flattens the pruned roles, as does one so large that no inheritance can pay,
// while an infinite Role, User or Permission makes every grant direct. If Direct
// is infinite too, the error is [miner.ErrInfeasible].
//
// It returns [miner.ErrTooLarge] where [NewLattice] does: past 100,000 concepts.
type Hierarchical struct {
	Weights metrics.Weights
}

// Mine implements [miner.Miner]. td, which may be nil, only improves the names
// of the roles.
func (h Hierarchical) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	prune := func(run *search.Run, m *reduced.Matrix, prices cost.Weights) ([]draft.Role, error) {
		return pruneLattice(run, m, prices, latticeCap)
	}
	return mineConcepts(ctx, "fca.Hierarchical", upa, td, h.Weights, search.Options{}, prune)
}

// mineConcepts is the frame around a way to choose roles among the concepts.
func mineConcepts(
	ctx context.Context, name string, upa *matrix.UPA, td *miner.TopDown, w metrics.Weights, o search.Options,
	choose func(*search.Run, *reduced.Matrix, cost.Weights) ([]draft.Role, error),
) (*miner.Config, error) {
	return search.Do(ctx, name, upa, o, func(run *search.Run) (*miner.Config, error) {
		prices, err := cost.Resolve(cost.Weights(w))
		if err != nil {
			return nil, err
		}
		m, err := reduced.New(ctx, upa)
		if err != nil {
			return nil, err
		}
		roles, err := choose(run, m, prices)
		if err != nil {
			return nil, err
		}
		return draft.Config(ctx, m, td, roles)
	})
}

// pruneLattice returns the roles of Hierarchical under resolved prices.
//
// The error is ErrInfeasible, the context's, or ErrTooLarge, which also stands
// for a time limit that ran out before the lattice was complete. If it runs out
// later, the roles are exact but less pruned.
func pruneLattice(run *search.Run, m *reduced.Matrix, prices cost.Weights, maxConcepts int) ([]draft.Role, error) {
	if possible, err := rolesPossible(m, prices); !possible {
		return nil, err
	}
	run.Report("listing concepts", 0, 0)
	all, err := conceptsOf(run, m, maxConcepts)
	if err != nil {
		return nil, err
	}
	flat := prices.RulesOutHierarchy(len(m.PermissionNames))
	if flat {
		prices.Hierarchy = prices.Permission // what flattening turns it into, at the least
	}
	prices.Condition = 0
	d := newDiagram(m, all, cost.ScaleExactly(prices), run.Poll())
	d.prune(run)
	if flat {
		return d.flatRoles(), run.Err()
	}
	return d.roles(), run.Err()
}

// rolesPossible reports whether a role can give anyone anything at a finite
// cost. If not, the error says whether direct grants cannot either.
func rolesPossible(m *reduced.Matrix, prices cost.Weights) (bool, error) {
	switch {
	case len(m.Rows) == 0:
		return false, nil
	case !math.IsInf(max(prices.Role, prices.User, prices.Permission), 1):
		return true, nil
	case math.IsInf(prices.Direct, 1):
		return false, fmt.Errorf("%w: Weights.Direct forbids direct grants, and Role, User or Permission forbids roles",
			miner.ErrInfeasible)
	}
	return false, nil
}
