package maintain

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
)

// The prices that a refit weighs, in thousandths of a unit of WSC.
const (
	assignmentPrice = 1000

	// An exception costs a little more than an assignment, so that a role wins a tie.
	exceptionPrice = 1010

	// An entry in Except or Also is no part of WSC, but is as much to review. At a price
	// just above an assignment's, a role that its rule calls for is taken even if the
	// user's other roles cover it.
	ruleEntryPrice = 1500

	// Each step of the plan costs this much, so that of two tidy results the nearer wins.
	// A higher price would let exceptions pile up.
	stepPrice = 125
)

// A refit chooses one user's roles anew, by local search from those that they have.
type refit struct {
	*Ledger
	before   account
	noDeny   bool
	selected []int32 // the roles whose conditions the user meets

	// These are sets of the permissions that roles carry.
	wanted, granted, withheld []int32
	lost                      []int32 // held before, and not wanted
	masked                    []int32 // carried by a role that still denies the user

	chosen map[int32]bool
	covers map[int32]int // permission → the chosen roles that carry it
	cost   int           // relative to the start

	gaps    roleSums // what a role carries that the user is not to hold, and no denial masks
	joining roleSums // what the exceptions would cost more if the user joined a role
}

// A roleSums adds up a weight over what a role carries. Once that has taken as long as one
// pass over all the roles, it makes that pass, or a long chain of roles would take quadratic time.
type roleSums struct {
	*Ledger
	weight func(permission int32) int
	spent  int
	all    []int
}

func (s *roleSums) of(role int32) int {
	s.spent += s.carrying.Size(role)
	if s.all == nil && s.spent > s.passSteps {
		s.all = rolegraph.Sums(s.carrying, s.weight)
	}
	if s.all != nil {
		return s.all[role]
	}
	sum := 0
	for _, p := range s.carrying.Set(role) {
		sum += s.weight(p)
	}
	return sum
}

// forget is for when the weights have changed.
func (s *roleSums) forget() {
	s.spent = 0
	s.all = nil
}

// among gives a weight of 1 to the members of a set.
func among(set []int32) func(int32) int {
	return func(p int32) int {
		if sets.Has(set, p) {
			return 1
		}
		return 0
	}
}

// refit returns the account that gives the user exactly the wanted permissions.
func (l *Ledger) refit(r Request, before account, held, wanted []string) account {
	number := func(names []string) []int32 {
		set, _ := sets.Number(l.graph.PermissionNames, names)
		return set
	}
	f := &refit{
		Ledger:   l,
		before:   before,
		noDeny:   r.NoDeny,
		wanted:   number(wanted),
		granted:  number(before.granted),
		withheld: number(before.withheld),
		lost:     number(without(held, wanted)),
		chosen:   map[int32]bool{},
		covers:   map[int32]int{},
	}
	wasSelected := sets.Union(nil, sets.Minus(nil, l.withRules(before.roles), before.added), before.excepted)
	f.selected = wasSelected
	if r.Attributes != nil {
		f.selected = l.selecting(r.Attributes)
	} else if before.isEmpty() {
		f.selected = l.selecting(nil)
	}
	var after account
	for _, role := range before.denied {
		if !r.NoDeny && l.carrying.Common(role, sets.Minus(nil, f.wanted, f.granted)) == 0 {
			after.denied = append(after.denied, role)
		}
	}
	f.masked = l.graph.Walker().Carried(after.denied...)
	harmless := among(sets.Union(nil, f.wanted, f.masked))
	f.gaps = roleSums{Ledger: l, weight: func(p int32) int { return 1 - harmless(p) }}
	f.joining = roleSums{Ledger: l, weight: func(p int32) int { return f.costOfCover(p, 0) }}

	f.search(wasSelected, number(without(wanted, held)))
	for role := range f.chosen {
		after.roles = append(after.roles, role)
	}
	slices.Sort(after.roles)
	after.excepted = sets.Minus(nil, f.selected, after.roles)
	after.added = sets.Minus(nil, l.withRules(after.roles), f.selected)

	// An exception that did nothing before, and is not contradicted, was put there on purpose.
	gave := l.givenByRoles(before)
	gives := l.givenByRoles(after)
	idleGrants := without(before.granted, without(before.granted, gave))
	after.granted = merged(without(wanted, gives), without(idleGrants, without(idleGrants, wanted)))
	after.withheld = without(gives, wanted)
	if !r.NoDeny {
		after.withheld = merged(after.withheld, without(without(before.withheld, gave), wanted))
	}
	return after
}

// search first leaves the roles that no longer fit, then joins those that pay, and last
// tries to do without each role that the request bears on.
func (f *refit) search(wasSelected, gained []int32) {
	var doubtful []int32
	for _, r := range f.before.roles {
		isDeselected := sets.Has(wasSelected, r) && !sets.Has(f.selected, r)
		isTouched := isDeselected || f.carrying.Common(r, f.lost) > 0
		if (isTouched || f.noDeny) && !f.mayStay(r) {
			continue
		}
		f.toggle(r)
		if isTouched {
			doubtful = append(doubtful, r)
		}
	}
	// The direct grants that the user had are no cause for a change, but may be absorbed by one.
	causes := sets.Union(nil, gained, sets.Minus(nil, f.wanted, f.granted))
	causes = slices.DeleteFunc(causes, func(p int32) bool { return f.covers[p] > 0 })
	joined := f.join(append(f.carriersOf(causes), sets.Minus(nil, f.selected, wasSelected)...), noRole)

	for _, r := range slices.Concat(doubtful, joined, f.inheritedBy(joined)) {
		if f.chosen[r] {
			f.tryWithout(r)
		}
	}
}

