package wsc

import (
	"math/rand/v2"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

const (
	// A matrix of more than sampleFrom rows starts from the roles of one user in
	// sampleRate, where moves cost a fraction as much.
	sampleFrom = 8000
	sampleRate = 6

	// The roles of a sample are tried on about so many other rows, and carry over if they
	// cover this share of them. In a company they leave a few stray grants; where each
	// role has few members the sample has missed most roles, and they leave far more.
	trialRows    = 2000
	leastCovered = 0.9
)

// mineSample returns the roles of a sample of the users, and whether they also suit the
// other users.
func (m *model) mineSample(run *search.Run) (roles []listedRole, carryOver bool) {
	run.Report("mining a sample", 0, 0)
	rng := run.Rand(search.Named("wsc sample"))
	roles = m.rolesOfSample(run, rng)
	return roles, !run.Over() && m.sample(rng, int32(len(m.rows)/trialRows)).coveredShare(run, roles) >= leastCovered
}

func (m *model) rolesOfSample(run *search.Run, rng *rand.Rand) []listedRole {
	const (
		timeShare   = 0.4
		effortShare = 0.5
		leastEffort = 0.01 // for a result that is wanted after the time has run out
	)
	small := m.sample(rng, sampleRate)
	part := run.Share(timeShare).Scaled(effortShare).Silent()
	var found *solution
	if len(small.rows) > sampleFrom {
		found = small.solve(part, small.admitted(startOf(small.rolesOfSample(part, rng))))
	} else if found = small.solve(part, small.admitted(small.freshStarts()...)); found == nil {
		found = small.solve(run.Untimed().Scaled(leastEffort/run.Effort()).Silent(), small.admitted(startOf(nil)))
	}
	if found == nil {
		return nil
	}
	for i := range found.roles {
		found.roles[i].rows = nil
	}
	return found.roles
}

// sample returns the model of one user in rate, without the kept and the current roles.
func (m *model) sample(rng *rand.Rand, rate int32) *model {
	small := m.withSameRules()
	small.minMembers = (m.minMembers + int(rate) - 1) / int(rate)
	for row, users := range m.weights {
		sampled := (users + rng.Int32N(rate)) / rate
		if sampled == 0 {
			continue
		}
		small.rows = append(small.rows, m.rows[row])
		small.weights = append(small.weights, sampled)
		if m.given != nil {
			small.given = append(small.given, m.given[row])
		}
		if m.taken != nil {
			small.taken = append(small.taken, m.taken[row])
		}
	}
	small.columnIndex = newColumnIndex(sets.Invert(small.rows, len(m.extra)), len(small.rows))
	return small
}

// coveredShare returns the share of the cells that lie in a role inside their row, or
// that are given. A role of one column does not count, since it explains nothing.
func (m *model) coveredShare(run *search.Run, roles []listedRole) float64 {
	index := sets.NewSubsets(nil, m.columns)
	for _, role := range roles {
		if m.width(role.set) == 1 {
			role.set = nil
		}
		index.Add(role.set)
	}
	var inside []int32
	w := m.newWalker(run, roles)
	uncovered := 0
	for row, set := range m.rows {
		inside = index.Within(inside[:0], set, w.columns)
		uncovered += len(w.uncovered(set, m.givenTo(int32(row)), inside))
	}
	return 1 - float64(uncovered)/float64(max(1, m.cells))
}
