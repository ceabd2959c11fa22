package mac

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// An observation is one role set of one row, weighted by the users expected to have it.
type observation struct {
	roles []int32
	mass  float64
}

// An expectation is what the M-step takes from the E-step.
type expectation struct {
	observations []observation
	first        []int32   // row → its first observation; one more marks the end
	having       [][]int32 // role → the observations with it
	members      []float64 // role → their mass
	users        float64
}

func (f *fit) expectation() *expectation {
	e := &expectation{members: make([]float64, len(f.roles)), users: f.part.Users}
	var family [][]int32
	for row, roleSets := range f.roleSets {
		e.first = append(e.first, int32(len(family)))
		for _, o := range roleSets {
			mass := o.share * f.part.Weights[row]
			family = append(family, o.roles)
			e.observations = append(e.observations, observation{o.roles, mass})
			for _, role := range o.roles {
				e.members[role] += mass
			}
		}
	}
	e.first = append(e.first, int32(len(family)))
	e.having = sets.Invert(family, len(f.roles))
	return e
}

// A term is some ones and zeros of a column, which a role's members have and
// which their other roles withhold with probability others.
type term struct{ others, ones, zeros float64 }

// A curve is the expected cost of a column as a function of one role's β. It is convex.
type curve struct {
	*noise
	terms []term
}

func (c curve) at(absent float64) float64 {
	sum := 0.0
	for _, t := range c.terms {
		sum += c.cost(t.others*absent, t.ones, t.zeros)
	}
	return sum
}

// slope returns the first and second derivatives of at.
func (c curve) slope(absent float64) (first, second float64) {
	for _, t := range c.terms {
		q := c.chance(t.others * absent)
		fall := (1 - c.extra - c.missing) * t.others // −∂q/∂β
		one, zero := fall/q, fall/(1-q)
		first += t.ones*one - t.zeros*zero
		second += t.ones*one*one + t.zeros*zero*zero
	}
	return first, second
}

// minimum finds the minimum by Newton's method, kept within a bracket.
func (c curve) minimum() float64 {
	const (
		nearlySure = 0.01 // a lesser β counts as 0, which spares the logarithms
		precision  = 1e-4 // far finer than the rounding of β that ends an annealing
		maxSteps   = 20   // more than bisection alone needs for that
	)
	low, high := nearlySure, 1.0
	if first, _ := c.slope(low); first >= 0 {
		return 0
	}
	if first, _ := c.slope(high); first <= 0 {
		return 1
	}
	absent := 0.5
	for range maxSteps {
		first, second := c.slope(absent)
		if first > 0 {
			high = absent
		} else {
			low = absent
		}
		step := first / second
		if math.Abs(step) < precision {
			break
		}
		absent -= step
		if absent <= low || absent >= high {
			absent = (low + high) / 2
		}
	}
	return absent
}

// A confusion counts the expected cells of each kind.
type confusion struct {
	given    float64 // the roles give it, and it is held
	missing  float64 // they give it, but it is not held
	extra    float64 // they do not give it, but it is held
	withheld float64 // neither
}

// rates returns the noise that the counts show, which is 0 where there are none.
func (c confusion) rates() (extra, missing float64) {
	const tiny = 1e-6 // in place of a count of zero
	return c.extra / max(c.withheld+c.extra, tiny), c.missing / max(c.missing+c.given, tiny)
}

// A columnFitter fits one column after another to the expectation. It is the
// M-step for β, and belongs to one goroutine.
type columnFitter struct {
	*params
	*expectation
	steps int

	cells     []cell  // observation → the column at hand, with held and lacked in users
	touched   []int32 // the observations that hold the column or have a role with it
	isTouched *sets.Marks
	terms     []term // the memory of the last curve

	// The scratch space of candidateLinks.
	candidates  []int32 // roles
	isCandidate *sets.Marks
	unexplained []float64 // candidate → its members who hold the column through no role
	given       []float64 // candidate → its members to whom some role gives it
}

func newColumnFitter(p *params, e *expectation) *columnFitter {
	t := &columnFitter{
		params:      p,
		expectation: e,
		cells:       make([]cell, len(e.observations)),
		isTouched:   sets.NewMarks(len(e.observations)),
		isCandidate: sets.NewMarks(len(p.roles)),
		unexplained: make([]float64, len(p.roles)),
		given:       make([]float64, len(p.roles)),
	}
	for s, o := range e.observations {
		t.cells[s] = cell{lacked: o.mass, product: 1}
	}
	return t
}

// load turns to a column, which the given rows hold.
func (t *columnFitter) load(column int, rows []int32) {
	for _, s := range t.touched {
		t.cells[s] = cell{lacked: t.observations[s].mass, product: 1}
	}
	t.isTouched.Clear()
	t.touched = t.touched[:0]
	for _, row := range rows {
		for s := t.first[row]; s < t.first[row+1]; s++ {
			t.cells[s].held = t.observations[s].mass
			t.cells[s].lacked = 0
			t.isTouched.Add(s)
			t.touched = append(t.touched, s)
		}
	}
	for _, l := range t.carriers[column] {
		t.toggle(l, 1)
	}
}

