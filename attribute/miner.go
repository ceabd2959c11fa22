package attribute

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// Miner searches for the roles of least [metrics.WSCA], the objective of Molloy,
// Chen, Li, Wang, Li, Bertino, Calo and Lobo (Mining Roles with Semantic
// Meanings, SACMAT 2008, Definition 11):
//
//	Role·roles + Permission·own permissions + Hierarchy·inheritances + Direct·exceptions
//	+ Condition·conditions of the rules
//	+ User·Σ √(members · users who share all the members' values), over ordinary roles
//
// The paper's procedure is [Greedy]. Miner takes the rules that pay, shortest
// first, and mines ordinary roles for the rest with the annealing of fca.Miner.
// It then improves the whole by local search on the exact cost: a rule takes
// permissions over from others, an ordinary role is split along an attribute or
// becomes a rule, roles inherit what they share, a role is dropped and its grants
// are covered anew. With no Limits and no current roles it also starts from
// Greedy's result, so it is never worse unless TimeLimit cuts it short. Nor is it
// worse than current roles that are exact and within the limits, however short the
// time: they are fitted to the matrix and their rules checked even after TimeLimit has
// run out, which takes a few passes over the input.
//
// Listing rules takes a pass over each pair of conditions that a user meets. The
// rest of the time, and the memory, grow with the grants.
//
// Current roles that form a chain thousands deep get no rules, and are mined as
// fca.Miner does. If they have rules already, the error is [miner.ErrTooLarge].
//
// An ordinary role whose members have little in common is dear under WSCA, and
// gives way to direct grants. For more such roles, lower Weights.User or raise
// Weights.Direct.
type Miner struct {
	Weights metrics.Weights

	// Limits are all honoured. Membership by rule counts like any other, and what
	// no role may carry stays a direct grant. A kept role may be given a rule.
	Limits miner.Limits

	// ChangeCost is the price of each element by which the result differs from
	// TopDown.Current: a role, an own permission, an inheritance, a direct grant,
	// a member of an ordinary role, a rule or one of its conditions. Those who
	// come and go by a rule that stays are no change.
	//
	// 0 means 0.5. [metrics.Free] starts afresh, and math.Inf(1) only fits in
	// joiners and leavers. Anyone who had access and is not in the matrix has
	// left; someone who had none may stay in an ordinary role that is empty,
	// unless a rule gives access to everyone.
	//
	// At any price, roles that survive keep their names. One that would carry more
	// than it did, or whose name spells another rule than it would get, is a new role,
	// with a new name and at the price of one.
	//
	// A role whose rule now selects someone who lacks one of its permissions loses
	// either the permission or the rule, and at an infinite price the rule.
	ChangeCost float64

	// Tolerance lets a rule carry a permission that up to this share of its
	// users lack, rounded up but always under half. Each of them gets a Deny
	// exception at the price Weights.Direct. It is from 0 to 0.5.
	//
	// At 0 nothing is denied, and one member of a department who lacks a
	// permission keeps that permission, though no other, out of its rule.
	Tolerance float64

	Seed      uint64        // picks the random sequence
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// Mine implements [miner.Miner]. Without td.UserAttributes for at least one user
// of upa, the error is [miner.ErrNeedsTopDown]. It also uses td.Current.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "attribute.Miner", upa, options, func(run *search.Run) (*miner.Config, error) {
		// Roles without rules are the last resort, and need time of their own.
		lastResort := wsc.LeastTime(upa.Len())
		ruled := run.Reserve(lastResort)
		if (td == nil || td.Current == nil) && !ruled.Affords(lastResort) {
			ruled = run.Share(0) // less would not even index the input and list the first rules
		}
		p, err := m.instance(ruled, upa, td)
		isLate := errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil && ruled.Over()
		if isLate || err == nil && p.isTooDeep {
			return p.withoutRules(run, td)
		} else if err != nil {
			return nil, err
		}
		return p.solve(ruled, run, td)
	})
}

// instance checks the input and indexes it. If the time runs out first, the error
// is context.DeadlineExceeded, and the result has only the options.
func (m Miner) instance(run *search.Run, upa *matrix.UPA, td *miner.TopDown) (*instance, error) {
	p := &instance{upa: upa, limits: m.Limits, tolerance: tolerance(m.Tolerance)}
	if !(m.Tolerance >= 0 && m.Tolerance <= 0.5) {
		return nil, fmt.Errorf("Tolerance is %v: it must be from 0 to 0.5", m.Tolerance)
	}
	change, err := cost.ChangePrice(m.ChangeCost)
	if err != nil {
		return nil, err
	}
	p.weights, err = cost.Resolve(cost.Weights(m.Weights))
	if err != nil {
		return nil, err
	}
	if math.IsInf(p.weights.Direct, 1) {
		p.tolerance = 0
	}
	if err := limits.Check(m.Limits); err != nil {
		return nil, err
	}
	if td != nil {
		p.current, err = current.ResolveAmong(run.Context(), td.Current, upa.Users())
	}
	if err != nil {
		return nil, err
	}
	if p.current != nil {
		p.change = change
		run = run.Untimed() // only the index can tell which current rules still hold
	}
	ctx, cancel := run.Bounded()
	defer cancel()
	p.company, err = newCompany(ctx, upa, td)
	if err != nil {
		return p, err
	}
	if p.isTooDeep, err = isTooDeep(ctx, p.current, upa.Len()); p.isTooDeep || err != nil {
		return p, err
	}
	p.index()
	p.checkRule = draft.RuleCheck(td)
	if p.current != nil {
		p.baseline = newBaseline(p)
	}
	return p, nil
}
