package mac

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A sample is one option of one row, weighted by the users expected to have it.
type sample struct {
	roles []int32
	mass  float64
}

// evidence is what the M-step takes from the E-step.
type evidence struct {
	samples []sample
	first   []int32   // row → its first sample; one more marks the end
	having  [][]int32 // role → the samples with it
	members []float64 // role → their mass
	users   float64
}

func (f *fit) evidence() *evidence {
	e := &evidence{members: make([]float64, len(f.roles)), users: f.part.Users}
	var family [][]int32
	for row, options := range f.options {
		e.first = append(e.first, int32(len(family)))
		for _, o := range options {
			mass := o.share * f.part.Weights[row]
			family, e.samples = append(family, o.roles), append(e.samples, sample{o.roles, mass})
			for _, role := range o.roles {
				e.members[role] += mass
			}
		}
	}
	e.first, e.having = append(e.first, int32(len(family))), sets.Invert(family, len(f.roles))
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
		q, fall := c.chance(t.others*absent), (1-c.extra-c.missing)*t.others // fall is −∂q/∂β
		one, zero := fall/q, fall/(1-q)
		first += t.ones*one - t.zeros*zero
		second += t.ones*one*one + t.zeros*zero*zero
	}
	return first, second
}

// lowest finds the minimum by Newton's method, kept within a bracket.
func (c curve) lowest() float64 {
	const nearlySure = 0.01 // a lesser β counts as 0, which spares the logarithms
	low, high := nearlySure, 1.0
	if first, _ := c.slope(low); first >= 0 {
		return 0
	}
	if first, _ := c.slope(high); first <= 0 {
		return 1
	}
	absent := 0.5
	for range 20 {
		first, second := c.slope(absent)
		if first > 0 {
			high = absent
		} else {
			low = absent
		}
		step := first / second
		if math.Abs(step) < 1e-4 {
			break
		}
		if absent -= step; absent <= low || absent >= high {
			absent = (low + high) / 2
		}
	}
	return absent
}

// A confusion counts the expected cells by what the roles give, then by what is held.
type confusion [2][2]float64

// rates returns the noise that the counts show, which is 0 where there are none.
func (c confusion) rates() (extra, missing float64) {
	return c[0][1] / max(c[0][0]+c[0][1], 1e-6), c[1][0] / max(c[1][0]+c[1][1], 1e-6)
}

// A tuner fits one column after another to the evidence. It is the M-step for
// β, and belongs to one goroutine.
type tuner struct {
	*params
	*evidence
	steps int

	cells   []cell // sample → the column at hand, with held and lacked in users
	touched []int32
	marks   *sets.Marks
	terms   []term

	wanted, given []float64 // role → its members who hold the column unexplained, and who are given it
	met           []int32
	metMarks      *sets.Marks
}

func newTuner(p *params, e *evidence) *tuner {
	k := len(p.roles)
	t := &tuner{
		params: p, evidence: e, cells: make([]cell, len(e.samples)), marks: sets.NewMarks(len(e.samples)),
		wanted: make([]float64, k), given: make([]float64, k), metMarks: sets.NewMarks(k),
	}
	for s, sample := range e.samples {
		t.cells[s] = cell{lacked: sample.mass, product: 1}
	}
	return t
}

// load turns to a column, which the given rows hold.
func (t *tuner) load(column int, rows []int32) {
	for _, s := range t.touched {
		t.cells[s] = cell{lacked: t.samples[s].mass, product: 1}
	}
	t.marks.Clear()
	t.touched = t.touched[:0]
	for _, row := range rows {
		for s := t.first[row]; s < t.first[row+1]; s++ {
			t.cells[s].held, t.cells[s].lacked = t.samples[s].mass, 0
			t.marks.Add(s)
			t.touched = append(t.touched, s)
		}
	}
	for _, l := range t.carriers[column] {
		t.toggle(l, 1)
	}
}

