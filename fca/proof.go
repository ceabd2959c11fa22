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

// A schedule says how fees are adjusted at one node of the search tree.
type schedule struct {
	rounds      int
	pace, decay float64 // the first stride, as a share of the gap, and its factor for each round
}

func atRoot() schedule    { return schedule{rounds: 400, pace: 1, decay: 0.995} }
func belowRoot() schedule { return schedule{rounds: 40, pace: 0.3, decay: 0.975} }

// A verdict says whether a concept is a role.
type verdict int8

const (
	undecided verdict = iota
	accepted
	rejected
)

// A proof is the branch and bound of Optimal.
//
// Its bound lets every row and role take any undecided concept for a fee, and
// makes that concept a role only if the fees offered for it exceed its cost.
// Any fees give a lower bound, and subgradient steps move them toward the best.
type proof struct {
	*supplier
	run       *search.Run
	budget    int
	rolePrice float64
	grain     float64 // every WSC is a multiple of it
	needs     []need  // the concepts, juniors first, then the rows

	best     []draft.Role
	bestSet  smallSet
	bestCost float64
}

// A relaxation is the solution behind one bound.
type relaxation struct {
	bound   float64
	roles   smallSet
	takes   []smallSet // need → its concepts
	deficit []float64  // concept → its cost less the fees offered for it
}

func newProof(run *search.Run, m *reduced.Matrix, all []concepts.Concept, prices cost.Weights) *proof {
	intents := make([]smallSet, len(all))
	for i, c := range all {
		intents[i] = smallSetOf(c.Columns)
	}
	p := &proof{
		supplier: newSupplier(intents, len(m.Columns)), run: run, budget: max(optimalSteps, run.Steps(optimalSteps)),
		rolePrice: prices.Role, grain: grainOf(prices), bestCost: math.Inf(1),
	}
	for i, intent := range intents {
		p.addNeed(m, intent, intents[:i], prices.Hierarchy, prices.Permission)
	}
	for r, row := range m.Rows {
		users := m.RowWeight(int32(r))
		p.addNeed(m, smallSetOf(row), intents, cost.Of(prices.User, users), cost.Of(prices.Direct, users))
	}
	p.try(offeredBy(make([]verdict, len(all))))
	p.descend()
	return p
}

func (p *proof) addNeed(m *reduced.Matrix, columns smallSet, candidates []smallSet, link, single float64) {
	n := need{columns: columns, link: link, single: make([]float64, len(m.Columns))}
	n.fees, n.trends = make([]float64, len(candidates)), make([]float64, len(candidates))
	for c := range columns.all() {
		n.single[c] = cost.Of(single, m.ColumnWeight(c))
	}
	for concept, intent := range candidates {
		if intent.and(columns) == intent && !math.IsInf(link, 1) {
			n.inside.add(int32(concept))
		}
	}
	p.needs = append(p.needs, n)
}

// grainOf returns the greatest common divisor of the finite prices.
func grainOf(p cost.Weights) (grain float64) {
	for _, price := range []float64{p.Role, p.User, p.Permission, p.Hierarchy, p.Direct} {
		for price > 0 && !math.IsInf(price, 1) {
			grain, price = price, math.Mod(grain, price)
		}
	}
	return grain
}

func offeredBy(verdicts []verdict) (offered smallSet) {
	for concept, v := range verdicts {
		if v != rejected {
			offered.add(int32(concept))
		}
	}
	return offered
}

func (p *proof) stopped() bool { return p.steps > p.budget || p.run.Over() }

// hopeless reports whether a lower bound rules out beating the best hierarchy.
func (p *proof) hopeless(bound float64) bool {
	rounding := 1e-12 * p.bestCost
	return bound >= p.bestCost-max(p.grain-rounding, rounding)
}

// explore searches all ways to settle the undecided concepts. It owns verdicts.
func (p *proof) explore(verdicts []verdict, s schedule) {
	if p.stopped() {
		return
	}
	if !slices.Contains(verdicts, undecided) {
		p.try(offeredBy(verdicts))
		return
	}
	votes, open := p.tighten(verdicts, s)
	if !open {
		return
	}
	doubtful, doubt := -1, -1
	for concept, v := range verdicts {
		if d := min(votes[concept], s.rounds-votes[concept]); v == undecided && d > doubt {
			doubtful, doubt = concept, d
		}
	}
	if doubtful < 0 {
		p.try(offeredBy(verdicts))
		return
	}
	for _, v := range []verdict{accepted, rejected} {
		verdicts[doubtful] = v
		p.explore(slices.Clone(verdicts), belowRoot())
	}
}

