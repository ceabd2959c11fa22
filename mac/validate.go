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

// newFolds returns all five folds of a small matrix, and two of a large one.
func newFolds(run *search.Run, m *reduced.Matrix) []fold {
	users := holdout.Shuffled(m, run.Rand(search.MACSplit))
	folds := make([]fold, min(5, len(users)))
	fifths := len(folds)
	if m.Cells() > run.Steps(20_000) {
		folds = folds[:2]
	}
	for i := range folds {
		from, to := i*len(users)/fifths, (i+1)*len(users)/fifths
		training := holdout.Of(m, slices.Concat(users[to:], users[:from]), sampleOnes(run))
		folds[i] = fold{newFit(run, training, nil), holdout.Of(m, users[from:to], sampleOnes(run)/4), run.Rand(search.MACFolds.Task(i))}
	}
	return folds
}

// heldOutCost returns the negative log-likelihood of the test users. They get a
// level of noise of their own: that of the training users is too low for anyone
// else, which would count against good roles.
func (f fold) heldOutCost() float64 {
	judged := f.on(f.test)
	judged.strict = false
	judged.expect()
	for range 2 {
		judged.noise = judged.likeliestNoise(judged.confusion())
		judged.expect()
	}
	return judged.dataEnergy()
}

const (
	// stepsPerFold is the default work after which validation tries no more roles.
	stepsPerFold = 2e9

	// With under fewUsers users a fold would hold out hardly anyone.
	fewUsers = 20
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
	for roles, idle := 1, 0; idle < 3; roles += max(1, roles/4) {
		run.Report("choosing the number of roles", roles, 0)
		search.Each(len(folds), func(i int) {
			folds[i].grow(roles, folds[i].random)
			costs[i] = folds[i].heldOutCost()
		})
		if run.Over() || folds[0].steps.Load() > int64(run.Steps(stepsPerFold)) {
			if idle == 0 {
				return unlimited
			}
			break
		}
		if idle++; floats.Sum(costs) < least {
			best, least, idle = roles, floats.Sum(costs), 0
		}
		if !slices.ContainsFunc(folds, func(f fold) bool { return len(f.roles) == roles }) {
			break
		}
	}
	return best
}
