package mac

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
)

// A fold is a fit to four fifths of the users, and the fifth that judges it.
type fold struct {
	*fit
	test   *holdout.Part
	random *rand.Rand
}

// newFolds returns all the folds of a small matrix, and two of a large one.
func newFolds(run *search.Run, m *reduced.Matrix) []fold {
	users := holdout.Shuffled(m, run.Rand(search.MACSplit))
	folds := make([]fold, holdout.Folds)
	if m.Cells() > run.Steps(smallOnes) {
		folds = folds[:2]
	}
	for i := range folds {
		from, to := i*len(users)/holdout.Folds, (i+1)*len(users)/holdout.Folds
		training := holdout.Of(m, slices.Concat(users[to:], users[:from]), sampleOnes(run))
		folds[i] = fold{
			fit:    newFit(run, training, nil),
			test:   holdout.Of(m, users[from:to], sampleOnes(run)/(holdout.Folds-1)),
			random: run.Rand(search.MACFolds.Task(i)),
		}
	}
	return folds
}

// heldOutCost returns the negative log-likelihood of the test users. They get a
// level of noise of their own: that of the training users is too low for anyone
// else, which would count against good roles.
func (f fold) heldOutCost() float64 {
	judged := f.on(f.test)
	judged.growing = false
	judged.expect()
	for range noiseRounds {
		judged.noise = judged.likeliestNoise(judged.confusion())
		judged.expect()
	}
	return judged.dataEnergy()
}

const (
	// stepsPerFold is the default work, of some seconds, after which validation
	// tries no more roles.
	stepsPerFold = 2e9

	// With under fewUsers users a fold would hold out hardly anyone.
	fewUsers = 20

	// Up to smallOnes ones, every fold is cheap and each alone is a noisy judge.
	smallOnes = 20_000

	// noiseRounds is the rounds of EM that fit the noise of the test users. With
	// the roles fixed there are only two rates to find.
	noiseRounds = 2
)

// chooseRoles returns the number of roles under which users who were held out
// are most probable. It tries ever more roles until that no longer helps. If
// users are too few, or work or time runs out while more roles still help, it
// returns a number that is no limit, and leaves the choice to the price of a role.
func chooseRoles(run *search.Run, m *reduced.Matrix) int {
	unlimited := len(m.Rows) + len(m.Columns)
	if len(m.UserNames) < fewUsers || run.Over() {
		return unlimited
	}
	folds := newFolds(run, m)
	costs := make([]float64, len(folds))
	best, least := 1, math.Inf(1)
	// The number grows by a quarter, so the whole costs a few times the last fit.
	for roles, idle := 1, 0; idle < maxIdleSizes; roles += max(1, roles/4) {
		run.Report("choosing the number of roles", roles, 0)
		search.Each(len(folds), func(i int) {
			folds[i].grow(roles, folds[i].random)
			costs[i] = folds[i].heldOutCost()
		})
		if run.Over() || folds[0].hasSpent(stepsPerFold) {
			if idle == 0 {
				return unlimited
			}
			break
		}
		idle++
		if cost := floats.Sum(costs); cost < least {
			best, least = roles, cost
			idle = 0
		}
		if !slices.ContainsFunc(folds, func(f fold) bool { return len(f.roles) == roles }) {
			break // nothing is left to explain
		}
	}
	return best
}