func (t *tuner) toggle(l link, sign int32) {
	if l.absent == 1 {
		return
	}
	for _, s := range t.having[l.to] {
		t.cells[s].toggle(l.absent, sign)
		if t.marks.Add(s) {
			t.touched = append(t.touched, s)
		}
	}
	t.steps += 2 * len(t.having[l.to])
}

// contenders returns the column's links, and one with β = 1 for each further
// role in which the column may belong.
func (t *tuner) contenders(column int) []link {
	links := slices.Clone(t.carriers[column])
	t.metMarks.Clear()
	t.met = t.met[:0]
	for _, s := range t.touched {
		cell := &t.cells[s]
		if absent := cell.absent(); cell.held > 0 && absent > 0 {
			for _, role := range t.samples[s].roles {
				if t.metMarks.Add(role) {
					t.met, t.wanted[role], t.given[role] = append(t.met, role), 0, 0
				}
				t.wanted[role] += cell.held * absent
			}
		}
	}
	for _, l := range links {
		t.wanted[l.to] = 0
	}
	t.met = slices.DeleteFunc(t.met, func(role int32) bool { return t.wanted[role]*t.hit < t.linkPrice/2 })
	if len(t.met) == 0 {
		return links
	}
	for _, s := range t.touched {
		given := t.samples[s].mass * (1 - t.cells[s].absent())
		for _, role := range t.samples[s].roles {
			t.given[role] += given
		}
		t.steps += 2 * len(t.samples[s].roles)
	}
	for _, role := range t.met {
		// Half of the share of holders at which a sure link would break even.
		if t.wanted[role] > (t.members[role]-t.given[role])*t.miss/(t.hit+t.miss)/2 {
			links = append(links, link{role, 1})
		}
	}
	slices.SortStableFunc(links[len(t.carriers[column]):], func(a, b link) int {
		return cmp.Compare(t.wanted[b.to]/t.members[b.to], t.wanted[a.to]/t.members[a.to])
	})
	return links
}

// curve returns the curve of a role whose link is toggled off.
func (t *tuner) curve(role int32) curve {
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
	t.steps += len(t.having[role]) + 30*len(t.terms)
	return curve{&t.noise, t.terms}
}

// tune returns the column's links with each β in turn at its best, given the
// others. If crisp, β is 0 or 1.
func (t *tuner) tune(column int, crisp bool) []link {
	links := t.contenders(column)
	for i := range links {
		l := &links[i]
		t.toggle(*l, -1)
		curve, best := t.curve(l.to), 0.0
		if !crisp {
			if best = curve.lowest(); l.absent < 1 && curve.at(l.absent) < curve.at(best) {
				best = l.absent
			}
		}
		if l.absent = best; curve.at(best)+t.linkPrice >= curve.at(1) {
			l.absent = 1
		}
		t.toggle(*l, 1)
	}
	links = slices.DeleteFunc(links, func(l link) bool { return l.absent == 1 })
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(a.to, b.to) })
	return links
}

// doubt returns the column's links with, in place of β, the posterior
// probability that the role lacks the column, given all other links.
func (t *tuner) doubt(column int) []link {
	links := t.contenders(column)
	for i, l := range links {
		t.toggle(l, -1)
		curve := t.curve(l.to)
		links[i].absent = 1 / (1 + math.Exp(curve.at(1)-curve.at(0)-t.linkPrice))
		t.toggle(l, 1)
	}
	return links
}

// confusion returns the counts for one permission of the column.
func (t *tuner) confusion() confusion {
	var counts confusion
	untouched := t.users
	for _, s := range t.touched {
		cell := &t.cells[s]
		absent := cell.absent()
		q := t.chance(absent)
		extra, rightlyLacked := absent*t.extra/q, absent*(1-t.extra)/(1-q)
		counts[0][1] += cell.held * extra
		counts[1][1] += cell.held * (1 - extra)
		counts[0][0] += cell.lacked * rightlyLacked
		counts[1][0] += cell.lacked * (1 - rightlyLacked)
		untouched -= t.samples[s].mass
	}
	t.steps += 8 * len(t.touched)
	counts[0][0] += max(0, untouched)
	return counts
}
