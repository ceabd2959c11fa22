package mac

// The search lowers the energy of a fit: the negative log-likelihood of the
// matrix, plus a price for each permission of each role. Take three kinds of user:
//
//	            a b c d
//	40 users    1 1 . .
//	40 users    . . 1 1
//	20 users    1 1 1 1
//
// With no roles, every grant is noise. addRoles (propose.go) seeds a role from
// the uncovered grants of a random row and refines it, say to {a, b} for the
// first and third rows; the next one is {c, d}. EM (fit.go) then alternates. The
// E-step (estep.go) finds the likely role sets of each row: for the third, both
// roles. The M-step (mstep.go) refits each column's links to the roles, and the
// noise. A role {a, b, c, d} would save its members less than its links cost,
// since the other two can stand in for it, so prune would remove it. A start
// then perturbs the fit, repairs it and keeps it if the energy fell. With an Attribute
// the same search runs on the joint energy (hybrid.go), and each repair also looks for
// roles of whole groups (grouproles.go).
//
// After each of grow, perturb and repair, unless the run is over:
//
//   - roles and carriers list the same links, in ascending order, and every β is 0;
//   - each row has from one to breadth distinct role sets, cheapest first, whose
//     costs are those under the present parameters and whose shares sum to 1;
//   - both rates of noise lie strictly between 0 and a half;
//   - a copy of the fit that was made before is unchanged.

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
)

// The most rounds of EM after each kind of change. The more of the fit a change
// disturbs, the more it gets. A higher bound polishes fits that the next change
// disturbs again.
const (
	roundsAfterRemoval   = 2
	roundsAfterGrowth    = 3
	roundsToFinish       = 4
	roundsAfterAnnealing = 6
)

// These are the defaults that Effort scales. More of each buys further chances
// to leave a local minimum.
const (
	defaultStarts = 2   // one for each core of a small machine
	patience      = 6   // perturbations in a row that gain little, after which a start ends
	stepsPerStart = 6e8 // some seconds, beyond which a start does not perturb
)

const (
	// maxStarts bounds the memory, since every start's fit is kept to the end.
	maxStarts = 8

	// maxPrunings bounds the passes of prune in a repair. One pass removes only
	// one of several roles that can stand in for each other.
	maxPrunings = 8

	// maxIdleSizes is how many numbers of roles in a row may bring no gain before
	// no larger one is tried. One alone may be bad luck with the seeds.
	maxIdleSizes = 3

	// Annealing starts at a random temperature in this range. At 1 it would be
	// plain EM, and the hotter it starts, the more of the roles it forgets.
	minStartTemperature = 1.5
	maxStartTemperature = 4.5

	// One perturbation removes a role, and up to one more for every rolesPerRemoval.
	// If it removed many, a gain in one place would be lost among losses elsewhere.
	rolesPerRemoval = 16

	// defaultSampleOnes is the most ones, after merging, that roles are learnt from.
	// It keeps a round of EM short enough for a start to make many.
	defaultSampleOnes = 400_000
)

// A goal is the number of roles to fit.
type goal struct {
	roles  int
	atMost bool // fewer will do: a role must also save more than its permissions cost
}

// near returns the goal for a search that goes on from f. Beyond about twice as many
// roles as it has, new ones would only be pruned again.
func (g goal) near(f *fit) goal {
	if g.atMost {
		g.roles = min(g.roles, 2*len(f.roles)+2)
	}
	return g
}

// contributions returns, for each role, what it would cost its members to do without it.
func (f *fit) contributions() []float64 {
	losses := make([][]float64, len(f.roleSets)) // row → the loss of each role of its best set
	f.eachRow(func(row int, a *assigner) {
		set := f.roleSets[row][0].roles
		a.record(set)
		before := a.setCost
		for _, role := range set {
			a.moveTo(set)
			if a.bonus[role] > a.businessCost.price {
				losses[row] = append(losses[row], a.lossInGroup(role))
				continue
			}
			a.replace(role)
			losses[row] = append(losses[row], a.setCost-before)
		}
	})
	contributions := make([]float64, len(f.roles))
	for row := range losses {
		for i, loss := range losses[row] {
			contributions[f.roleSets[row][0].roles[i]] += loss * f.part.Weights[row]
		}
	}
	return contributions
}

