package maintain

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// A Suggestion is one idea, for a person to accept or refuse by itself.
type Suggestion struct {
	Reason string       `json:"reason"`
	Saving float64      `json:"saving"` // in WSC, under weights of one; 0 for a rule, and negative for a split
	Plan   *review.Plan `json:"plan"`
}

// Suggest lists improvements to td.Current, best first. None changes anyone's
// access, and the Plans of any subset of them apply one after another, in any
// order, each with the Saving that it states. To keep that promise Suggest holds
// back an idea that would get in the way of a better one, so call it again once
// some are accepted.
//
// It suggests to:
//
//   - merge roles that carry the same permissions, or have the same members;
//   - remove a role that has no member;
//   - drop assignments, direct grants or own permissions that give nothing new;
//   - let a role inherit one whose permissions it repeats, or that all its members are in;
//   - make a role of the roles, or of the direct grants, that the same people hold;
//   - put people in a role whose permissions they hold directly;
//   - move into a role what all its members hold directly;
//   - give a role the rule that describes its members, by td.UserAttributes;
//   - split what few members use from what most do, by td.Usage or td.LastUse.
//
// Where a role would carry more than before, the Reason begins with "Widens" and
// the Plan lists it in Widened. A role that carries nothing is left alone with
// its members, since it may give access in a system that upa does not cover. So
// are the members of a role that has a rule, and a role that denies anyone.
//
// The plans rearrange td.Current, and do not bring it into line with upa: that
// is for [Drift] and a [Ledger]. A role is widened, and direct grants are moved into
// one, only for permissions that its members hold in both. Without td.Current, the error is
// [miner.ErrNeedsTopDown].
func Suggest(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Suggestion, error) {
	suggestions, err := suggest(ctx, upa, td)
	if err != nil {
		return nil, failure(ctx, "Suggest", err)
	}
	return suggestions, nil
}

// A suggester finds ideas that do not depend on each other.
//
// It accepts them greedily, and each must be valid whichever of the earlier ones are
// carried out. That is enough: the plans add and remove different elements, so their order
// makes no difference, and any subset can be taken in the order of acceptance. Its claims
// say what the earlier ones have used up.
type suggester struct {
	*organisation
	*claims
	td     *miner.TopDown
	stop   *poll.Poll
	walker *rolegraph.Walker

	touchesGroup []bool // role → whether it is, or inherits, a role that carries nothing
	denies       []bool // role → whether it, or a role that inherits it, has Denied users
	describable  []bool // role → whether a rule for it is on offer

	directSeniors [][]int32 // role → those that inherit it today
	holderCounts  []int     // by permission, in the matrix
	mostGrants    int       // the direct grants of the user who has most

	finders []finder
}

// A finder returns its best idea under the claims so far, or nil. It is asked again
// after each one that is accepted.
type finder func() *idea

func suggest(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) ([]Suggestion, error) {
	if td == nil || td.Current == nil {
		return nil, errNoCurrent
	}
	o, err := newOrganisation(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	s := &suggester{organisation: o, claims: newClaims(o), td: td, stop: poll.New(ctx), walker: o.Walker()}
	s.directSeniors = slices.Clone(s.seniors)
	s.holderCounts = make([]int, len(s.PermissionNames))
	for u, granted := range s.grants.rows {
		for _, p := range s.held[u] {
			s.holderCounts[p]++
		}
		s.mostGrants = max(s.mostGrants, len(granted))
	}
	s.classifyRoles()
	s.offerRules()
	s.offerRemovals()
	s.offerRedundancies()
	s.offerInheritances()
	s.offerExistingRoles()
	s.offerNewRoles()
	if err := s.offerSplits(ctx); err != nil {
		return nil, err
	}
	ideas := s.choose()
	if err := s.nameNewRoles(ctx, upa, ideas); err != nil {
		return nil, err
	}
	var suggestions []Suggestion
	for _, i := range ideas {
		suggestions = append(suggestions, s.suggestion(i))
		if s.stop.Stop(wordingSteps + len(i.unassigned) + len(i.ungranted)) {
			break
		}
	}
	slices.SortStableFunc(suggestions, func(a, b Suggestion) int { return cmp.Compare(b.Saving, a.Saving) })
	return suggestions, ctx.Err()
}

func (s *suggester) classifyRoles() {
	s.touchesGroup = make([]bool, len(s.Roles))
	s.denies = make([]bool, len(s.Roles))
	s.describable = make([]bool, len(s.Roles))
	for _, r := range s.Order {
		inherited := slices.ContainsFunc(s.Roles[r].Juniors, func(j int32) bool { return s.touchesGroup[j] })
		s.touchesGroup[r] = inherited || s.carrying.Size(r) == 0
	}
	for _, r := range slices.Backward(s.Order) {
		s.denies[r] = s.denies[r] || len(s.Roles[r].Denied) > 0
		for _, j := range s.Roles[r].Juniors {
			s.denies[j] = s.denies[j] || s.denies[r]
		}
	}
}

// offerEach adds a finder for each role that a suggestion may be about.
func (s *suggester) offerEach(find func(role int32) *idea) {
	for r := range int32(len(s.Roles)) {
		if s.isOpen(r) {
			s.finders = append(s.finders, func() *idea {
				if !s.isOpen(r) {
					return nil
				}
				return find(r)
			})
		}
	}
}

// isOpen reports whether a suggestion may name a role.
func (s *suggester) isOpen(r int32) bool {
	return s.carrying.Size(r) > 0 && !s.denies[r] && !s.removed[r]
}

// mayReassign reports whether a suggestion may change the direct members of a role.
func (s *suggester) mayReassign(r int32) bool { return s.isOpen(r) && s.rules[r] == nil && !s.ruled[r] }

// mayMove reports whether people may come to be, or cease to be, members of a role and of
// all that it inherits. They would gain or lose whatever it is widened by.
func (s *suggester) mayMove(r int32) bool { return !s.widened[r] && !s.touchesGroup[r] }

// choose accepts the best idea until none is left.
func (s *suggester) choose() []*idea {
	queue := sets.Greedy{Before: func(a, b int32) bool { return a < b }}
	var last *idea
	weigh := func(f int32) float64 {
		if s.stop.Stop(lookUpSteps) {
			return 0
		}
		last = s.finders[f]()
		if last == nil {
			return 0
		}
		return last.worth
	}
	for f := range int32(len(s.finders)) {
		if worth := weigh(f); worth > 0 {
			queue.Offer(f, worth)
		}
	}
	var ideas []*idea
	for {
		if _, ok := queue.Best(weigh); !ok {
			return ideas
		}
		s.stop.Stop(s.claim(last))
		ideas = append(ideas, last)
	}
}
