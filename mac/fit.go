package mac

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/belief"
	"example.com/rolemine/internal/stats/holdout"
)

// A fit is the state of EM on some users. Like params it changes nothing in
// place, so a copy is a snapshot; copies share only the count of steps.
type fit struct {
	params
	run    *search.Run
	part   *holdout.Part
	groups []int32 // user → their group by the Attribute, or -1; nil without one
	steps  *atomic.Int64

	groupRows [][]int32 // group → its rows

	roleSets    [][]roleSet // row → its likely role sets, cheapest first; never empty
	temperature float64
	breadth     int  // the most sets for a row
	soft        bool // β may lie between 0 and 1
	growing     bool // roles are few yet, so gaps in them are not taken for noise
}

const (
	// searchBreadth is the number of sets that a row keeps during the search. The
	// M-step takes time in proportion, and later sets have little share.
	searchBreadth = 4

	// startRate is both rates of noise at the paper's start, ε = 0.1 and r = 0.5.
	startRate = 0.05

	// maxRate keeps both rates below a half, so that a role is evidence for its permissions.
	maxRate = 0.45

	// cooling is the factor on the temperature for each round of annealing. It
	// makes from two to seven rounds; one nearer to 1 would make more.
	cooling = 0.8

	// A gain in energy counts as none if it is under one of these tolerances plus
	// a share of the energy. A gain of 1 makes a fit e times as probable.
	emTolerance           = 0.5
	perturbationTolerance = 1
	relativeTolerance     = 1e-4

	// A task of so many lines outweighs its dispatch, and still leaves several
	// tasks for each core. A column has more work than a row.
	rowsPerTask    = 64
	columnsPerTask = 32

	// stepsPerLine is charged for turning to a row or a column.
	stepsPerLine = 100
)

// newFit returns the fit with no roles.
func newFit(run *search.Run, part *holdout.Part, groups []int32) *fit {
	f := &fit{run: run, groups: groups, steps: new(atomic.Int64), temperature: 1, breadth: searchBreadth, growing: true}
	f.widths = part.Widths
	f.linkPrice = math.Log(max(1, part.Permissions)) // what it takes to name one permission
	f.noise = newNoise(startRate, startRate)
	f.setRoles(nil)
	f = f.on(part)
	f.groupRows = f.rowsByGroup()
	f.fitPrior()
	return f
}

// hasSpent reports whether the fit and its copies have used up the given steps,
// scaled by the effort. They count on several cores, which a search.Budget cannot.
func (f *fit) hasSpent(steps float64) bool { return f.steps.Load() >= int64(f.run.Steps(steps)) }

// on returns a fit of the same parameters to other users, who have no roles yet.
// The business costs stay as they are.
func (f *fit) on(part *holdout.Part) *fit {
	other := *f
	other.lambda = 0
	other.part = part
	other.roleSets = slices.Repeat([][]roleSet{certain(nil)}, len(part.Rows))
	return &other
}

func (f *fit) group(row int) int32 {
	if f.groups == nil {
		return -1
	}
	return f.groups[f.part.First[row]]
}

// eachRow calls visit, on all cores, with an assigner that has loaded the row. It
// skips the remaining rows once the run is over.
func (f *fit) eachRow(visit func(row int, a *assigner)) {
	search.Spans(len(f.part.Rows), rowsPerTask, func() func(from, to int) {
		a := newAssigner(&f.params, f.temperature, f.breadth)
		poll := f.run.Poll()
		return func(from, to int) {
			steps := 0
			for row := from; row < to && !poll.Stop(a.steps+len(f.part.Rows[row])); row++ {
				a.steps = stepsPerLine
				a.load(f.part.Rows[row], nil, f.group(row))
				visit(row, a)
				steps += a.steps
			}
			f.steps.Add(int64(steps))
		}
	})
}

// eachColumn is like eachRow, with a columnFitter that has loaded the column.
func (f *fit) eachColumn(visit func(column int, t *columnFitter)) {
	if f.run.Over() {
		return
	}
	e := f.expectation()
	search.Spans(len(f.widths), columnsPerTask, func() func(from, to int) {
		t := newColumnFitter(&f.params, e)
		poll := f.run.Poll()
		return func(from, to int) {
			steps := 0
			for column := from; column < to && !poll.Stop(t.steps+len(f.part.Columns[column])); column++ {
				t.steps = stepsPerLine
				t.load(column, f.part.Columns[column])
				visit(column, t)
				steps += t.steps
			}
			f.steps.Add(int64(steps))
		}
	})
}

// expect is the E-step.
func (f *fit) expect() {
	if f.lambda > 0 {
		f.fitBusinessCosts()
	}
	roleSets := slices.Clone(f.roleSets)
	f.eachRow(func(row int, a *assigner) { roleSets[row] = a.assign(roleSets[row]) })
	f.roleSets = roleSets
}