// prune removes the roles that contribute no more than their permissions cost,
// and reports whether there were any. Of roles that may stand in for each other
// it removes only the weakest.
func (f *fit) prune() bool {
	surplus := f.contributions()
	if f.run.Over() {
		return false
	}
	var weak []int
	for role, groupPrice := range f.groupPrices() {
		surplus[role] -= f.rolePrice(f.roles[role]) + groupPrice
		if surplus[role] <= 0 || len(f.roles[role]) == 0 {
			weak = append(weak, role)
		}
	}
	if len(weak) == 0 {
		return false
	}
	slices.SortStableFunc(weak, func(a, b int) int { return cmp.Compare(surplus[a], surplus[b]) })
	removed := make([]bool, len(f.roles))
	removedColumns := sets.NewMarks(len(f.widths))
	for _, role := range weak {
		columns := columnsOf(f.roles[role])
		shared := 0
		for _, column := range columns {
			if removedColumns.Has(column) {
				shared++
			}
		}
		if 2*shared <= len(columns) {
			removed[role] = true
			removedColumns.AddAll(columns)
		}
	}
	f.remove(removed)
	f.expect()
	return true
}

// grow replaces the weak roles and adds more, up to the given number.
func (f *fit) grow(roles int, random *rand.Rand) {
	f.prune()
	f.addRoles(roles, random)
	f.converge(roundsAfterGrowth)
}

// growForGroups replaces the weak roles by those of whole groups. If the number of roles
// was not given, they may exceed it, since it was chosen without the attribute.
func (f *fit) growForGroups(g goal, random *rand.Rand) {
	f.prune()
	if g.atMost {
		g.roles = math.MaxInt
	}
	f.addGroupRoles(g.roles, random)
	f.converge(roundsAfterGrowth)
}

// repair brings a fit that has been perturbed back to the goal.
func (f *fit) repair(g goal, random *rand.Rand) {
	if f.lambda > 0 {
		f.growForGroups(g, random)
	}
	f.grow(g.roles, random)
	if g.atMost {
		for range maxPrunings {
			if !f.prune() {
				break
			}
			f.converge(roundsAfterRemoval)
		}
	}
	f.converge(roundsToFinish)
}

// A perturbation is a way out of a local minimum.
type perturbation int

const (
	reanneal    perturbation = iota // let the roles go soft, and cool them again
	removeRoles                     // remove a few at random, for repair to replace
)

// perturbations take turns. Annealing is the rarer, since soft roles cost logarithms.
var perturbations = [...]perturbation{reanneal, removeRoles, removeRoles, removeRoles}

// perturb changes a fit that has roles.
func (f *fit) perturb(kind perturbation, random *rand.Rand) {
	switch kind {
	case reanneal:
		f.anneal(minStartTemperature + (maxStartTemperature-minStartTemperature)*random.Float64())
	case removeRoles:
		removed := make([]bool, len(f.roles))
		for range 1 + random.IntN(1+len(removed)/rolesPerRemoval) {
			removed[random.IntN(len(removed))] = true
		}
		f.remove(removed)
		f.converge(roundsAfterRemoval)
	}
}

// growFromNone grows roles up to the goal, by a half at each stage. If fewer will
// do, it returns the stage of least energy.
func growFromNone(f *fit, g goal, random *rand.Rand) *fit {
	best, least := *f, math.Inf(1)
	size, idle := len(f.roles), 0
	for size < g.roles && len(f.roles) == size && idle < maxIdleSizes && !f.run.Over() {
		size = min(max(size+1, size*3/2), g.roles)
		f.grow(size, random)
		idle++
		if energy := f.energy(); energy < least || !g.atMost || f.run.Over() {
			best, least = *f, energy
			idle = 0
		}
	}
	return &best
}

// start grows roles in a fit that has none, and then improves them.
func start(f *fit, g goal, random *rand.Rand) *fit {
	if f.lambda > 0 {
		f.growForGroups(g, random)
	}
	best := growFromNone(f, g, random)
	best.growing = false
	best.converge(roundsToFinish)
	g = g.near(best)
	best.repair(g, random)
	return improve(best, g, random)
}

// improve perturbs a fit as long as that helps.
func improve(best *fit, g goal, random *rand.Rand) *fit {
	run := best.run
	least := best.energy()
	for round, idle := 0, 0; idle < run.Steps(patience); round++ {
		if len(best.roles) == 0 || best.hasSpent(stepsPerStart) {
			break
		}
		trial := *best
		trial.perturb(perturbations[round%len(perturbations)], random)
		trial.repair(g, random)
		if run.Over() {
			break
		}
		energy := trial.energy()
		idle++
		if energy < least-perturbationTolerance-relativeTolerance*least {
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
	fits := make([]*fit, min(defaultStarts*run.Steps(1), maxStarts))
	search.Each(len(fits), func(i int) {
		run.Report("fitting roles", 0, 0)
		fits[i] = start(newFit(run, part, groups), g, run.Rand(search.MACStarts.Task(i)))
	})
	return leastEnergy(run, fits)
}

// sampleOnes is the most ones that roles are learnt from, after merging.
func sampleOnes(run *search.Run) int { return holdout.SampleOnes(run, defaultSampleOnes) }
