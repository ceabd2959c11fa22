package wsc

import (
	"math/rand/v2"

	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/search"
)

// A start makes admitted roles for a search to begin with. The start matters
// more than the schedule, and no one start suits every matrix.
type start func(*search.Run, *rand.Rand) []sketch

func (s *solution) start(*search.Run, *rand.Rand) []sketch { return s.roles }

const (
	// A matrix of more than sampleFrom rows starts from the roles of one user in
	// sampleRate, where moves cost a fraction as much.
	sampleFrom = 8000
	sampleRate = 6

	// A role for each column is a good start only while a row has few columns.
	columnsStartUpTo = 100

	// With fewer steps for each cell, a race would tell the starts apart by chance.
	racingFrom = 3000
)

// starts returns the starts that suit a problem.
func (m *model) starts(run *search.Run, p Problem) []start {
	var all []start
	if m.today != nil {
		all = append(all, m.from(m.today.sketches()))
	}
	for _, roles := range p.Starts {
		all = append(all, m.from(sketches(roles)))
	}
	if m.today != nil && len(m.today.roles) > 0 && (!m.noDirect || m.ownRoles) || m.frozen && !m.noDirect {
		return all
	}
	if len(m.rows) <= sampleFrom || m.noDirect && !m.ownRoles {
		all = append(all, func(run *search.Run, rng *rand.Rand) []sketch {
			quick := run.Scaled(0.05 / max(1, run.Effort())).Share(0.3).Silent()
			sets := cover.Fewest(quick, p.Matrix).Roles
			if room := m.maxRoles - len(m.keep); m.noDirect && len(sets) > room {
				sets = cover.Within(run.Share(0.5).Silent(), p.Matrix, room).Roles
			}
			return m.admit(m.flat(sets), rng)
		})
		if m.cells >= togetherFrom && run.Steps(m.budget()) < racingFrom*m.cells && m.allowsAnyRole() {
			return all
		}
	}
	return append(all, m.freshStarts()...)
}

// freshStarts returns the starts that need nothing but the rows.
func (m *model) freshStarts() []start {
	if len(m.rows) > sampleFrom {
		return []start{m.fromSample}
	}
	all := []start{m.from(nil)}
	if m.cells <= columnsStartUpTo*len(m.rows) || m.cells < 4*togetherFrom {
		var single [][]int32
		for c, rows := range m.columns {
			if len(rows) > 0 {
				single = append(single, []int32{int32(c)})
			}
		}
		all = append(all, m.from(m.flat(single)))
	}
	if m.cells < togetherFrom {
		all = append(all, m.from(m.flat(m.rows)))
	}
	return all
}

func (m *model) from(roles []sketch) start {
	return func(_ *search.Run, rng *rand.Rand) []sketch { return m.admit(roles, rng) }
}

// fromSample is the start that solves a sample of the users.
func (m *model) fromSample(run *search.Run, rng *rand.Rand) []sketch {
	run.Report("mining a sample", 0, 0)
	small := m.sample(rng)
	found := small.solve(run.Share(0.4).Scaled(0.5).Silent(), small.freshStarts())
	if found == nil && len(small.rows) <= sampleFrom {
		found = small.solve(run.Untimed().Scaled(0.01/run.Effort()).Silent(), []start{small.from(nil)})
	}
	if found == nil {
		return m.admit(nil, rng)
	}
	for i := range found.roles {
		found.roles[i].rows = nil
	}
	return m.admit(found.roles, rng)
}

// sample returns the model of one user in sampleRate, without the kept and the
// current roles.
func (m *model) sample(rng *rand.Rand) *model {
	b := *m.bounds
	b.keep, b.minMembers = nil, (m.minMembers+sampleRate-1)/sampleRate
	small := &model{bounds: &b, prices: m.prices, extra: m.extra}
	for row, users := range m.weights {
		if users = (users + rng.Int32N(sampleRate)) / sampleRate; users == 0 {
			continue
		}
		small.rows, small.weights = append(small.rows, m.rows[row]), append(small.weights, users)
		if m.given != nil {
			small.given = append(small.given, m.given[row])
		}
		if m.taken != nil {
			small.taken = append(small.taken, m.taken[row])
		}
	}
	small.index(nil)
	return small
}
