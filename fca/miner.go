package fca

import (
	"context"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// Miner searches for the role hierarchy of least weighted structural complexity
// ([metrics.WSC]). Its zero value works. For roles that people must recognise and
// approve, use business.Miner instead.
//
// It anneals a set of roles on all cores. A move adds a role, drops one, replaces
// one by a near copy, or chooses anew the roles of one user or the juniors of one
// role. Several starts compete, among them a cover by the fewest roles; a matrix
// of many thousand different users starts from the roles of a sample. The search
// ends when a longer cooling gains nothing, or when its Effort is spent. Time and
// memory grow with the grants, and no size is refused: the few users who hold
// nearly everything are left until the roles of the others are known.
//
// The search proves nothing, so another Seed or more Effort may find simpler
// roles. On real data an Effort of 0.2 comes within 1% of the default's WSC.
//
// Without Limits and current roles it is never worse than [Hierarchical], whose
// result is one of its starts. Below an Effort of 0.1 it makes that start only from
// smaller lattices, though always from those of up to 2,000 concepts. It also
// compares its result with the fewest roles, as rmp.Miner finds them, and keeps the
// simpler. It spares itself that search, or its last steps, only where the roles of
// a sample explain nine tenths of all grants, where the WSC is already near one
// element for each user and permission, or where few more roles could be saved.
//
// # Mining again
//
// Given TopDown.Current, it starts from those roles and makes least
//
//	WSC + ChangeCost × (elements added + elements removed)
//
// where an element is a role, an assignment, a role's permission, an inheritance
// or a direct grant. A role that survives keeps its name, and may lose permissions
// or inherit them in another way. It never carries more: a wider role is a new one,
// with a new name, and all its members count as changes.
//
// The UPA is the truth: where the current roles disagree with it, they change,
// whatever that costs. Their rules and denials are not carried over. Current
// roles that are exact and within the Limits are never made worse, however short the
// TimeLimit. A role that is more than 64 levels deep, or far wider than what all but
// a few users hold, stays as it is while it fits its members, and so do its juniors.
type Miner struct {
	// Weights price the elements of the result. Condition is ignored.
	Weights metrics.Weights

	// Limits hold in every state of the search. What no role may carry stays as
	// a direct grant. If Weights.Direct forbids that, and the search finds no
	// roles that suffice, the error is [miner.ErrInfeasible].
	Limits miner.Limits

	// ChangeCost prices each departure from TopDown.Current. 0 means 0.5, at
	// which a change must save one element for every two that it touches.
	// [metrics.Free] starts afresh, and keeps only the names of the roles that it
	// finds again. math.Inf(1) only fits in joiners and leavers.
	ChangeCost float64

	Seed      uint64        // picks the random sequence
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// Mine implements [miner.Miner]. Of td, which may be nil, it uses Current, and
// the attributes to name the roles.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "fca.Miner", upa, options, func(run *search.Run) (*miner.Config, error) {
		began := time.Now()
		p := wsc.Problem{Limits: m.Limits}
		var err error
		if p.Prices, err = cost.Resolve(cost.Weights(m.Weights)); err != nil {
			return nil, err
		}
		if p.Change, err = cost.ChangePrice(m.ChangeCost); err != nil {
			return nil, err
		}
		if td != nil && td.Current != nil {
			if p.Current, err = current.ResolveAmong(ctx, td.Current, upa.Users()); err != nil {
				return nil, err
			}
		}
		if p.Matrix, err = problem.Reduce(ctx, upa, p.Limits, p.Current, nil, nil); err != nil {
			return nil, err
		}
		if p.Current == nil {
			p.SlowStart = func(run *search.Run) []draft.Role { return prunedStart(run, p.Matrix, p.Prices) }
		}
		// To end the search and write the result takes about so many times as long as to read.
		const finishing = 2
		roles, err := wsc.Minimize(run.Reserve(finishing*time.Since(began)), p)
		if err != nil {
			return nil, err
		}
		return draft.Config(ctx, p.Matrix, td, roles)
	})
}

// prunedStart returns the roles of Hierarchical, unless the lattice is too large
// for it or for the effort.
func prunedStart(run *search.Run, m *reduced.Matrix, prices cost.Weights) []draft.Role {
	const leastCap, fullEffort = 2000, 0.1
	maxConcepts := max(leastCap, int(latticeCap*min(1, run.Effort()/fullEffort)))
	roles, err := pruneLattice(run.Silent(), m, prices, maxConcepts)
	if err != nil {
		return nil
	}
	return roles
}
