package ermp

import (
	"cmp"
	"math/bits"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A solution is a set of flat roles with its measures.
type solution struct {
	roles       []draft.Role // read-only
	memberships int          // |UA|, of both signs
	carried     int          // |PA|
	errors      int
}

func newSolution(m *reduced.Matrix, roles []draft.Role, errors int) solution {
	s := solution{roles: roles, errors: errors}
	for _, r := range roles {
		s.memberships += m.Height(r.Rows) + m.Height(r.Denied)
		s.carried += m.Width(r.Columns)
	}
	return s
}

func (s solution) edges() int { return s.memberships + s.carried }

// better returns the better solution for an objective, and a if they are equal.
func better(objective flat.Objective, a, b solution) solution {
	first := cmp.Compare(len(b.roles), len(a.roles))
	second := cmp.Compare(b.edges(), a.edges())
	if objective == flat.Edges {
		first, second = second, first
	}
	if cmp.Or(cmp.Compare(b.errors, a.errors), first, second) < 0 {
		return b
	}
	return a
}

// countErrors returns the exceptions that roles without denials leave. The
// count is wrong if the context ends.
func countErrors(run *search.Run, m *reduced.Matrix, roles []draft.Role) int {
	errors := 0
	given := sets.NewMarks(len(m.Columns))
	cancel := poll.New(run.Context())
	for row, taken := range rolesOfRows(run, m, roles) {
		wrong := 0
		steps := len(m.Rows[row])
		given.Clear()
		for _, role := range taken {
			steps += len(roles[role].Columns)
			for _, c := range roles[role].Columns {
				if given.Add(c) {
					wrong += m.ColumnWeight(c)
				}
			}
		}
		for _, c := range m.Rows[row] {
			if given.Has(c) {
				wrong -= m.ColumnWeight(c)
			} else {
				wrong += m.ColumnWeight(c)
			}
		}
		errors += wrong * m.RowWeight(int32(row))
		if cancel.Stop(steps) {
			break
		}
	}
	return errors
}

// rolesOfRows returns the roles that each row is a member of, ascending. The
// lists are unfinished if the context ends.
func rolesOfRows(run *search.Run, m *reduced.Matrix, roles []draft.Role) [][]int32 {
	counts := make([]int32, len(m.Rows))
	for _, r := range roles {
		for _, row := range r.Rows {
			counts[row]++
		}
	}
	taken := sets.Carve(counts)
	for r := 0; r < len(roles) && run.Err() == nil; r++ {
		for _, row := range roles[r].Rows {
			taken[row] = append(taken[row], int32(r))
		}
	}
	return taken
}

// inUse drops, in place, the roles that do nothing.
func inUse(roles []draft.Role) []draft.Role {
	return slices.DeleteFunc(roles, func(r draft.Role) bool {
		return len(r.Columns) == 0 || len(r.Rows)+len(r.Denied) == 0
	})
}

// weigh returns the weight of the members in word i of a [sets.Bits].
func weigh(weights []int, i int, word uint64) int {
	sum := 0
	for ; word != 0; word &= word - 1 {
		sum += weights[i*64+bits.TrailingZeros64(word)]
	}
	return sum
}

// sizes returns the length of each class.
func sizes(classes [][]int32) []int {
	n := make([]int, len(classes))
	for i, class := range classes {
		n[i] = len(class)
	}
	return n
}
