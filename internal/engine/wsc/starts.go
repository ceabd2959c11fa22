package wsc

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A start returns roles for a search to begin with, or nil if it has none to offer. The
// start matters more than the schedule, and no one start suits every matrix.
type start func(*search.Run) []listedRole

func startOf(roles []listedRole) start {
	if roles == nil {
		roles = []listedRole{}
	}
	return func(*search.Run) []listedRole { return roles }
}

// An admittedStart is a start whose roles have been through [model.admit].
type admittedStart func(*search.Run, *rand.Rand) []listedRole

func (s *solution) start(run *search.Run, _ *rand.Rand) []listedRole { return startOf(s.roles)(run) }

func (m *model) admitted(starts ...start) []admittedStart {
	all := make([]admittedStart, len(starts))
	for i, from := range starts {
		all[i] = func(run *search.Run, rng *rand.Rand) []listedRole {
			if roles := from(run); roles != nil {
				return m.admit(roles, rng)
			}
			return nil
		}
	}
	return all
}

const (
	slowStartTime = 0.2 // of a time limit, where the slow start is made by itself

	// A role for each column is a good start only while a row has few columns, or the
	// matrix is so small that trying it costs little.
	columnsStartUpTo      = 100
	columnsStartUpToCells = 4 * roundsFrom

	// With fewer steps for each cell, a race would tell the starts apart by chance.
	racingFrom = 3000
)

// starts returns the starts that suit the model, and the cover if that is among them.
// now lists the current roles.
func (m *model) starts(run *search.Run, given []start, now []listedRole) ([]admittedStart, *flatCover) {
	var all []start
	if m.remines() {
		all = append(all, startOf(now))
	}
	isLarge := len(m.rows) > sampleFrom
	for _, from := range given {
		// On a large matrix a race costs too much to hold it for a start that is none.
		if !isLarge || from(run.Share(slowStartTime)) != nil {
			all = append(all, from)
		}
	}
	hasCurrent := m.remines() && len(now) > 0
	if hasCurrent && !m.needsRepair() || m.frozen && !m.noDirect {
		if len(all) == 0 {
			all = append(all, startOf(nil))
		}
		return m.admitted(all...), nil
	}
	if isLarge {
		roles, carryOver := m.mineSample(run)
		all = append(all, startOf(roles))
		if carryOver && !m.needsRepair() || run.Over() {
			return m.admitted(all...), nil
		}
	}
	cover := m.quickCover(run)
	all = append(all, startOf(cover.wide()))
	canRace := m.cells < roundsFrom || run.Steps(m.budget()) >= racingFrom*m.cells || !m.allowsAnyRole()
	if !isLarge && canRace {
		all = append(all, m.freshStarts()...)
	}
	return m.admitted(all...), cover
}

// freshStarts returns the starts that need nothing but the rows.
func (m *model) freshStarts() []start {
	all := []start{startOf(nil)}
	squares := 0 // over the cells, the width of the row
	for _, set := range m.rows {
		squares += len(set) * len(set)
	}
	if squares <= columnsStartUpTo*m.cells || m.cells < columnsStartUpToCells {
		var single [][]int32
		for c, rows := range m.columns {
			if len(rows) > 0 {
				single = append(single, []int32{int32(c)})
			}
		}
		all = append(all, startOf(m.listSets(single)))
	}
	if m.cells < roundsFrom {
		all = append(all, startOf(m.listSets(m.rows)))
	}
	return all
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
	if m.current == nil {
		return nil
	}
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
