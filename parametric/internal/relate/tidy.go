package relate

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// restated returns the rule with other terms or in another join, at the same cost.
func (f *finder) restated(r *rule, j *join, terms []term) *rule {
	a := f.open(j)
	for _, t := range terms {
		a = f.narrow(a, t)
	}
	return &rule{join: j, candidate: candidate{terms: terms, tally: a.tally(), cost: r.cost}, area: a}
}

// simplest returns a rule as a person would state it. The cheapest statement may use a
// second match where a condition says the same, mix names with attributes, or leave out
// users only because another rule gives them the same already.
func (f *finder) simplest(r *rule) *rule {
	who, what := splitTerms(r.terms)
	joins := r.join.singles
	if slices.ContainsFunc(what, func(t term) bool { return (f.layoutOf(t) != given) != f.isByName(r.join) }) {
		joins = append(slices.Clip(joins), r.join)
	}
	for _, j := range joins {
		other := f.restated(r, j, f.extended(j, who, f.shared(r)))
		if !f.isOver() && other.cells == r.cells && other.held == r.held {
			r = other
			break
		}
	}
	for _, t := range who {
		fewer := slices.DeleteFunc(slices.Clone(r.terms), func(other term) bool { return other == t })
		wider := f.restated(r, r.join, fewer)
		added := tally{cells: wider.cells - r.cells, held: wider.held - r.held}
		const alike = 2 // nats: the added users have no more gaps than chance allows
		isAsGood := added.gaps() == 0 || r.gaps() > 0 && added.precision() >= leastPrecision &&
			contrast(wider.held, wider.cells, added.held, added.cells) < alike
		if isAsGood && !f.isOver() {
			r = wider
		}
	}
	return r
}

// isByName reports whether a join finds its first value in the permissions' names.
func (w *World) isByName(j *join) bool {
	return w.sources[w.matches[j.matches[0]].source].layout != given
}

// extended returns the terms with further conditions on permissions: those on names for a
// join by name, and otherwise those on attributes.
func (f *finder) extended(j *join, terms []term, conditions []int32) []term {
	terms = slices.Clone(terms)
	for _, c := range conditions {
		t := term{permissions, c}
		if (f.layoutOf(t) != given) == f.isByName(j) && !slices.Contains(terms, t) && f.mayTest(j, terms, t) {
			terms = append(terms, t)
		}
	}
	return terms
}

// trim takes a kind of permission out of a rule if other rules give all of it. "Managers
// hold all that has their department's name" becomes "managers approve its budget".
func (f *finder) trim() {
	s := &f.sides[permissions]
	for i, r := range f.rules {
		var needed []int32 // conditions that all its own grants meet
		last := int32(-1)
		for _, g := range r.grants {
			switch p := g.subjects[permissions]; {
			case f.explaining[g.number] > 1 || p == last:
			case last < 0:
				needed, last = slices.Clone(s.met[p]), p
			default:
				needed, last = sets.Intersect(needed[:0], needed, s.met[p]), p
			}
		}
		needed = sets.Minus(nil, needed, f.shared(r))
		if f.spend(lookUpSteps*len(r.grants)) || len(needed) == 0 {
			continue
		}
		const enoughValues = 3 // what fewer have in common may be an accident
		trimmed := f.restated(r, r.join, f.extended(r.join, r.terms, needed))
		if !f.isOver() && len(trimmed.blocks) >= min(enoughValues, len(r.blocks)) {
			f.explain(r, -1)
			f.explain(trimmed, 1)
			f.rules[i] = trimmed
		}
	}
}

// shared returns the conditions that all permissions of a rule meet.
func (f *finder) shared(r *rule) []int32 {
	s := &f.sides[permissions]
	shared := slices.Clone(s.met[r.blocks[0].subjects[permissions][0]])
	for _, b := range r.blocks {
		for _, p := range b.subjects[permissions] {
			shared = sets.Intersect(shared[:0], shared, s.met[p])
		}
		f.spend(lookUpSteps * len(b.subjects[permissions]))
	}
	return shared
}

// replaceLoose tries exact rules in place of each rule that has more gaps than the others.
// In a small and clean matrix, a rule that is too wide may have too few gaps for a
// condition to isolate them.
func (f *finder) replaceLoose(run *search.Run) {
	for _, r := range slices.Clone(f.rules) {
		var all tally
		for _, other := range f.rules {
			all.cells += other.cells
			all.held += other.held
		}
		const suspect = 1.5 // nats; a low bar, since a replacement must also be better
		if f.isOver() || r.cells > largeArea || !slices.Contains(f.rules, r) || r.precision() >= all.precision() ||
			contrast(all.held, all.cells, r.held, r.cells) < suspect {
			continue
		}
		// A gap costs what it takes to say where it is, at the rate of the other rules.
		gapCost := f.surprise + math.Log((all.cells-r.cells+1)/(all.gaps()-r.gaps()+1))
		before, worth := slices.Clone(f.rules), f.worth(gapCost)
		f.setRules(slices.DeleteFunc(slices.Clone(before), func(other *rule) bool { return other == r }))
		for _, j := range f.joins {
			j.bound = max(j.bound, r.held*f.surprise)
		}
		f.isExactOnly = true
		f.cover(run)
		f.isExactOnly = false
		if f.isOver() || f.worth(gapCost) <= worth {
			f.setRules(before)
		}
	}
}

// worth is the nats that all the rules save.
func (f *finder) worth(gapCost float64) float64 {
	worth := 0.0
	for _, n := range f.explaining {
		worth += float64(min(n, 1)) * f.surprise
	}
	for _, r := range f.rules {
		worth -= r.cost + r.gaps()*gapCost
	}
	f.spend(len(f.explaining))
	return worth
}

func (f *finder) setRules(rules []*rule) {
	f.rules, f.heads = nil, nil
	clear(f.explaining)
	for _, r := range rules {
		f.take(r)
	}
}

// dropNeedless drops the rules that later ones have left with too little of their own,
// the smallest first.
func (f *finder) dropNeedless() {
	order := slices.Clone(f.rules)
	slices.SortStableFunc(order, func(a, b *rule) int { return cmp.Compare(a.held, b.held) })
	for _, r := range order {
		own := r.candidate
		own.fresh = 0
		for _, g := range r.grants {
			if f.explaining[g.number] == 1 {
				own.fresh++
			}
		}
		if own.fresh < 2 || f.bound(own) <= own.gaps()*f.surprise {
			f.explain(r, -1)
			f.rules = slices.DeleteFunc(f.rules, func(other *rule) bool { return other == r })
		}
	}
}
