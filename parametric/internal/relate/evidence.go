package relate

import (
	"math"
	"slices"
)

// gain is the nats that a rule saves, if each fresh grant would otherwise cost surprise.
// A gap costs as much as a grant, as both are exceptions, and what it takes to say where
// it is.
func (f *finder) gain(c candidate, surprise float64) float64 {
	// The prior on the rule's precision is Beta(4, 1/4): most rules have no gap at all.
	const priorHeld, priorGaps = 4, 0.25
	fit := logBeta(c.held+priorHeld, c.gaps()+priorGaps) - logBeta(priorHeld, priorGaps)
	return (c.fresh-c.gaps())*surprise + fit + generality(c) - c.cost - f.margin()
}

// bound is at least the gain of a candidate and of all its refinements.
func (f *finder) bound(c candidate) float64 {
	return c.fresh*f.surprise + generality(c) - c.cost - f.margin()
}

// generality prefers, of two rules for the same fresh grants, the one that holds more widely.
func generality(c candidate) float64 { return 0.5 * math.Log(c.held/c.fresh) }

func logBeta(a, b float64) float64 {
	x, _ := math.Lgamma(a)
	y, _ := math.Lgamma(b)
	z, _ := math.Lgamma(a + b)
	return x + y - z
}

// margin is the nats by which a rule must beat chance. Once one match is known to be
// meant, it is no surprise that another is.
func (f *finder) margin() float64 {
	if f.isRelational {
		return 0.5
	}
	return strictMargin
}

// strictMargin bounds the share of random matrices with a template at one in fifty. The
// bound is loose, by a factor of ten in the tests.
const strictMargin = 4

// strictness is the margin for the first match to be believed, on one side. One that many
// grants ignore is less likely to be meant, and needs more.
func (j *join) strictness(side int) float64 {
	const impurity = 3 // with this, the tests find no template in 1,500 random matrices
	if j.isPure[side] {
		return strictMargin
	}
	return strictMargin + impurity
}

// cost is the nats that it takes to state a rule. One that extends a template need not
// state the users' side again.
func (f *finder) cost(j *join, terms []term) float64 {
	who, what := splitTerms(terms)
	cost, headCost := 0.0, j.cost
	for _, t := range what {
		cost += f.sides[permissions].cost(t.condition)
	}
	for _, t := range who {
		headCost += f.sides[users].cost(t.condition)
	}
	if h := f.headOf(j, who); h != nil {
		reference := math.Log(float64(len(f.heads)))
		if !slices.Contains(h.joins, j) {
			reference += j.cost
		}
		const extension = 0.8 // at most, so that of equal rules the one that adds no template wins
		headCost = min(extension*headCost, reference)
	}
	return cost + headCost
}

func splitTerms(terms []term) (who, what []term) {
	n := 0
	for n < len(terms) && terms[n].side == users {
		n++
	}
	return terms[:n], terms[n:]
}

// assess tests whether the values of a join go with the grants at all. For each subject
// it compares the share of their grants that are in a block with the share that would be
// if they had another subject's values. Hoeffding's bound applies to the mean.
func (f *finder) assess(j *join, whole area) {
	subjects := f.markSubjects(whole)
	// Here cells is a subject's cells, held their grants within the join's subjects, and
	// fresh the number of those that chance would put in a block.
	by := f.bySubject
	for _, b := range whole.blocks {
		for s := range f.sides {
			for _, subject := range b.subjects[s] {
				by[s][subject].cells += float64(len(b.subjects[1-s]))
			}
		}
	}
	for _, p := range subjects[permissions] {
		if f.spend(2 * len(f.holders[p])) {
			break
		}
		for _, u := range f.holders[p] {
			if f.marks[users].Has(u) {
				user, permission := &by[users][u], &by[permissions][p]
				user.held++
				user.fresh += min(1, permission.cells/float64(len(subjects[users])))
				permission.held++
				permission.fresh += min(1, user.cells/float64(len(subjects[permissions])))
			}
		}
	}
	for s := range f.sides {
		var n, observed, expected float64
		for _, g := range whole.grants {
			if own := by[s][g.subjects[s]]; g.isFresh && own.held > 0 {
				observed += 1 / own.held
			}
		}
		for _, subject := range subjects[s] {
			if own := by[s][subject]; own.held > 0 {
				n++
				expected += own.fresh / own.held
			}
			by[s][subject] = count{}
		}
		const pure = 0.9
		j.isPure[s] = observed >= pure*n
		j.isProven[s] = observed > expected && divergence(observed, n, expected/n) >= j.cost+j.strictness(s)
	}
	f.isRelational = f.isRelational || j.isProven[users] && j.isProven[permissions]
}

