package relate

import (
	"cmp"
	"math"
	"slices"
)

// A term is a condition on one side.
type term struct {
	side      int
	condition int32
}

func compareTerms(a, b term) int { return cmp.Or(a.side-b.side, int(a.condition-b.condition)) }

// A tally counts the cells of an area, those that are grants, and those that are fresh.
type tally struct{ cells, held, fresh float64 }

func (t tally) gaps() float64      { return t.cells - t.held }
func (t tally) precision() float64 { return t.held / t.cells }

// freshness is the precision among the cells that no rule explains yet.
func (t tally) freshness() float64 { return t.fresh / (t.fresh + t.gaps()) }

func (a area) tally() tally {
	t := tally{held: float64(len(a.grants))}
	for _, b := range a.blocks {
		t.cells += b.cells()
	}
	for _, g := range a.grants {
		if g.isFresh {
			t.fresh++
		}
	}
	return t
}

// A candidate is a rule in the making.
type candidate struct {
	terms []term // sorted
	tally
	cost float64

	parent *area // which last narrows to its own
	last   term
}

const (
	// leastPrecision is the share of a rule's cells that must be grants. With less, a rule
	// that is too wide could pass for one with much noise.
	leastPrecision = 0.8

	// mostTerms is the conditions of a rule, on both sides. Published policies have up to five.
	mostTerms = 6

	// So many candidates of each length are refined for their promise, and so many more for
	// their gain. Twice as many find the same rules on generated policies.
	beamWidth, beamByGain = 5, 2

	// Above so many cells, a condition must concentrate the fresh grants beyond chance to be
	// followed. In a smaller area no condition could.
	largeArea = 2000

	// A rule has at least this share of its join's fresh grants. A smaller one waits until
	// the others are explained, since most that small are accidents.
	smallestShare = 0.002
)

// refine returns the rules within a join whose gaps are few and scattered, the best first.
func (f *finder) refine(j *join, whole area) []candidate {
	root := candidate{tally: whole.tally(), cost: f.cost(j, nil)}
	if root.fresh < 2 || f.bound(root) <= 0 {
		return nil
	}
	var (
		found []candidate
		best  float64
	)
	keep := func(c candidate) {
		if gain := f.gain(c, f.surprise); gain > 0 {
			found = append(found, c)
			if c.cells > largeArea {
				// Noise keeps any rule under its bound. To beat this one by less is not worth
				// further passes over a large area.
				gain = max(gain, min(f.bound(c), 1.1*gain))
			}
			best = max(best, gain)
		}
	}
	fewest := max(2, smallestShare*root.fresh)
	beam := append([]candidate{root}, f.knownHeads(j, whole)...)
	for len(beam) > 0 && !f.isOver() {
		var next []candidate
		for _, c := range beam {
			if f.bound(c) <= best {
				continue
			}
			a := whole
			if c.parent != nil {
				a = f.narrow(*c.parent, c.last)
			}
			children, isScattered := f.expand(j, c, &a, fewest)
			if c.gaps() == 0 || isScattered && c.precision() >= leastPrecision && !f.isExactOnly {
				keep(c)
			}
			for _, child := range children {
				if child.gaps() == 0 {
					keep(child)
				} else {
					next = append(next, child)
				}
			}
		}
		beam = f.mostPromising(next, best)
	}
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Compare(f.gain(b, f.surprise), f.gain(a, f.surprise))
	})
	return slices.CompactFunc(found, func(a, b candidate) bool { return a.tally == b.tally })
}

// knownHeads returns a candidate for each template that a rule of the join could be added to.
func (f *finder) knownHeads(j *join, whole area) []candidate {
	var starts []candidate
	for _, h := range f.heads {
		if len(h.terms) == 0 || !f.suits(h, j) {
			continue
		}
		parent, last := whole, h.terms[len(h.terms)-1]
		for _, t := range h.terms[:len(h.terms)-1] {
			parent = f.narrow(parent, t)
		}
		if t := f.narrow(parent, last).tally(); t.fresh >= 2 {
			starts = append(starts, candidate{h.terms, t, f.cost(j, h.terms), &parent, last})
		}
	}
	return starts
}

