package wsc

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// repaired is the start that gives each row of a solution further roles in the
// place of its direct grants. That leaves none, unless the limits on the number of
// roles or of members then remove some, or a row is too wide for its share of roles.
func (m *model) repaired(s *solution) admittedStart {
	return func(run *search.Run, _ *rand.Rand) []listedRole {
		roles := slices.Clone(s.roles)
		var added sets.Index
		watch := run.Poll()
		for row, parts := range m.takeMembers(roles) {
			if watch.Stop(len(m.rows[row]) * (1 + len(parts))) {
				return s.roles
			}
			parts, pieces := m.complete(row, roles, parts)
			for _, piece := range pieces {
				i, isNew := added.Adopt(piece)
				if isNew {
					roles = append(roles, listedRole{identity: m.newIdentity(1), set: piece})
				}
				parts = append(slices.Clip(parts), int32(len(s.roles))+i)
			}
			for _, r := range parts {
				roles[r].rows = append(roles[r].rows, int32(row))
			}
		}
		return roles
	}
}

// complete returns the parts that a row keeps, and the new roles that give it the
// remainder. Where those would be too many together, it gives up its narrowest parts.
func (m *model) complete(row int, roles []listedRole, parts []int32) (kept []int32, pieces [][]int32) {
	var r rates
	m.setRowRates(&r, int32(row))
	slices.SortStableFunc(parts, func(a, b int32) int { return cmp.Compare(len(roles[b].set), len(roles[a].set)) })
	for {
		pieces = m.pack(m.remainder(row, roles, parts))
		if len(parts) == 0 || len(parts)+len(pieces) <= r.maxParts {
			return parts, pieces
		}
		parts = parts[:len(parts)-1]
	}
}

// remainder returns the columns that a row gets neither from the parts nor from elsewhere.
func (m *model) remainder(row int, roles []listedRole, parts []int32) []int32 {
	left := sets.Minus(nil, m.rows[row], m.givenTo(int32(row)))
	for _, r := range parts {
		left = sets.Minus(left[:0], left, roles[r].set)
	}
	return left
}

// pack puts columns into few sets that a role may carry, each into the first that it
// fits. The widely held ones go together, so that rows tend to share sets.
func (m *model) pack(columns []int32) (pieces [][]int32) {
	slices.SortStableFunc(columns, func(a, b int32) int { return cmp.Compare(len(m.columns[b]), len(m.columns[a])) })
	var widths []int
	for _, c := range columns {
		width := 1 + int(m.extra[c])
		i := 0
		for i < len(pieces) && (width > m.MaxPermissionsPerRole-widths[i] || m.Forbids(pieces[i], c)) {
			i++
		}
		if i == len(pieces) {
			pieces = append(pieces, nil)
			widths = append(widths, 0)
		}
		at, _ := slices.BinarySearch(pieces[i], c)
		pieces[i] = slices.Insert(pieces[i], at, c)
		widths[i] += width
	}
	return pieces
}