// markSubjects puts the subjects of an area in f.marks, and returns them.
func (f *finder) markSubjects(a area) (subjects [2][]int32) {
	for s := range f.sides {
		f.marks[s].Clear()
		for _, b := range a.blocks {
			for _, subject := range b.subjects[s] {
				if f.marks[s].Add(subject) {
					subjects[s] = append(subjects[s], subject)
				}
			}
			f.spend(len(b.subjects[s]))
		}
	}
	return subjects
}

// verify returns the gain of a rule against what its users hold of its permissions outside
// their blocks, or 0 if it fails a test.
func (f *finder) verify(j *join, c candidate, whole, own area) float64 {
	if c.precision() < leastPrecision || f.isExactOnly && c.gaps() > 0 ||
		!f.standsOut(j, c, whole) || !f.coincidesEnough(j, c, whole, own) {
		return 0
	}
	subjects := f.markSubjects(own)
	outside := tally{cells: float64(len(subjects[users])) * float64(len(subjects[permissions]))}
	for _, p := range subjects[permissions] {
		if f.spend(len(f.holders[p])) {
			return 0
		}
		for _, u := range f.holders[p] {
			if f.marks[users].Has(u) {
				outside.held++
			}
		}
	}
	// A pair can be in several blocks. Its gaps are taken to repeat as its grants do.
	f.seen.Clear()
	distinct := 0.0
	for _, g := range own.grants {
		if f.seen.Add(g.number) {
			distinct++
		}
	}
	outside.held -= distinct
	outside.cells -= c.cells * distinct / c.held
	const mostOutside = 0.7 // of the precision; with more, the match says little about who holds what
	if outside.cells < 1 || outside.precision() > mostOutside*c.precision() {
		return 0
	}
	return f.gain(c, min(f.surprise, -math.Log(outside.precision())))
}

// standsOut reports whether the conditions of a rule are worth stating, beside the rest of
// its join. Where people hold half of what their project has, for reasons that the data does
// not show, some conditions will select only grants.
func (f *finder) standsOut(j *join, c candidate, whole area) bool {
	all := whole.tally()
	fresh := all.fresh - c.fresh
	open := fresh + all.gaps() - c.gaps()
	terms := c.terms
	if who, what := splitTerms(terms); f.headOf(j, who) != nil {
		terms = what
	}
	if len(terms) < 2 || fresh <= 0 { // one condition leaves chance little to choose from
		return true
	}
	cost := 0.0
	for _, t := range terms {
		cost += f.sides[t.side].cost(t.condition)
	}
	trials := c.fresh + c.gaps()
	return c.fresh/trials > fresh/open && divergence(c.fresh, trials, fresh/(open+1)) >= cost
}

// coincidesEnough reports whether a rule has fresh grants for two values, and whether on
// each side it is unlikely that so many subjects have just the value of their grants.
func (f *finder) coincidesEnough(j *join, c candidate, whole, own area) bool {
	all := f.markSubjects(whole)
	for s := range f.sides {
		var values []int32
		evidence := 0.0
		for _, g := range own.grants {
			if !g.isFresh {
				continue
			}
			if len(values) == 0 || values[len(values)-1] != g.block {
				values = append(values, g.block)
				f.marks[s].Clear()
			}
			if f.marks[s].Add(g.subjects[s]) {
				evidence += math.Log(float64(len(all[s])) / float64(len(whole.blocks[g.block].subjects[s])))
			}
		}
		needed := j.cost + j.strictness(s)
		if f.isRelational {
			needed = j.cost + f.margin()
		}
		isMeant := j.isProven[s] || j.isPure[s] && f.isRelational
		if isMeant {
			// Only the conditions are in question. Two heads of two departments, picked by
			// one title of ten, must pass.
			needed = -1.5
		}
		for _, t := range c.terms {
			switch {
			case t.side != s:
			case isMeant:
				needed += f.sides[s].valueCost(t.condition)
			default:
				needed += f.sides[s].cost(t.condition)
			}
		}
		if f.spend(4*len(own.grants)) || evidence < needed || !f.variesEachValue(j, whole, values) {
			return false
		}
	}
	return true
}

// variesEachValue reports whether each match has two values among some blocks. Otherwise
// it is a condition, and no parameter.
func (f *finder) variesEachValue(j *join, whole area, blocks []int32) bool {
	if len(blocks) < 2 {
		return false
	}
	first := whole.blocks[blocks[0]].key
	var headDiffers, tailDiffers bool
	for _, b := range blocks {
		key := whole.blocks[b].key
		headDiffers = headDiffers || key[0] != first[0]
		tailDiffers = tailDiffers || !slices.Equal(key[1:], first[1:])
	}
	return len(j.matches) == 1 || headDiffers && tailDiffers
}
