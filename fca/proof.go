package fca

import (
	"math"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A schedule says how the multipliers are updated at one node of the search tree.
type schedule struct {
	rounds   int
	stepSize float64 // of the first round, as a share of the gap between the bound and the best cost
	decay    float64 // the factor on stepSize for each round
}

// The root starts from no multipliers, so it takes many long steps. Any other node
// starts from those of the last, and only corrects them. More rounds give a
// tighter bound and fewer nodes, but each round solves every cover.
func atRoot() schedule    { return schedule{rounds: 400, stepSize: 1, decay: 0.995} }
func belowRoot() schedule { return schedule{rounds: 40, stepSize: 0.3, decay: 0.975} }

// A decision says whether a concept is a role.
type decision int8

const (
	undecided decision = iota
	accepted
	rejected
)

const (
	// roundsPerTry is how often the relaxation is made into a hierarchy. That costs
	// as much as a round, and rounds in a row choose nearly the same concepts.
	roundsPerTry = 10

	// momentum is the weight of earlier rounds in a multiplier's direction. With
	// none the steps zigzag, and with nearly 1 they lag.
	momentum = 0.8
)

// A proof is the branch and bound of Optimal, over which concepts are roles.
//
// Its bound is a Lagrangian relaxation of the rule that only a role can be taken.
// Every row and role may take any undecided concept if it pays a multiplier on top
// of the link, and a concept is a role just if its multipliers sum to more than it
// costs. Say that three rows can each save 2 by taking a concept that costs 5 as a
// role. At multipliers of 0 all take it and nobody pays for it, so the bound counts
// a saving of 6. Subgradient steps raise the multipliers, and at 5/3 each the bound
// counts only the true saving of 1.
//
// Throughout the search:
//
//   - no multiplier is negative, so every relaxation is a lower bound on the
//     hierarchies that agree with its decisions;
//   - best gives each row its columns, apart from direct grants, and costs bestCost;
//   - a concept is fixed, or a node is left, only if nothing that this rules out
//     costs less than bestCost.
type proof struct {
	*coverSolver
	rolePrice   float64
	granularity float64        // every WSC is a multiple of it
	covers      []coverProblem // the concepts, juniors first, then the rows

	best     []draft.Role
	bestSet  smallSet // its concepts
	bestCost float64
}

// A relaxation is the solution behind one bound.
type relaxation struct {
	bound       float64
	roles       smallSet
	takes       []smallSet // cover → its concepts
	reducedCost []float64  // concept → its cost less the multipliers on it
}

func newProof(budget *search.Budget, m *reduced.Matrix, all []concepts.Concept, prices cost.Weights) *proof {
	intents := make([]smallSet, len(all))
	for i, c := range all {
		intents[i] = smallSetOf(c.Columns)
	}
	p := &proof{
		coverSolver: newCoverSolver(intents, len(m.Columns), budget),
		rolePrice:   prices.Role,
		granularity: granularityOf(prices),
		bestCost:    math.Inf(1),
	}
	for i, intent := range intents {
		p.addCover(m, intent, intents[:i], prices.Hierarchy, prices.Permission)
	}
	for r, row := range m.Rows {
		users := m.RowWeight(int32(r))
		p.addCover(m, smallSetOf(row), intents, cost.Of(prices.User, users), cost.Of(prices.Direct, users))
	}
	p.try(allowedBy(make([]decision, len(all))))
	p.localSearch()
	return p
}

// addCover adds the problem of covering columns, given the intents of the concepts
// that it may take, the price of one of those, and that of a single permission.
func (p *proof) addCover(m *reduced.Matrix, columns smallSet, candidates []smallSet, link, single float64) {
	n := coverProblem{columns: columns, link: link, single: make([]float64, len(m.Columns))}
	n.multipliers = make([]float64, len(candidates))
	n.directions = make([]float64, len(candidates))
	for c := range columns.all() {
		n.single[c] = cost.Of(single, m.ColumnWeight(c))
	}
	for concept, intent := range candidates {
		if intent.and(columns) == intent && !math.IsInf(link, 1) {
			n.inside.add(int32(concept))
		}
	}
	p.covers = append(p.covers, n)
}

// granularityOf returns the greatest common divisor of the finite prices.
func granularityOf(p cost.Weights) (granularity float64) {
	for _, price := range []float64{p.Role, p.User, p.Permission, p.Hierarchy, p.Direct} {
		for price > 0 && !math.IsInf(price, 1) {
			granularity, price = price, math.Mod(granularity, price)
		}
	}
	return granularity
}

// allowedBy returns the concepts that are not rejected.
func allowedBy(decisions []decision) (allowed smallSet) {
	for concept, v := range decisions {
		if v != rejected {
			allowed.add(int32(concept))
		}
	}
	return allowed
}

// cannotImprove reports whether a lower bound rules out beating the best hierarchy.
func (p *proof) cannotImprove(bound float64) bool {
	rounding := relativeRounding * p.bestCost
	return bound >= p.bestCost-max(p.granularity-rounding, rounding)
}

// branchAndBound searches all ways to decide the undecided concepts. It owns decisions.
func (p *proof) branchAndBound(decisions []decision, s schedule) {
	if p.budget.Spent() {
		return
	}
	if !slices.Contains(decisions, undecided) {
		p.try(allowedBy(decisions))
		return
	}
	timesChosen, open := p.raiseBound(decisions, s)
	if !open {
		return
	}
	// Branch on the concept that was a role in nearest to half of the rounds.
	pivot, bestBalance := -1, -1
	for concept, d := range decisions {
		balance := min(timesChosen[concept], s.rounds-timesChosen[concept])
		if d == undecided && balance > bestBalance {
			pivot, bestBalance = concept, balance
		}
	}
	if pivot < 0 {
		p.try(allowedBy(decisions))
		return
	}
	for _, d := range []decision{accepted, rejected} {
		decisions[pivot] = d
		p.branchAndBound(slices.Clone(decisions), belowRoot())
	}
}

// raiseBound takes subgradient steps, and fixes concepts on the way. It returns how
// often each concept was a role, and whether there is anything left to search for.
func (p *proof) raiseBound(decisions []decision, s schedule) (timesChosen []int, open bool) {
	timesChosen = make([]int, len(decisions))
	r := relaxation{takes: make([]smallSet, len(p.covers)), reducedCost: make([]float64, len(decisions))}
	for round := 1; round <= s.rounds; round++ {
		p.relax(decisions, &r)
		if p.budget.Spent() || p.cannotImprove(r.bound) {
			return nil, false
		}
		if round%roundsPerTry == 0 {
			before := p.bestCost
			p.try(r.wanted())
			if p.bestCost < before {
				p.localSearch()
			}
		}
		for concept := range r.roles.all() {
			timesChosen[concept]++
		}
		s.stepSize *= s.decay
		p.fixConcepts(decisions, &r)
		p.updateMultipliers(decisions, &r, s.stepSize)
	}
	return timesChosen, true
}

// relax solves the relaxation under the present multipliers into r.
func (p *proof) relax(decisions []decision, r *relaxation) {
	allowed := allowedBy(decisions)
	r.bound = 0
	r.roles = smallSet{}
	clear(r.takes)
	clear(r.reducedCost)
	for i := len(p.covers) - 1; i >= 0; i-- { // seniors first, whose multipliers decide about juniors
		c := &p.covers[i]
		isConcept := i < len(decisions)
		if isConcept && decisions[i] == rejected {
			continue
		}
		price, takes := p.cheapest(c, allowed, true)
		for concept := range c.inside.all() {
			r.reducedCost[concept] -= c.multipliers[concept]
		}
		if isConcept {
			r.reducedCost[i] += p.rolePrice + price
			price = r.reducedCost[i]
			if price >= 0 && decisions[i] == undecided {
				continue
			}
			r.roles.add(int32(i))
		}
		r.bound += price
		r.takes[i] = takes
	}
}

// wanted returns the concepts that are roles or that something takes.
func (r *relaxation) wanted() smallSet {
	wanted := r.roles
	for _, takes := range r.takes {
		for concept := range takes.all() {
			wanted.add(concept)
		}
	}
	return wanted
}

// fixConcepts decides a concept as the relaxation does if the opposite, which adds
// the size of its reduced cost to the bound, cannot improve on the best hierarchy.
func (p *proof) fixConcepts(decisions []decision, r *relaxation) {
	for concept, reducedCost := range r.reducedCost {
		if decisions[concept] != undecided || !p.cannotImprove(r.bound+math.Abs(reducedCost)) {
			continue
		}
		decisions[concept] = rejected
		if reducedCost < 0 {
			decisions[concept] = accepted
		}
	}
}

// updateMultipliers raises the multiplier for taking a concept that is no role,
// and lowers it for passing over one that is. The step has Polyak's length.
func (p *proof) updateMultipliers(decisions []decision, r *relaxation, stepSize float64) {
	squaredNorm := 0.0
	for i, c := range p.covers {
		for concept := range c.inside.all() {
			subgradient := r.takes[i].indicator(concept) - r.roles.indicator(concept)
			direction := &c.directions[concept]
			*direction += (1 - momentum) * (subgradient - *direction)
			if decisions[concept] != undecided || i < len(decisions) && decisions[i] == rejected {
				c.multipliers[concept] = 0
				*direction = 0
			}
			if *direction > 0 || c.multipliers[concept] > 0 {
				squaredNorm += *direction * *direction
			}
		}
	}
	step := stepSize * (p.bestCost - r.bound) / max(squaredNorm, 1)
	for _, c := range p.covers {
		for concept := range c.inside.all() {
			c.multipliers[concept] = max(0, c.multipliers[concept]+step*c.directions[concept])
		}
	}
}

// localSearch adds and drops single concepts while that improves the best hierarchy.
func (p *proof) localSearch() {
	for before := math.Inf(1); p.bestCost < before; {
		before = p.bestCost
		for concept := int32(0); int(concept) < len(p.intents) && !p.budget.Spent(); concept++ {
			allowed := p.bestSet
			if allowed.has(concept) {
				allowed.remove(concept)
			} else {
				allowed.add(concept)
			}
			p.try(allowed)
		}
	}
}

// try builds the cheapest hierarchy of the given concepts, leaves out those that
// nothing takes, and keeps it if it is the best so far.
func (p *proof) try(allowed smallSet) {
	var (
		used  smallSet
		total float64
	)
	takes := make([]smallSet, len(p.covers))
	for i := len(p.covers) - 1; i >= 0 && total < p.bestCost; i-- {
		if i < len(p.intents) {
			if !used.has(int32(i)) {
				continue
			}
			total += p.rolePrice
		}
		var price float64
		price, takes[i] = p.cheapest(&p.covers[i], allowed, false)
		total += price
		for concept := range takes[i].all() {
			used.add(concept)
		}
	}
	if total < p.bestCost {
		p.best = p.hierarchy(used, takes)
		p.bestSet = used
		p.bestCost = total
	}
}

// hierarchy returns the used concepts as roles, given what each cover takes.
func (p *proof) hierarchy(used smallSet, takes []smallSet) []draft.Role {
	var roles []draft.Role
	place := make([]int32, len(p.intents))
	for concept := range used.all() {
		var role draft.Role
		own := p.intents[concept]
		for junior := range takes[concept].all() {
			role.Juniors = append(role.Juniors, place[junior])
			own = own.minus(p.intents[junior])
		}
		role.Columns = slices.Collect(own.all())
		place[concept] = int32(len(roles))
		roles = append(roles, role)
	}
	for row, taken := range takes[len(p.intents):] {
		for concept := range taken.all() {
			roles[place[concept]].Rows = append(roles[place[concept]].Rows, int32(row))
		}
	}
	return roles
}