// toggle takes a role's link to the column into account, or with sign -1 out of it.
func (t *columnFitter) toggle(l link, sign int32) {
	if l.absent == 1 {
		return
	}
	for _, s := range t.having[l.to] {
		t.cells[s].toggle(l.absent, sign)
		if t.isTouched.Add(s) {
			t.touched = append(t.touched, s)
		}
	}
	t.steps += 2 * len(t.having[l.to])
}

// candidateLinks returns the column's links, and one with β = 1 for each further
// role in which the column may belong.
func (t *columnFitter) candidateLinks(column int) []link {
	links := slices.Clone(t.carriers[column])
	t.isCandidate.Clear()
	t.candidates = t.candidates[:0]
	for _, s := range t.touched {
		cell := &t.cells[s]
		if absent := cell.absent(); cell.held > 0 && absent > 0 {
			for _, role := range t.observations[s].roles {
				if t.isCandidate.Add(role) {
					t.candidates = append(t.candidates, role)
					t.unexplained[role] = 0
					t.given[role] = 0
				}
				t.unexplained[role] += cell.held * absent
			}
		}
	}
	for _, l := range links {
		t.unexplained[l.to] = 0
	}
	// Both tests ask for half of what a sure link needs to break even, which
	// leaves room for a partial link and for the doubt about an absent one.
	t.candidates = slices.DeleteFunc(t.candidates, func(role int32) bool {
		return t.unexplained[role]*t.hit < t.linkPrice/2
	})
	if len(t.candidates) == 0 {
		return links
	}
	for _, s := range t.touched {
		given := t.observations[s].mass * (1 - t.cells[s].absent())
		for _, role := range t.observations[s].roles {
			t.given[role] += given
		}
		t.steps += 2 * len(t.observations[s].roles)
	}
	for _, role := range t.candidates {
		if t.unexplained[role] > (t.members[role]-t.given[role])*t.miss/(t.hit+t.miss)/2 {
			links = append(links, link{role, 1})
		}
	}
	slices.SortStableFunc(links[len(t.carriers[column]):], func(a, b link) int {
		return cmp.Compare(t.unexplained[b.to]/t.members[b.to], t.unexplained[a.to]/t.members[a.to])
	})
	return links
}

// curve returns the curve of a role whose link is toggled off.
func (t *columnFitter) curve(role int32) curve {
	t.terms = append(t.terms[:0], term{others: 1})
	for _, s := range t.having[role] {
		switch cell := &t.cells[s]; {
		case cell.sure > 0:
		case cell.partial == 0:
			t.terms[0].ones += cell.held
			t.terms[0].zeros += cell.lacked
		default:
			t.terms = append(t.terms, term{cell.product, cell.held, cell.lacked})
		}
	}
	const stepsPerTerm = 30 // for the logarithms of those who evaluate the curve
	t.steps += len(t.having[role]) + stepsPerTerm*len(t.terms)
	return curve{&t.noise, t.terms}
}

// fitColumn returns the column's links with each β in turn at its best, given the
// others. If crisp, β is 0 or 1.
func (t *columnFitter) fitColumn(column int, crisp bool) []link {
	links := t.candidateLinks(column)
	for i := range links {
		l := &links[i]
		t.toggle(*l, -1)
		curve := t.curve(l.to)
		best := 0.0
		if !crisp {
			best = curve.minimum()
			if l.absent < 1 && curve.at(l.absent) < curve.at(best) {
				best = l.absent
			}
		}
		if curve.at(best)+t.linkPrice >= curve.at(1) { // the link does not repay its price
			best = 1
		}
		l.absent = best
		t.toggle(*l, 1)
	}
	links = slices.DeleteFunc(links, func(l link) bool { return l.absent == 1 })
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(a.to, b.to) })
	return links
}

// linkPosteriors returns the column's links with, in place of β, the posterior
// probability that the role lacks the column, given all other links.
func (t *columnFitter) linkPosteriors(column int) []link {
	links := t.candidateLinks(column)
	for i, l := range links {
		t.toggle(l, -1)
		curve := t.curve(l.to)
		links[i].absent = 1 / (1 + math.Exp(curve.at(1)-curve.at(0)-t.linkPrice))
		t.toggle(l, 1)
	}
	return links
}

// confusion returns the counts for one permission of the column.
func (t *columnFitter) confusion() confusion {
	var counts confusion
	untouched := t.users
	for _, s := range t.touched {
		cell := &t.cells[s]
		absent := cell.absent()
		q := t.chance(absent)
		extra := absent * t.extra / q
		rightlyLacked := absent * (1 - t.extra) / (1 - q)
		counts.extra += cell.held * extra
		counts.given += cell.held * (1 - extra)
		counts.withheld += cell.lacked * rightlyLacked
		counts.missing += cell.lacked * (1 - rightlyLacked)
		untouched -= t.observations[s].mass
	}
	t.steps += stepsPerLogarithms * len(t.touched)
	counts.withheld += max(0, untouched)
	return counts
}
