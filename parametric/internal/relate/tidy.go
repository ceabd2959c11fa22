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
// second match or a part of a name where an attribute says the same, and may leave out
// users only because another rule gives them the same already.
func (f *finder) simplest(r *rule) *rule {
	who, what := splitTerms(r.terms)
	readsName := slices.ContainsFunc(what, func(t term) bool { return f.layoutOf(t) != given })
	joins := r.join.singles
	if readsName {
		joins = append(slices.Clip(joins), r.join)
	}
	for _, j := range joins {
		terms := slices.Clone(who)
		isByName := f.sources[f.matches[j.matches[0]].source].layout != given
		for _, c := range f.shared(r) {
			t := term{permissions, c}
			if (f.layoutOf(t) == given || isByName && j != r.join) && f.mayTest(j, terms, t) {
				terms = append(terms, t)
			}
		}
		if other := f.restated(r, j, terms); !f.isOver() && other.cells == r.cells && other.held == r.held {
			r = other
			break
		}
	}
	for _, t := range who {
		wider := f.restated(r, r.join, slices.DeleteFunc(slices.Clone(r.terms), func(other term) bool { return other == t }))
		added := tally{cells: wider.cells - r.cells, held: wider.held - r.held}
		const alike = 2 // nats: the added users have no more gaps than chance allows
		if !f.isOver() && (added.gaps() == 0 || r.gaps() > 0 && added.precision() >= leastPrecision &&
			contrast(wider.held, wider.cells, added.held, added.cells) < alike) {
			r = wider
		}
	}
	return r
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
	order := slices.SortedStableFunc(slices.Values(f.rules), func(a, b *rule) int { return cmp.Compare(a.held, b.held) })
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