// tighten raises the bound, and settles the concepts for which one verdict is
// hopeless. It returns how often each concept was a role, and whether there is
// anything left to search for.
func (p *proof) tighten(verdicts []verdict, s schedule) (votes []int, open bool) {
	votes = make([]int, len(verdicts))
	r := relaxation{takes: make([]smallSet, len(p.needs)), deficit: make([]float64, len(verdicts))}
	for round := range s.rounds {
		if p.relax(verdicts, &r); p.stopped() || p.hopeless(r.bound) {
			return nil, false
		}
		if round%10 == 9 {
			before := p.bestCost
			if p.try(r.wanted()); p.bestCost < before {
				p.descend()
			}
		}
		for concept := range r.roles.all() {
			votes[concept]++
		}
		s.pace *= s.decay
		p.settle(verdicts, &r)
		p.adjustFees(verdicts, &r, s.pace)
	}
	return votes, true
}

func (p *proof) relax(verdicts []verdict, r *relaxation) {
	offered := offeredBy(verdicts)
	r.bound, r.roles = 0, smallSet{}
	clear(r.takes)
	clear(r.deficit)
	for i := len(p.needs) - 1; i >= 0; i-- { // seniors first, whose fees decide about juniors
		n, isConcept := &p.needs[i], i < len(verdicts)
		if isConcept && verdicts[i] == rejected {
			continue
		}
		price, takes := p.cheapest(n, offered, true)
		for concept := range n.inside.all() {
			r.deficit[concept] -= n.fees[concept]
		}
		if isConcept {
			r.deficit[i] += p.rolePrice + price
			if price = r.deficit[i]; price >= 0 && verdicts[i] == undecided {
				continue
			}
			r.roles.add(int32(i))
		}
		r.bound, r.takes[i] = r.bound+price, takes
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

func (p *proof) settle(verdicts []verdict, r *relaxation) {
	for concept, v := range verdicts {
		switch deficit := r.deficit[concept]; {
		case v != undecided || !p.hopeless(r.bound+math.Abs(deficit)):
		case deficit < 0:
			verdicts[concept] = accepted
		default:
			verdicts[concept] = rejected
		}
	}
}

// adjustFees raises the fee for taking a concept that is no role, and lowers it
// for passing over one that is. Averaging over rounds damps the zigzag.
func (p *proof) adjustFees(verdicts []verdict, r *relaxation, pace float64) {
	const memory = 0.8
	length := 0.0
	for i, n := range p.needs {
		for concept := range n.inside.all() {
			trend := &n.trends[concept]
			*trend += (1 - memory) * (r.takes[i].indicator(concept) - r.roles.indicator(concept) - *trend)
			if verdicts[concept] != undecided || i < len(verdicts) && verdicts[i] == rejected {
				n.fees[concept], *trend = 0, 0
			}
			if *trend > 0 || n.fees[concept] > 0 {
				length += *trend * *trend
			}
		}
	}
	stride := pace * (p.bestCost - r.bound) / max(length, 1)
	for _, n := range p.needs {
		for concept := range n.inside.all() {
			n.fees[concept] = max(0, n.fees[concept]+stride*n.trends[concept])
		}
	}
}

// descend adds and drops single concepts while that improves the best hierarchy.
func (p *proof) descend() {
	for before := math.Inf(1); p.bestCost < before; {
		before = p.bestCost
		for concept := int32(0); int(concept) < len(p.intents) && !p.stopped(); concept++ {
			offered := p.bestSet
			if offered.has(concept) {
				offered.remove(concept)
			} else {
				offered.add(concept)
			}
			p.try(offered)
		}
	}
}

// try builds the cheapest hierarchy of the given concepts, leaves out those that
// nothing takes, and keeps it if it is the best so far.
func (p *proof) try(offered smallSet) {
	var (
		used  smallSet
		total float64
	)
	takes := make([]smallSet, len(p.needs))
	for i := len(p.needs) - 1; i >= 0 && total < p.bestCost; i-- {
		if i < len(p.intents) {
			if !used.has(int32(i)) {
				continue
			}
			total += p.rolePrice
		}
		var price float64
		price, takes[i] = p.cheapest(&p.needs[i], offered, false)
		total += price
		for concept := range takes[i].all() {
			used.add(concept)
		}
	}
	if total < p.bestCost {
		p.best, p.bestSet, p.bestCost = p.hierarchy(used, takes), used, total
	}
}

func (p *proof) hierarchy(used smallSet, takes []smallSet) []draft.Role {
	var roles []draft.Role
	place := make([]int32, len(p.intents))
	for concept := range used.all() {
		var role draft.Role
		own := p.intents[concept]
		for junior := range takes[concept].all() {
			role.Juniors, own = append(role.Juniors, place[junior]), own.minus(p.intents[junior])
		}
		role.Columns = slices.Collect(own.all())
		place[concept], roles = int32(len(roles)), append(roles, role)
	}
	for row, taken := range takes[len(p.intents):] {
		for concept := range taken.all() {
			roles[place[concept]].Rows = append(roles[place[concept]].Rows, int32(row))
		}
	}
	return roles
}