// mostPromising chooses the next beam. Of candidates with the same counts, which are
// nearly always the same rule in other words, it takes the cheapest.
func (f *finder) mostPromising(candidates []candidate, best float64) []candidate {
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return f.bound(c) <= best })
	var beam []candidate
	take := func(n int, worth func(candidate) float64) {
		isBetter := func(a, b candidate) bool {
			return cmp.Or(cmp.Compare(worth(a), worth(b)), cmp.Compare(b.cost, a.cost)) > 0
		}
		for range n {
			top := -1
			for i, c := range candidates {
				isTaken := slices.ContainsFunc(beam, func(other candidate) bool { return other.tally == c.tally })
				if isTaken || worth(c) <= 0 {
					continue
				}
				if top < 0 || isBetter(c, candidates[top]) {
					top = i
				}
			}
			if top < 0 || f.spend(lookUpSteps*len(candidates)) {
				return
			}
			beam = append(beam, candidates[top])
		}
	}
	take(beamByGain, func(c candidate) float64 {
		if c.precision() < leastPrecision {
			return 0
		}
		return f.gain(c, f.surprise)
	})
	take(beamWidth, func(c candidate) float64 { return c.fresh * c.freshness() })
	return beam
}

// expand returns the refinements of a candidate that are more precise, have several values
// and at least so many fresh grants. It reports whether no condition isolates the gaps.
func (f *finder) expand(j *join, c candidate, a *area, fewest float64) (children []candidate, isScattered bool) {
	if c.gaps() == 0 {
		return nil, true
	}
	isScattered = true
	for s := range f.sides {
		conditions := f.count(s, *a)
		counts := f.counts[s]
		others := make([]float64, len(f.sides[s].attributes)) // attribute → the grants of those who have a value of it
		for _, condition := range conditions {
			others[f.sides[s].conditions[condition].attribute] += counts[condition].held
		}
		for _, condition := range conditions {
			t, part := term{s, condition}, counts[condition].tally
			isNegligible := part.fresh < fewest && part.cells < leastGapShare*c.cells
			if isNegligible || part.cells == c.cells || !f.mayTest(j, c.terms, t) {
				continue
			}
			// Without a value to tell the others by, no rule could leave these users out.
			described := others[f.sides[s].conditions[condition].attribute]
			isAvoidable := s == permissions || described >= leastPrecision*c.held
			if isAvoidable && isolatesGaps(c.tally, part, len(conditions)) {
				isScattered = false
			}
			isChance := c.cells > largeArea &&
				contrast(c.fresh, c.cells, part.fresh, part.cells) < f.sides[s].cost(condition)
			if part.fresh < fewest || counts[condition].block != several ||
				part.freshness() <= c.freshness() || len(c.terms) == mostTerms || isChance {
				continue
			}
			terms := append(slices.Clip(c.terms), t)
			slices.SortFunc(terms, compareTerms)
			children = append(children, candidate{terms, part, f.cost(j, terms), a, t})
		}
		for _, condition := range conditions {
			counts[condition] = count{}
		}
		f.spend(lookUpSteps*len(conditions) + len(others))
	}
	f.shareCost(c, children)
	return children, isScattered
}

// shareCost lets the exact refinements of a candidate by one attribute of permissions, such
// as the action, pay for it together. They would be one template, which may be worth
// stating although none of its rules is alone.
func (f *finder) shareCost(parent candidate, children []candidate) {
	s := &f.sides[permissions]
	siblings := map[int32][]int{}
	for i, c := range children {
		if c.last.side == permissions && c.gaps() == 0 && c.fresh*f.surprise > s.cost(c.last.condition)+f.margin() {
			attribute := s.conditions[c.last.condition].attribute
			siblings[attribute] = append(siblings[attribute], i)
		}
	}
	for _, group := range siblings {
		for _, i := range group {
			children[i].cost -= parent.cost * (1 - 1/float64(len(group)))
		}
	}
}

