package wsc

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A listedRole is a role outside a state. Admitted lists start with the kept roles.
type listedRole struct {
	identity
	set     []int32 // nil if it is large
	juniors []int32 // places in the list
	rows    []int32
}

// A solution is a state in short. It is read-only.
type solution struct {
	roles     []listedRole
	cost      float64
	directRow int32 // a row that has a direct grant, or none
}

// save returns the state as a solution, with the private roles made explicit.
func (s *state) save(run *search.Run) *solution {
	s.cost = 0 // a running sum drifts, most of all through forbidden prices
	for i := range s.nodes {
		s.cost += s.nodes[i].cost
	}
	ids := slices.Sorted(slices.Values(s.live))
	saved := &solution{roles: make([]listedRole, len(ids)), cost: s.cost, directRow: none}
	places := make([]int32, len(s.roles))
	placeOf := func(id int32) int32 { return places[int(id)-len(s.rows)] }
	sizes := make([]int32, len(ids))
	for i, id := range ids {
		places[int(id)-len(s.rows)] = int32(i)
		sizes[i] = min(s.role(id).members, int32(len(s.role(id).rows)))
	}
	for i, rows := range sets.Carve(sizes) {
		n := &s.nodes[ids[i]]
		saved.roles[i] = listedRole{identity: s.role(ids[i]).identity, set: slices.Clone(n.set), rows: rows}
		for _, e := range n.inside[:n.parts] {
			saved.roles[i].juniors = append(saved.roles[i].juniors, placeOf(e.role))
		}
	}
	var private sets.Index
	w := newWorker(s, run)
	for row := range int32(len(s.rows)) {
		c := w.open(row, none)
		for _, p := range c.parts {
			role := &saved.roles[placeOf(p.role)]
			role.rows = append(role.rows, row)
		}
		c.tally()
		if c.ofUncovered(c.load) < c.permission*c.load {
			w.list = c.uncovered.Select(w.list[:0], s.rows[row])
			s.addPrivate(saved, &private, row, w.list)
		} else if c.uncovered.Count() > 0 {
			saved.directRow = row
		}
	}
	return saved
}

// addPrivate gives a row a role of just the columns. The index has the earlier such
// roles, which are the last of the solution.
func (m *model) addPrivate(s *solution, private *sets.Index, row int32, columns []int32) {
	i, isNew := private.Add(columns)
	if isNew {
		s.roles = append(s.roles, listedRole{identity: m.newIdentity(1), set: private.Sets[i]})
	}
	role := &s.roles[len(s.roles)-len(private.Sets)+int(i)]
	role.rows = append(role.rows, row)
}

// drafts returns the roles of a solution with their own columns and names.
func (m *model) drafts(run *search.Run, s *solution) []draft.Role {
	roles := make([]draft.Role, len(s.roles))
	w := m.newWalker(run, s.roles)
	idle := current.NewIdleRoles(m.MaxRolesPerUser)
	for i, role := range s.roles {
		if role.kept != none {
			kept := &m.keep[role.kept]
			roles[i] = draft.Role{
				Name: kept.Name, Kept: true,
				Columns: kept.Own, Juniors: kept.Juniors, Foreign: kept.Foreign, Rows: role.rows,
			}
			continue
		}
		r := draft.Role{Columns: slices.Clone(w.own(int32(i))), Juniors: role.juniors, Rows: role.rows}
		if role.origin != none {
			was := &m.current.Roles[role.origin]
			r.Name = was.Name
			r.Foreign = was.Foreign
			// A needless element stays where removing it costs more than it saves.
			if m.Change >= m.Permission {
				r.Columns = sets.Union(nil, r.Columns, sets.Intersect(nil, was.Own, role.set))
			}
			if m.Change >= m.User && !was.Large {
				r.Idle = idle.Keep(was, role.set)
			}
		}
		roles[i] = r
	}
	if m.current != nil {
		passOnNames(m.current, s, roles)
	}
	return roles
}

// passOnNames names the drafts of a solution after the current roles that they equal.
func passOnNames(placed *current.Roles, s *solution, roles []draft.Role) {
	mined := make([]current.Mined, len(roles))
	for i := range roles {
		mined[i] = current.Mined{Name: roles[i].Name, Carried: s.roles[i].set}
	}
	placed.PassOnNames(mined)
	for i := range roles {
		roles[i].Name = mined[i].Name
	}
}
