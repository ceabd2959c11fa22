package dense

import (
	"math/bits"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A model is a matrix as a bit set of rows for each column. It is read-only.
type model struct {
	*reduced.Matrix
	transposed bool // its rows are the columns of the problem
	inside     bool
	words      int
	held       []sets.Bits // column → its rows
	heavy      sets.Bits   // the rows of more than one user
	extra      []int       // row → its users less one
}

func newModel(p Problem, transposed bool) *model {
	matrix := p.Matrix
	if transposed {
		matrix = matrix.Transposed()
	}
	rows := len(matrix.Rows)
	m := &model{
		Matrix:     matrix,
		transposed: transposed,
		inside:     p.Inside,
		words:      sets.Words(rows),
		heavy:      sets.NewBits(rows, nil),
		extra:      make([]int, rows),
	}
	for _, column := range matrix.Columns {
		m.held = append(m.held, sets.NewBits(rows, column))
	}
	for row, users := range matrix.Users {
		if len(users) > 1 {
			m.heavy.Add(row)
			m.extra[row] = len(users) - 1
		}
	}
	return m
}

// orient turns a role of the problem into one of the model, and back.
func (m *model) orient(r draft.Role) draft.Role {
	if m.transposed {
		return draft.Role{Rows: r.Columns, Columns: r.Rows}
	}
	return r
}

// common counts the users in the rows that are in both a and b.
func (m *model) common(a, b sets.Bits) int {
	n := 0
	b = b[:len(a)]
	heavy := m.heavy[:len(a)]
	for i, word := range a {
		word &= b[i]
		n += bits.OnesCount64(word)
		for word &= heavy[i]; word != 0; word &= word - 1 {
			n += m.extra[64*i+bits.TrailingZeros64(word)]
		}
	}
	return n
}

// A tile is a role, which is empty if it has no columns. Its sets are replaced and never changed, so
// that copies share them.
type tile struct {
	rows    sets.Bits
	columns []int32
}

// A column knows what the roles make of its cells.
type column struct {
	roles  []int32
	wanted sets.Bits // the rows that hold it, and get it from no role
	barred sets.Bits // the rows that do not hold it, and get it from no role
	missed int       // the grants in wanted
	wrong  int       // the grants that roles give wrongly
}

// A state is a set of roles on a matrix, with a journal to take changes back.
type state struct {
	*model
	budget        *search.Budget
	roles         []tile
	columns       []column
	missed, wrong int // the sums over the columns
	journal       []change
	scratch       sets.Bits // of rows
}

// A change remembers what a role was.
type change struct {
	role   int32
	former tile
}

// newState returns a state of empty roles, whose columns must each be refreshed.
func newState(m *model, roles int) *state {
	s := &state{
		model:   m,
		roles:   make([]tile, roles),
		columns: make([]column, len(m.Columns)),
		scratch: make(sets.Bits, m.words),
	}
	for c := range s.columns {
		s.columns[c] = column{wanted: make(sets.Bits, m.words), barred: make(sets.Bits, m.words)}
	}
	return s
}

func (s *state) errors() int { return s.missed + s.wrong }

// set replaces a role.
func (s *state) set(role int32, t tile) {
	s.journal = append(s.journal, change{role, s.roles[role]})
	s.replace(role, t)
}

// replace is set without the journal.
func (s *state) replace(role int32, t tile) {
	former := s.roles[role]
	s.roles[role] = t
	sameRows := slices.Equal(former.rows, t.rows)
	for _, c := range former.columns {
		if !sets.Has(t.columns, c) {
			roles := s.columns[c].roles
			roles[slices.Index(roles, role)] = roles[len(roles)-1]
			s.columns[c].roles = roles[:len(roles)-1]
			s.refresh(c)
		}
	}
	for _, c := range t.columns {
		if !sets.Has(former.columns, c) {
			s.columns[c].roles = append(s.columns[c].roles, role)
		} else if sameRows {
			continue
		}
		s.refresh(c)
	}
}

// refresh works out a column from its roles.
func (s *state) refresh(c int32) {
	col := &s.columns[c]
	given := s.scratch
	clear(given)
	for _, role := range col.roles {
		given.Unite(s.roles[role].rows)
	}
	for i, held := range s.held[c] {
		col.wanted[i] = held &^ given[i]
		col.barred[i] = ^(held | given[i])
		given[i] &^= held
	}
	s.missed -= col.missed
	s.wrong -= col.wrong
	col.missed = s.ColumnWeight(c) * s.common(col.wanted, col.wanted)
	col.wrong = s.ColumnWeight(c) * s.common(given, given)
	s.missed += col.missed
	s.wrong += col.wrong
	s.budget.Spend(30 + (s.words+2)*(6+len(col.roles)))
}

// undo takes back all that is in the journal.
func (s *state) undo() {
	for _, c := range slices.Backward(s.journal) {
		s.replace(c.role, c.former)
	}
	s.commit()
}

func (s *state) commit() { s.journal = s.journal[:0] }
