package wsc

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/sets"
)

// A sketch is a role outside a state. Lists of them start with the kept roles.
type sketch struct {
	identity
	set     []int32
	juniors []int32 // places in the list
	rows    []int32
}

// A solution is a state in short. It is read-only.
type solution struct {
	roles     []sketch
	cost      float64
	uncovered int32 // a row that has a direct grant, or none
}

// save returns the state as a solution, with the rows' own roles made explicit.
func (s *state) save() *solution {
	ids := slices.Sorted(slices.Values(s.live))
	saved := &solution{roles: make([]sketch, len(ids)), uncovered: none}
	s.cost = 0 // a running sum drifts, most of all through forbidden prices
	for i := range s.nodes {
		s.cost += s.nodes[i].cost
	}
	saved.cost = s.cost
	place, sizes := make([]int32, len(s.roles)), make([]int32, len(ids))
	placeOf := func(id int32) int32 { return place[int(id)-len(s.rows)] }
	for i, id := range ids {
		place[int(id)-len(s.rows)] = int32(i)
		sizes[i] = min(s.role(id).members, int32(len(s.role(id).rows)))
	}
	for i, rows := range sets.Carve(sizes) {
		n := &s.nodes[ids[i]]
		saved.roles[i] = sketch{identity: s.role(ids[i]).identity, set: slices.Clone(n.set), rows: rows}
		for _, e := range n.inside[:n.parts] {
			saved.roles[i].juniors = append(saved.roles[i].juniors, placeOf(e.role))
		}
	}
	var own sets.Index
	w := newWorker(s)
	for row := range int32(len(s.rows)) {
		c := w.edit(row, none)
		for _, p := range c.parts {
			r := &saved.roles[placeOf(p.role)]
			r.rows = append(r.rows, row)
		}
		if c.tally(); c.tariff.rest(c.load) < c.column*c.load {
			i, isNew := own.Add(c.rest.columns(w.set[:0], s.rows[row]))
			if isNew {
				saved.roles = append(saved.roles, sketch{identity: s.plain(1), set: own.Sets[i]})
			}
			r := &saved.roles[len(ids)+int(i)]
			r.rows = append(r.rows, row)
		} else if c.rest.count() > 0 {
			saved.uncovered = row
		}
	}
	return saved
}

// plain returns the identity of a new role.
func (m *model) plain(level int32) identity {
	return identity{level: min(level, int32(m.maxDepth)), origin: none, kept: none}
}

// bare returns a solution that takes no search.
func (m *model) bare() *solution {
	s := &solution{roles: m.admit(nil, nil), cost: math.Inf(1), uncovered: none}
	for row, set := range m.rows {
		if m.given != nil {
			set = sets.Minus(nil, set, m.given[row])
		}
		switch {
		case len(set) == 0:
		case m.noDirect && m.ownRoles:
			s.roles = append(s.roles, sketch{identity: m.plain(1), set: set, rows: []int32{int32(row)}})
		default:
			s.uncovered = int32(row)
		}
	}
	return s
}

// admit puts the kept roles before a start, and cuts its roles down to what a
// role may carry.
func (m *model) admit(start []sketch, rng *rand.Rand) []sketch {
	all, keptAs := make([]sketch, len(m.keep)), map[string]int32{}
	for i, role := range m.keep {
		all[i] = sketch{identity: m.plain(role.depth), set: role.set}
		all[i].kept, keptAs[role.name] = int32(i), int32(i)
	}
	places := make([]int32, len(start))
	for i, k := range start {
		if k.origin != none {
			if at, isKept := keptAs[m.today.roles[k.origin].name]; isKept {
				all[at].origin, all[at].rows, places[i] = k.origin, k.rows, at
				continue
			}
		}
		k.set, k.level = m.trim(slices.Clone(m.permitted(k.set)), rng), min(k.level, int32(m.maxDepth))
		all, places[i] = append(all, k), int32(len(all))
	}
	for i := range all[len(m.keep):] {
		k := &all[len(m.keep)+i]
		k.juniors = slices.Clone(k.juniors)
		for j, junior := range k.juniors {
			k.juniors[j] = places[junior]
		}
	}
	return all
}

// flat returns sets of columns as a start, and leaves it to the state to use them.
func (m *model) flat(sets [][]int32) []sketch {
	start := make([]sketch, len(sets))
	for i, set := range sets {
		start[i] = sketch{identity: m.plain(1), set: set}
	}
	return start
}

// sketches returns roles as a start.
func sketches(roles []draft.Role) []sketch {
	start, done := make([]sketch, len(roles)), make([]bool, len(roles))
	var visit func(r int32) *sketch
	visit = func(r int32) *sketch {
		if k := &start[r]; !done[r] {
			done[r] = true
			*k = sketch{identity{1, none, none}, slices.Clone(roles[r].Columns), roles[r].Juniors, roles[r].Rows}
			for _, junior := range k.juniors {
				j := visit(junior)
				k.set, k.level = append(k.set, j.set...), max(k.level, j.level+1)
			}
			k.set = sets.Of(k.set)
		}
		return &start[r]
	}
	for r := range roles {
		visit(int32(r))
	}
	return start
}

// drafts returns the roles of a solution with their own columns and names.
func (m *model) drafts(s *solution) []draft.Role {
	roles := make([]draft.Role, len(s.roles))
	for i, k := range s.roles {
		r := &roles[i]
		r.Rows = k.rows
		if k.kept != none {
			kept := &m.keep[k.kept]
			r.Name, r.Columns, r.Juniors, r.Foreign = kept.name, kept.own, kept.juniors, kept.foreign
			continue
		}
		r.Columns, r.Juniors = slices.Clone(k.set), k.juniors
		for _, junior := range k.juniors {
			r.Columns = sets.Minus(r.Columns[:0], r.Columns, s.roles[junior].set)
		}
		if k.origin == none {
			continue
		}
		was := &m.today.roles[k.origin]
		r.Name, r.Foreign = was.name, was.foreign
		if m.change >= m.Permission {
			r.Columns = sets.Union(nil, r.Columns, sets.Intersect(nil, was.own, k.set))
		}
		if len(k.set) == 0 && !was.unassignable && m.change >= m.User {
			r.Idle = m.today.idle[k.origin]
		}
	}
	return roles
}
