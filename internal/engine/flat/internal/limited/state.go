package limited

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// An assignment puts a row in a role, and says which permissions it gets from there.
type assignment struct {
	row, role int32
	part      set

	inRow, inRole int // its places in the two lists
}

// A role is known by its members. It is vacant if it has none.
type role struct {
	members []*assignment
	needed  set // the union of their parts: what the role grants
	allowed set // the intersection of their rows: what it could grant
	size    int // of needed
	memory  set // of allowed, which is the row itself for a single member

	rarest int32 // the last of needed, under which it is filed
	place  int   // in that file
	picked bool  // a mark of the planner, false between uses
}

// A filed role has the signature of what it grants, which rules out most rows at once.
type filed struct {
	role      int32
	signature uint64
}

// A state is a set of roles and assignments, with a journal to take changes back.
type state struct {
	*model
	budget *search.Budget

	roles    []role
	assigned [][]*assignment // row → its assignments
	byRarest [][]filed       // permission → the roles whose rarest it is
	vacant   []int32         // may also list roles that undo has filled again
	count    int             // of the roles that have members
	journal  []change

	marked sets.Bits // empty between uses
	merged set       // scratch space for a union
}

// A change is an assignment that was added or removed.
type change struct {
	*assignment
	added bool
}

func newState(m *model) *state {
	return &state{
		model:    m,
		assigned: make([][]*assignment, len(m.rows)),
		byRarest: make([][]filed, len(m.permissions)),
		marked:   sets.NewBits(len(m.permissions), nil),
	}
}

// newRole returns a vacant role, which must get a member before the next call.
func (s *state) newRole() int32 {
	for len(s.vacant) > 0 {
		r := s.vacant[len(s.vacant)-1]
		s.vacant = s.vacant[:len(s.vacant)-1]
		if len(s.roles[r].members) == 0 {
			return r
		}
	}
	s.roles = append(s.roles, role{})
	return int32(len(s.roles) - 1)
}

// assign gives a row a part through a role.
func (s *state) assign(row, r int32, part set) {
	a := &assignment{row: row, role: r, part: part}
	s.journal = append(s.journal, change{a, true})
	s.link(a)
}

func (s *state) unassign(a *assignment) {
	s.journal = append(s.journal, change{a, false})
	s.unlink(a)
}

// undo takes back all that is in the journal.
func (s *state) undo() {
	for _, c := range slices.Backward(s.journal) {
		if c.added {
			s.unlink(c.assignment)
		} else {
			s.link(c.assignment)
		}
	}
	s.commit()
}

func (s *state) commit() { s.journal = s.journal[:0] }

// stepsPerLink is the fixed work of adding or removing an assignment.
const stepsPerLink = 40

func (s *state) link(a *assignment) {
	r := &s.roles[a.role]
	s.unfile(r)
	if len(r.members) == 0 {
		r.allowed = s.rows[a.row]
	} else {
		s.narrow(r, a.row)
	}
	s.merged = union(s.merged[:0], r.needed, a.part)
	r.needed = append(r.needed[:0], s.merged...)
	a.inRole = len(r.members)
	r.members = append(r.members, a)
	a.inRow = len(s.assigned[a.row])
	s.assigned[a.row] = append(s.assigned[a.row], a)
	s.file(a.role)
	s.budget.Spend(stepsPerLink + 4*len(r.needed))
}

func (s *state) unlink(a *assignment) {
	r := &s.roles[a.role]
	s.unfile(r)
	r.members[len(r.members)-1].inRole = a.inRole
	r.members = removeAt(r.members, a.inRole)
	ofRow := s.assigned[a.row]
	ofRow[len(ofRow)-1].inRow = a.inRow
	s.assigned[a.row] = removeAt(ofRow, a.inRow)
	s.budget.Spend(stepsPerLink + 4*len(r.needed))
	if len(r.members) == 0 {
		r.needed = r.needed[:0]
		s.vacant = append(s.vacant, a.role)
		return
	}
	s.shrinkNeeded(r, a.part)
	s.widenAllowed(r)
	s.file(a.role)
}

// removeAt puts the last element in the place of another.
func removeAt[T any](list []T, i int) []T {
	list[i] = list[len(list)-1]
	return list[:len(list)-1]
}

// shrinkNeeded takes from a role what no member needs of a part that has left.
func (s *state) shrinkNeeded(r *role, part set) {
	part.addTo(s.marked)
	for _, a := range r.members {
		a.part.removeFrom(s.marked)
		s.budget.Spend(4 + len(a.part) + len(part))
		if part.common(s.marked) == 0 {
			return
		}
	}
	kept := r.needed[:0]
	for _, w := range r.needed {
		if rest := w.bits &^ s.marked[w.at]; rest != 0 {
			kept = append(kept, word{w.at, rest})
		}
	}
	r.needed = kept
	part.removeFrom(s.marked)
}

// widenAllowed intersects the members' rows anew. It can stop once the result is no
// larger than before, which for a role of many members is soon.
func (s *state) widenAllowed(r *role) {
	before := r.allowed.count()
	r.allowed = s.rows[r.members[0].row]
	s.budget.Spend(len(r.allowed))
	for _, a := range r.members[1:] {
		if r.allowed.count() == before {
			return
		}
		s.narrow(r, a.row)
	}
}

// narrow allows a role only what a row has.
func (s *state) narrow(r *role, row int32) {
	s.merged = intersection(s.merged[:0], r.allowed, s.rows[row])
	r.memory = append(r.memory[:0], s.merged...)
	s.budget.Spend(6 + 3*min(len(r.allowed), len(s.rows[row])))
	r.allowed = r.memory
}

// file enters a role that has members in the index and the count.
func (s *state) file(id int32) {
	r := &s.roles[id]
	r.size = r.needed.count()
	r.rarest = r.needed.last()
	r.place = len(s.byRarest[r.rarest])
	s.byRarest[r.rarest] = append(s.byRarest[r.rarest], filed{id, r.needed.signature()})
	s.count++
}

// unfile is the reverse of file, and does nothing for a vacant role.
func (s *state) unfile(r *role) {
	if len(r.members) == 0 {
		return
	}
	others := s.byRarest[r.rarest]
	s.roles[others[len(others)-1].role].place = r.place
	s.byRarest[r.rarest] = removeAt(others, r.place)
	s.count--
}
