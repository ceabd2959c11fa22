package mac

import (
	"math"
	"slices"
	"sync/atomic"

	"example.com/rolemine/internal/search"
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

	options     [][]option // row → its likely role sets, cheapest first; never empty
	temperature float64
	breadth     int  // the most options for a row
	soft        bool // β may lie between 0 and 1
	strict      bool // roles are few yet, so gaps in them are not taken for noise
}

// usualBreadth is the number of options that a row keeps during the search.
const usualBreadth = 4

// newFit returns the fit with no roles.
func newFit(run *search.Run, part *holdout.Part, groups []int32) *fit {
	f := &fit{run: run, groups: groups, steps: new(atomic.Int64), temperature: 1, breadth: usualBreadth, strict: true}
	f.widths, f.linkPrice = part.Widths, math.Log(max(1, part.Permissions))
	f.noise = newNoise(0.05, 0.05) // the paper's start: ε = 0.1 and r = 0.5
	f.setRoles(nil)
	f = f.on(part)
	f.fitPrior()
	return f
}

// on returns a fit of the same parameters to other users, who have no roles yet.
func (f *fit) on(part *holdout.Part) *fit {
	other, none := *f, []option{{share: 1}}
	other.part, other.options = part, make([][]option, len(part.Rows))
	for row := range other.options {
		other.options[row] = none
	}
	return &other
}

func (f *fit) group(row int) int32 {
	if f.groups == nil {
		return -1
	}
	return f.groups[f.part.First[row]]
}

// eachRow calls visit, on all cores, with a chooser that has loaded the row. It
// skips the remaining rows once the run is over.
func (f *fit) eachRow(visit func(row int, c *chooser)) {
	search.Spans(len(f.part.Rows), 64, func() func(from, to int) {
		c := newChooser(&f.params, f.temperature, f.breadth)
		return func(from, to int) {
			for row := from; row < to && (row%8 != 0 || !f.run.Over()); row++ {
				c.load(f.part.Rows[row], nil, f.group(row))
				visit(row, c)
			}
			f.steps.Add(int64(c.steps + 100*(to-from)))
			c.steps = 0
		}
	})
}

// eachColumn is like eachRow, with a tuner that has loaded the column.
func (f *fit) eachColumn(visit func(column int, t *tuner)) {
	if f.run.Over() {
		return
	}
	e := f.evidence()
	search.Spans(len(f.widths), 32, func() func(from, to int) {
		t := newTuner(&f.params, e)
		return func(from, to int) {
			for column := from; column < to && (column%8 != 0 || !f.run.Over()); column++ {
				t.load(column, f.part.Columns[column])
				visit(column, t)
			}
			f.steps.Add(int64(t.steps + 100*(to-from)))
			t.steps = 0
		}
	})
}

// expect is the E-step.
func (f *fit) expect() {
	options := slices.Clone(f.options)
	f.eachRow(func(row int, c *chooser) { options[row] = c.choose(options[row]) })
	f.options = options
}

// maximize is the M-step.
func (f *fit) maximize() {
	carriers, counts := slices.Clone(f.carriers), make([]confusion, len(f.widths))
	f.eachColumn(func(column int, t *tuner) {
		carriers[column] = t.tune(column, !f.soft)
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
	f.eachColumn(func(column int, t *tuner) { counts[column] = t.confusion() })
	return f.total(counts)
}

// total sums the counts of the columns over their permissions.
func (f *fit) total(counts []confusion) confusion {
	var total confusion
	for column, c := range counts {
		for given := range c {
			for held, n := range c[given] {
				total[given][held] += n * f.widths[column]
			}
		}
	}
	return total
}

// strictMissing is the highest rate of missing permissions while roles are being
// grown. Left free it rises until one role can stand for several, and from there
// EM seldom finds back.
const strictMissing = 0.05

// likeliestNoise keeps both rates above zero, so that all costs are finite, and
// below a half, so that a role is evidence for its permissions.
func (f *fit) likeliestNoise(counts confusion) noise {
	bounded := func(rate, cells float64) float64 { return min(max(rate, 0.5/(cells+10)), 0.45) }
	extra, missing := counts.rates()
	extra, missing = bounded(extra, f.part.Cells()), bounded(missing, f.part.Grants)
	if counts[1][0]+counts[1][1] == 0 { // nobody has a role
		missing = f.missing
	}
	if f.strict {
		missing = min(missing, strictMissing)
	}
	return newNoise(extra, missing)
}

// fitPrior fits the prior over role sets to the options.
func (f *fit) fitPrior() {
	members, bySize := make([]float64, len(f.roles)), []float64{0}
	for row, options := range f.options {
		for _, o := range options {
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
	for row, options := range f.options {
		energy += f.part.Weights[row] * (options[0].cost + f.temperature*math.Log(options[0].share))
	}
	return energy
}

// energy returns what the search makes least: dataEnergy and the price of the roles.
func (f *fit) energy() float64 {
	energy := f.dataEnergy()
	for _, role := range f.roles {
		energy += f.rolePrice(role)
	}
	return energy
}

// settle runs EM until it gains little, for the given rounds at most.
func (f *fit) settle(rounds int) {
	for before := math.Inf(1); rounds > 0 && !f.run.Over(); rounds-- {
		f.maximize()
		f.fitPrior()
		f.expect()
		after := f.energy()
		if before-after < 0.5+1e-4*after {
			return
		}
		before = after
	}
}

// anneal lets β go soft and runs EM while it cools from the given temperature
// to 1. Then it makes the roles crisp again.
func (f *fit) anneal(temperature float64) {
	f.soft = true
	for f.temperature = temperature; f.temperature > 1 && !f.run.Over(); f.temperature *= 0.8 {
		f.expect()
		f.maximize()
	}
	f.soft, f.temperature = false, 1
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
	f.settle(6)
}

// remove takes the marked roles out of the model and out of all options. An
// E-step must follow.
func (f *fit) remove(gone []bool) {
	var (
		roles  [][]link
		prices []float64
		place  = make([]int32, len(gone))
	)
	for role := range gone {
		if place[role] = int32(len(roles)); !gone[role] {
			roles, prices = append(roles, f.roles[role]), append(prices, f.prices[role])
		}
	}
	options := make([][]option, len(f.options))
	for row, former := range f.options {
		kept := make([]int32, 0, len(former[0].roles))
		for _, role := range former[0].roles {
			if !gone[role] {
				kept = append(kept, place[role])
			}
		}
		options[row] = []option{{roles: kept, share: 1}}
	}
	f.setRoles(roles)
	f.prices, f.options = prices, options
}
