package wsc

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A start makes admitted roles for a search to begin with. The start matters
// more than the schedule, and no one start suits every matrix.
type start func(*search.Run, *rand.Rand) []listedRole

const (
	// A matrix of more than sampleFrom rows starts from the roles of one user in
	// sampleRate, where moves cost a fraction as much.
	sampleFrom = 8000
	sampleRate = 6

	// A role for each column is a good start only while a row has few columns, or the
	// matrix is so small that trying it costs little.
	columnsStartUpTo      = 100
	columnsStartUpToCells = 4 * roundsFrom

	// With fewer steps for each cell, a race would tell the starts apart by chance.
	racingFrom = 3000
)

// starts returns the starts that suit a problem.
func (m *model) starts(run *search.Run, p Problem) []start {
	var all []start
	if m.remines() {
		all = append(all, m.from(m.listCurrent()))
	}
	for _, roles := range p.Starts {
		all = append(all, m.from(listDrafts(roles)))
	}
	hasCurrent := m.remines() && len(m.current.Roles) > 0
	if hasCurrent && !m.needsRepair() || m.frozen && !m.noDirect {
		return all
	}
	if len(m.rows) <= sampleFrom || m.needsRepair() {
		all = append(all, m.fromCover(p.Matrix))
		if m.cells >= roundsFrom && run.Steps(m.budget()) < racingFrom*m.cells && m.allowsAnyRole() {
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
	if m.cells <= columnsStartUpTo*len(m.rows) || m.cells < columnsStartUpToCells {
		var single [][]int32
		for c, rows := range m.columns {
			if len(rows) > 0 {
				single = append(single, []int32{int32(c)})
			}
		}
		all = append(all, m.from(m.listSets(single)))
	}
	if m.cells < roundsFrom {
		all = append(all, m.from(m.listSets(m.rows)))
	}
	return all
}

func (m *model) from(roles []listedRole) start {
	return func(_ *search.Run, rng *rand.Rand) []listedRole { return m.admit(roles, rng) }
}

// fromCover is the start that has the fewest flat roles.
func (m *model) fromCover(matrix *reduced.Matrix) start {
	const (
		effort    = 0.05 // at most; the last few roles that more would save do not lower the WSC
		timeShare = 0.3
	)
	return func(run *search.Run, rng *rand.Rand) []listedRole {
		quick := run.Scaled(effort / max(1, run.Effort())).Share(timeShare).Silent()
		roles := cover.Fewest(quick, matrix).Roles
		if room := m.MaxRoles - len(m.keep); m.noDirect && len(roles) > room {
			roles = cover.Within(run.Share(0.5).Silent(), matrix, room).Roles
		}
		return m.admit(m.listSets(roles), rng)
	}
}

// fromSample is the start that solves a sample of the users.
func (m *model) fromSample(run *search.Run, rng *rand.Rand) []listedRole {
	const (
		timeShare   = 0.4
		effortShare = 0.5
		leastEffort = 0.01 // for a result that is wanted after the time has run out
	)
	run.Report("mining a sample", 0, 0)
	small := m.sample(rng)
	found := small.solve(run.Share(timeShare).Scaled(effortShare).Silent(), small.freshStarts())
	if found == nil && len(small.rows) <= sampleFrom {
		found = small.solve(run.Untimed().Scaled(leastEffort/run.Effort()).Silent(), []start{small.from(nil)})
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
	small := &model{
		Bounds:       m.Bounds,
		minMembers:   (m.minMembers + sampleRate - 1) / sampleRate,
		topLevel:     m.topLevel,
		Prices:       m.Prices,
		noDirect:     m.noDirect,
		frozen:       m.frozen,
		privateRoles: m.privateRoles,
		extra:        m.extra,
	}
	for row, users := range m.weights {
		sampled := (users + rng.Int32N(sampleRate)) / sampleRate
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

// admit puts the kept roles before a start, and cuts its roles down to what a
// role may carry.
func (m *model) admit(start []listedRole, rng *rand.Rand) []listedRole {
	all := m.besideKept(start)
	for i := len(m.keep); i < len(all); i++ {
		all[i].set = m.trim(slices.Clone(m.Permitted(all[i].set)), rng)
		all[i].level = min(all[i].level, m.topLevel)
	}
	return all
}

// besideKept puts the kept roles before a start. Each takes the place of the current
// role of its name.
func (m *model) besideKept(start []listedRole) []listedRole {
	all := make([]listedRole, len(m.keep))
	keptAs := map[string]int32{}
	for i, role := range m.keep {
		all[i] = listedRole{identity: m.newIdentity(int32(role.Depth)), set: role.Carried}
		all[i].kept = int32(i)
		keptAs[role.Name] = int32(i)
	}
	places := make([]int32, len(start))
	for i, role := range start {
		if role.origin != none {
			if at, isKept := keptAs[m.current.Roles[role.origin].Name]; isKept {
				all[at].origin = role.origin
				all[at].rows = role.rows
				places[i] = at
				continue
			}
		}
		places[i] = int32(len(all))
		all = append(all, role)
	}
	for i := len(m.keep); i < len(all); i++ {
		juniors := make([]int32, len(all[i].juniors))
		for j, junior := range all[i].juniors {
			juniors[j] = places[junior]
		}
		all[i].juniors = juniors
	}
	return all
}

// listCurrent returns the current roles as a start.
func (m *model) listCurrent() []listedRole {
	list := make([]listedRole, len(m.current.Roles))
	for r, role := range m.current.Roles {
		who := identity{level: int32(role.Depth), origin: int32(r), kept: none}
		list[r] = listedRole{identity: who, set: role.Carried, juniors: role.Juniors, rows: role.Rows}
	}
	return list
}

// listSets returns sets of columns as a start, and leaves it to the state to use them.
func (m *model) listSets(family [][]int32) []listedRole {
	list := make([]listedRole, len(family))
	for i, set := range family {
		list[i] = listedRole{identity: m.newIdentity(1), set: set}
	}
	return list
}

// listDrafts returns roles as a start.
func listDrafts(roles []draft.Role) []listedRole {
	list := make([]listedRole, len(roles))
	var visit func(r int32) *listedRole
	visit = func(r int32) *listedRole {
		role := &list[r]
		if role.level > 0 {
			return role
		}
		*role = listedRole{
			identity: identity{level: 1, origin: none, kept: none},
			set:      slices.Clone(roles[r].Columns),
			juniors:  roles[r].Juniors,
			rows:     roles[r].Rows,
		}
		for _, j := range role.juniors {
			junior := visit(j)
			role.set = append(role.set, junior.set...)
			role.level = max(role.level, junior.level+1)
		}
		role.set = sets.Of(role.set)
		return role
	}
	for r := range roles {
		visit(int32(r))
	}
	return list
}
