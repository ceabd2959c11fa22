package maintain

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// The prices that a refit weighs, in units of WSC. An assignment costs 1.
const (
	// An exception costs a little more than an assignment, so that a role wins a tie.
	exceptionPrice = 1.01

	// An entry in Except or Also is no part of WSC, but is as much to review. At a price
	// just above an assignment's, a role that its rule calls for is taken even if the
	// user's other roles cover it.
	ruleEntryPrice = 1.5

	// Each step of the plan costs this much, so that of two tidy results the nearer wins.
	// A higher price would let exceptions pile up.
	stepPrice = 0.125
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
	cost   float64       // relative to the start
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
		isTouched := f.carrying.Common(r, f.lost) > 0 || sets.Has(wasSelected, r) && !sets.Has(f.selected, r)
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
	joined := f.join(append(f.carriersOf(causes), sets.Minus(nil, f.selected, wasSelected)...), -1)

	for _, r := range slices.Concat(doubtful, joined, f.inheritedBy(joined)) {
		if f.chosen[r] {
			f.tryWithout(r)
		}
	}
}

// gaps counts what a role carries that the user is not to hold, and no denial masks.
func (f *refit) gaps(r int32) int {
	return f.carrying.Size(r) - f.carrying.Common(r, f.wanted) - f.carrying.Common(r, sets.Minus(nil, f.masked, f.wanted))
}

// mayStay reports whether the user is to hold at least half of a role.
func (f *refit) mayStay(r int32) bool {
	gaps := f.gaps(r)
	return gaps == 0 || !f.noDeny && 2*gaps <= f.carrying.Size(r)
}

// mayJoin asks more than mayStay where no rule calls for the role: three quarters of it.
// Whoever is in a role gains what is added to it, so a loose fit is a risk.
func (f *refit) mayJoin(r int32) bool {
	return f.mayStay(r) && (sets.Has(f.selected, r) || 4*f.gaps(r) <= f.carrying.Size(r))
}

// carriersOf returns the roles that carry any of the permissions.
func (f *refit) carriersOf(permissions []int32) []int32 {
	var roles []int32
	seen := sets.NewMarks(len(f.roles))
	for _, p := range permissions {
		for r := range f.carrying.Holders(p) {
			if seen.Add(r) {
				roles = append(roles, r)
			}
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
			queue.Offer(r, (exceptionPrice+stepPrice)*float64(f.carrying.Size(r))+ruleEntryPrice+1)
		}
	}
	for {
		r, ok := queue.Best(func(r int32) float64 { return -f.costOfToggle(r) })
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
	const rounding = 1e-9
	cost := f.cost
	f.toggle(r)
	uncovered := slices.DeleteFunc(f.carrying.Set(r), func(p int32) bool { return f.covers[p] > 0 || !sets.Has(f.wanted, p) })
	joined := f.join(f.carriersOf(uncovered), r)
	if f.cost > cost-rounding {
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
}

func (f *refit) costOfToggle(r int32) float64 {
	others := 0 // the covers of a permission that depends on r alone
	if f.chosen[r] {
		others = 1
	}
	cost := priceOf(1, sets.Has(f.before.roles, r))
	switch {
	case sets.Has(f.selected, r):
		cost -= priceOf(ruleEntryPrice, sets.Has(f.before.excepted, r))
	case f.roles[r].Rule != nil:
		cost += priceOf(ruleEntryPrice, sets.Has(f.before.added, r))
	}
	for _, p := range f.carrying.Set(r) {
		switch {
		case f.covers[p] != others || sets.Has(f.masked, p):
		case sets.Has(f.wanted, p):
			cost -= priceOf(exceptionPrice, sets.Has(f.granted, p))
		default:
			cost += priceOf(exceptionPrice, sets.Has(f.withheld, p))
		}
	}
	if f.chosen[r] {
		return -cost
	}
	return cost
}

// priceOf returns the cost of having an element over that of not having it. One that
// exists takes a step to remove, and any other a step to add.
func priceOf(price float64, exists bool) float64 {
	if exists {
		return price - stepPrice
	}
	return price + stepPrice
}