// mayStay reports whether the user is to hold at least half of a role.
func (f *refit) mayStay(r int32) bool {
	gaps := f.gaps.of(r)
	return gaps == 0 || !f.noDeny && 2*gaps <= f.carrying.Size(r)
}

// mayJoin asks more than mayStay where no rule calls for the role: three quarters of it.
// Whoever is in a role gains what is added to it, so a loose fit is a risk.
func (f *refit) mayJoin(r int32) bool {
	return f.mayStay(r) && (sets.Has(f.selected, r) || 4*f.gaps.of(r) <= f.carrying.Size(r))
}

// carriersOf returns the roles that carry any of the permissions, some of them more than once.
func (f *refit) carriersOf(permissions []int32) (roles []int32) {
	steps := 0
	for _, p := range permissions {
		steps += f.carrying.HolderCount(p)
	}
	if steps <= f.passSteps {
		for _, p := range permissions {
			roles = slices.AppendSeq(roles, f.carrying.Holders(p))
		}
		return roles
	}
	for r, n := range rolegraph.Sums(f.carrying, among(permissions)) {
		if n > 0 {
			roles = append(roles, int32(r))
		}
	}
	return roles
}

// inheritedBy returns the user's former roles that the given ones inherit.
func (f *refit) inheritedBy(roles []int32) []int32 {
	reached := sets.Of(slices.Clone(f.graph.Walker().Reach(roles...)))
	return sets.Intersect(nil, reached, f.before.roles)
}

// join takes the candidates that lower the cost, the best first, and returns them.
func (f *refit) join(candidates []int32, barred int32) (joined []int32) {
	queue := sets.Greedy{Before: func(a, b int32) bool {
		return cmp.Or(cmp.Compare(f.sizes[b], f.sizes[a]), cmp.Compare(a, b)) < 0
	}}
	for _, r := range sets.Of(candidates) {
		if r != barred && !f.chosen[r] && f.mayJoin(r) {
			queue.Offer(r, float64((exceptionPrice+stepPrice)*f.carrying.Size(r)+ruleEntryPrice))
		}
	}
	for {
		r, ok := queue.Best(func(r int32) float64 { return float64(-f.costOfToggle(r)) })
		if !ok {
			return joined
		}
		queue.Drop()
		f.toggle(r)
		joined = append(joined, r)
	}
}

// tryWithout leaves a role and joins others in its place, and undoes that unless it pays.
func (f *refit) tryWithout(r int32) {
	cost := f.cost
	f.toggle(r)
	isSettled := func(p int32) bool { return f.covers[p] > 0 || !sets.Has(f.wanted, p) }
	uncovered := slices.DeleteFunc(f.carrying.Set(r), isSettled)
	joined := f.join(f.carriersOf(uncovered), r)
	if f.cost >= cost {
		for _, undone := range append(joined, r) {
			f.toggle(undone)
		}
	}
}

// toggle joins a role that is not chosen, or leaves one that is.
func (f *refit) toggle(r int32) {
	f.cost += f.costOfToggle(r)
	change := 1
	if f.chosen[r] {
		change = -1
		delete(f.chosen, r)
	} else {
		f.chosen[r] = true
	}
	for _, p := range f.carrying.Set(r) {
		f.covers[p] += change
	}
	f.joining.forget()
}

func (f *refit) costOfToggle(r int32) int {
	cost := priceOf(assignmentPrice, sets.Has(f.before.roles, r))
	switch {
	case sets.Has(f.selected, r):
		cost -= priceOf(ruleEntryPrice, sets.Has(f.before.excepted, r))
	case f.roles[r].Rule != nil:
		cost += priceOf(ruleEntryPrice, sets.Has(f.before.added, r))
	}
	if !f.chosen[r] {
		return cost + f.joining.of(r)
	}
	for _, p := range f.carrying.Set(r) {
		cost += f.costOfCover(p, 1)
	}
	return -cost
}

// costOfCover returns what it costs in exceptions that a role gives p, if no other does. own is
// 1 if that role is chosen, and otherwise 0.
func (f *refit) costOfCover(p int32, own int) int {
	switch {
	case f.covers[p] != own || sets.Has(f.masked, p):
		return 0
	case sets.Has(f.wanted, p):
		return -priceOf(exceptionPrice, sets.Has(f.granted, p))
	}
	return priceOf(exceptionPrice, sets.Has(f.withheld, p))
}

// priceOf returns the cost of having an element over that of not having it. One that
// exists takes a step to remove, and any other a step to add.
func priceOf(price int, exists bool) int {
	if exists {
		return price - stepPrice
	}
	return price + stepPrice
}