// maximize is the M-step.
func (f *fit) maximize() {
	carriers := slices.Clone(f.carriers)
	counts := make([]confusion, len(f.widths))
	f.eachColumn(func(column int, t *columnFitter) {
		carriers[column] = t.fitColumn(column, !f.soft)
		counts[column] = t.confusion()
	})
	if !f.run.Over() {
		f.setCarriers(carriers)
		f.noise = f.likeliestNoise(f.total(counts))
	}
}

// confusion counts the expected cells under the present parameters.
func (f *fit) confusion() confusion {
	counts := make([]confusion, len(f.widths))
	f.eachColumn(func(column int, t *columnFitter) { counts[column] = t.confusion() })
	return f.total(counts)
}

// total sums the counts of the columns over their permissions.
func (f *fit) total(counts []confusion) confusion {
	var total confusion
	for column, c := range counts {
		width := f.widths[column]
		total.given += c.given * width
		total.missing += c.missing * width
		total.extra += c.extra * width
		total.withheld += c.withheld * width
	}
	return total
}

// maxMissingWhileGrowing is the highest rate of missing permissions while roles are being
// grown. Left free it rises until one role can stand for several, and from there
// EM seldom finds back.
const maxMissingWhileGrowing = 0.05

// likeliestNoise keeps both rates above zero, so that all costs are finite.
func (f *fit) likeliestNoise(counts confusion) noise {
	extra, missing := counts.rates()
	extra = min(belief.PositiveRate(extra, f.part.Cells()), maxRate)
	missing = min(belief.PositiveRate(missing, f.part.Grants), maxRate)
	if counts.given+counts.missing == 0 { // nobody has a role
		missing = f.missing
	}
	if f.growing {
		missing = min(missing, maxMissingWhileGrowing)
	}
	return newNoise(extra, missing)
}

// fitPrior fits the prior over role sets to those of the rows.
func (f *fit) fitPrior() {
	members := make([]float64, len(f.roles))
	bySize := []float64{0} // the users with so many roles
	for row, roleSets := range f.roleSets {
		for _, o := range roleSets {
			mass := o.share * f.part.Weights[row]
			for _, role := range o.roles {
				members[role] += mass
			}
			for len(bySize) <= len(o.roles) {
				bySize = append(bySize, 0)
			}
			bySize[len(o.roles)] += mass
		}
	}
	f.setPrior(members, bySize)
}

// dataEnergy returns the free energy of equation (67). At temperature 1 it is
// the negative log-likelihood. It is valid after an E-step.
func (f *fit) dataEnergy() float64 {
	energy := -f.part.Grants*math.Log(f.extra) - (f.part.Cells()-f.part.Grants)*math.Log1p(-f.extra)
	for row, roleSets := range f.roleSets {
		energy += f.part.Weights[row] * (roleSets[0].cost + f.temperature*math.Log(roleSets[0].share))
	}
	return energy
}

// energy returns what the search makes least: dataEnergy and the price of the roles.
func (f *fit) energy() float64 {
	energy := f.dataEnergy()
	for _, role := range f.roles {
		energy += f.rolePrice(role)
	}
	if f.lambda > 0 {
		energy += f.normalization() + floats.Sum(f.groupPrices())
	}
	return energy
}

// converge runs EM until it gains little, for the given rounds at most.
func (f *fit) converge(rounds int) {
	for before := math.Inf(1); rounds > 0 && !f.run.Over(); rounds-- {
		f.maximize()
		f.fitPrior()
		f.expect()
		after := f.energy()
		if before-after < emTolerance+relativeTolerance*after {
			return
		}
		before = after
	}
}

// anneal lets β go soft and runs EM while it cools from the given temperature
// to 1. Then it makes the roles crisp again.
func (f *fit) anneal(temperature float64) {
	f.soft = true
	for f.temperature = temperature; f.temperature > 1 && !f.run.Over(); f.temperature *= cooling {
		f.expect()
		f.maximize()
	}
	f.soft = false
	f.temperature = 1
	carriers := make([][]link, len(f.carriers))
	for column, links := range f.carriers {
		for _, l := range links {
			if l.absent < 0.5 {
				carriers[column] = append(carriers[column], link{to: l.to})
			}
		}
	}
	f.setCarriers(carriers)
	f.expect()
	f.converge(roundsAfterAnnealing)
}

// remove takes the marked roles out of the model, and leaves each row with what
// remains of its best set. An E-step must follow.
func (f *fit) remove(removed []bool) {
	var (
		roles  [][]link
		prices []float64
		place  = slices.Repeat([]int32{-1}, len(removed))
	)
	for role := range removed {
		if !removed[role] {
			place[role] = int32(len(roles))
			roles = append(roles, f.roles[role])
			prices = append(prices, f.prices[role])
		}
	}
	roleSets := make([][]roleSet, len(f.roleSets))
	for row, former := range f.roleSets {
		roleSets[row] = certain(sets.Map(former[0].roles, place))
	}
	f.setRoles(roles)
	f.prices = prices
	f.roleSets = roleSets
	if f.lambda > 0 {
		f.fitBusinessCosts()
	}
}
