package mac

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
)

// A goal is the number of roles to fit.
type goal struct {
	roles   int
	thrifty bool // a role must also save more than its permissions cost
}

// worths returns, for each role, what it would cost its members to do without it.
func (f *fit) worths() []float64 {
	losses := make([][]float64, len(f.options))
	f.eachRow(func(row int, c *chooser) {
		set := f.options[row][0].roles
		c.note(set)
		before := c.spent
		for _, role := range set {
			c.moveTo(set)
			c.replace(role)
			losses[row] = append(losses[row], c.spent-before)
		}
	})
	worths := make([]float64, len(f.roles))
	for row := range losses {
		for i, loss := range losses[row] {
			worths[f.options[row][0].roles[i]] += loss * f.part.Weights[row]
		}
	}
	return worths
}

// prune removes the roles that are worth no more than their permissions cost,
// and reports whether there were any. Of roles that may stand in for each other
// it removes only the weakest.
func (f *fit) prune() bool {
	surplus := f.worths()
	if f.run.Over() {
		return false
	}
	var weak []int
	for role := range surplus {
		if surplus[role] -= f.rolePrice(f.roles[role]); surplus[role] <= 0 || len(f.roles[role]) == 0 {
			weak = append(weak, role)
		}
	}
	if len(weak) == 0 {
		return false
	}
	slices.SortStableFunc(weak, func(a, b int) int { return cmp.Compare(surplus[a], surplus[b]) })
	gone, losing := make([]bool, len(f.roles)), sets.NewMarks(len(f.widths))
	for _, role := range weak {
		columns, shared := columnsOf(f.roles[role]), 0
		for _, column := range columns {
			if losing.Has(column) {
				shared++
			}
		}
		if gone[role] = 2*shared <= len(columns); gone[role] {
			losing.AddAll(columns)
		}
	}
	f.remove(gone)
	f.expect()
	return true
}

// grow replaces the weak roles and adds more, up to the given number.
func (f *fit) grow(roles int, random *rand.Rand) {
	f.prune()
	f.addRoles(roles, random)
	f.settle(3)
}

// restore brings a fit that has been shaken back to the goal.
func (f *fit) restore(g goal, random *rand.Rand) {
	f.grow(g.roles, random)
	for i := 0; g.thrifty && i < 8 && f.prune(); i++ {
		f.settle(2)
	}
	f.settle(4)
}

// shake changes the fit in one of two ways, by the number of the round.
func (f *fit) shake(round int, random *rand.Rand) {
	if round%4 == 0 {
		f.anneal(1.5 + 3*random.Float64())
		return
	}
	gone := make([]bool, len(f.roles))
	for range 1 + random.IntN(1+len(gone)/16) {
		gone[random.IntN(len(gone))] = true
	}
	f.remove(gone)
	f.settle(2)
}

// stepsPerStart is the default work of one start, beyond which it does not shake.
const stepsPerStart = 6e8

// sprout grows roles from none up to the goal. If that is thrifty, it returns
// the stage of least energy.
func sprout(f *fit, g goal, random *rand.Rand) *fit {
	best, least := *f, math.Inf(1)
	for rung, idle := 0, 0; rung < g.roles && len(f.roles) == rung && idle < 3 && !f.run.Over(); idle++ {
		rung = min(max(rung+1, rung*3/2), g.roles)
		f.grow(rung, random)
		if energy := f.energy(); energy < least || !g.thrifty || f.run.Over() {
			best, least, idle = *f, energy, -1
		}
	}
	return &best
}

// start grows roles, and then shakes them as long as that helps.
func start(run *search.Run, part *holdout.Part, groups []int32, g goal, random *rand.Rand) *fit {
	best := sprout(newFit(run, part, groups), g, random)
	best.strict = false
	best.settle(4)
	if g.thrifty { // beyond this, new roles would only be pruned again
		g.roles = min(g.roles, 2*len(best.roles)+2)
	}
	best.restore(g, random)
	least, patience := best.energy(), run.Steps(6)
	for round, idle := 0, 0; idle < patience && len(best.roles) > 0 && best.steps.Load() < int64(run.Steps(stepsPerStart)); round++ {
		trial := *best
		trial.shake(round, random)
		trial.restore(g, random)
		if run.Over() {
			break
		}
		energy := trial.energy()
		if idle++; energy < least-1-1e-4*least {
			idle = 0
		}
		if energy < least {
			best, least = &trial, energy
		}
	}
	return best
}

// bestFit returns the fit of least energy from several starts.
func bestFit(run *search.Run, part *holdout.Part, groups []int32, g goal) *fit {
	fits := make([]*fit, min(2*run.Steps(1), 8))
	search.Each(len(fits), func(i int) {
		run.Report("fitting roles", 0, 0)
		fits[i] = start(run, part, groups, g, run.Rand(search.MACStarts.Task(i)))
	})
	if run.Over() { // energies may be out of date, and the first start has had the most time
		return fits[0]
	}
	return slices.MinFunc(fits, func(a, b *fit) int { return cmp.Compare(a.energy(), b.energy()) })
}

// sampleOnes is the most ones that roles are learnt from, after merging.
func sampleOnes(run *search.Run) int { return holdout.SampleOnes(run, 400_000) }