// A count is the tally of one subject or condition, and the block that it is in.
type count struct {
	tally
	block int32 // or several; it means nothing while there are no cells
}

const several = -1

func (c *count) add(other count) {
	if c.cells > 0 && c.block != other.block {
		other.block = several
	}
	*c = count{tally{c.cells + other.cells, c.held + other.held, c.fresh + other.fresh}, other.block}
}

// count fills in f.counts for one side, and returns the conditions that it has touched.
func (f *finder) count(s int, a area) (conditions []int32) {
	bySubject, counts := f.bySubject[s], f.counts[s]
	var subjects []int32
	for _, b := range a.blocks {
		across := float64(len(b.subjects[1-s]))
		for _, subject := range b.subjects[s] {
			if bySubject[subject].cells == 0 {
				subjects = append(subjects, subject)
			}
			bySubject[subject].add(count{tally{cells: across}, b.number})
		}
		f.spend(len(b.subjects[s]))
	}
	for _, g := range a.grants {
		t := &bySubject[g.subjects[s]]
		t.held++
		if g.isFresh {
			t.fresh++
		}
	}
	isOver := f.spend(len(a.grants))
	for _, subject := range subjects {
		own := bySubject[subject]
		bySubject[subject] = count{}
		if isOver {
			continue
		}
		for _, c := range f.sides[s].usable[subject] {
			if counts[c].cells == 0 {
				conditions = append(conditions, c)
			}
			counts[c].add(own)
		}
		isOver = f.spend(2 * len(f.sides[s].usable[subject]))
	}
	return conditions
}

// mayTest reports whether a rule may have a further term. It may not fix the value of a
// parameter, test an attribute twice, or read the name of a permission in two ways.
func (f *finder) mayTest(j *join, terms []term, t term) bool {
	s := &f.sides[t.side]
	number := s.conditions[t.condition].attribute
	tested := s.attributes[number]
	for _, m := range j.matches {
		at := f.sources[f.matches[m].source].place
		var clashes bool
		switch {
		case t.side == users:
			clashes = number == f.matches[m].attribute
		case at.layout == given:
			clashes = number == at.attribute
		case tested.layout != given:
			clashes = tested.layout != at.layout || at.first <= tested.field && tested.field <= at.last
		}
		if clashes {
			return false
		}
	}
	return !slices.ContainsFunc(terms, func(other term) bool {
		layout := f.layoutOf(other)
		isTwice := other != t && other.side == t.side && s.conditions[other.condition].attribute == number
		return isTwice || tested.layout != given && layout != given && layout != tested.layout
	})
}

func (w *World) layoutOf(t term) int32 {
	s := &w.sides[t.side]
	return s.attributes[s.conditions[t.condition].attribute].layout
}

// leastGapShare is the share of a rule's cells that a part must have for its gaps to count
// against the rule. A smaller part is an oversight, and gets exceptions.
const leastGapShare = 0.01

// isolatesGaps reports whether a part of an area has more of its gaps than noise would put
// in any of so many parts.
func isolatesGaps(whole, part tally, parts int) bool {
	const margin = 4 // in nats: noise fails one true rule in fifty at the very most
	if part.gaps() < 2 || part.precision() >= min(leastPrecision, whole.precision()) ||
		part.cells < leastGapShare*whole.cells {
		return false
	}
	return part.held == 0 && 2*part.gaps() > whole.gaps() ||
		contrast(whole.held, whole.cells, part.held, part.cells) > math.Log(float64(parts))+margin
}

// contrast is the log-likelihood ratio of a part and the rest having rates of their own.
func contrast(hits, trials, partHits, partTrials float64) float64 {
	rate := hits / trials
	return divergence(partHits, partTrials, rate) + divergence(hits-partHits, trials-partTrials, rate)
}

// divergence is the log-likelihood ratio of the observed rate against an expected one.
func divergence(hits, trials, expected float64) float64 {
	part := func(n, rate float64) float64 {
		if n <= 0 {
			return 0
		}
		return n * math.Log(n/trials/rate)
	}
	return part(hits, expected) + part(trials-hits, 1-expected)
}
