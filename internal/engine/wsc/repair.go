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
func (m *model) repaired(s *solution) start {
	return func(run *search.Run, _ *rand.Rand) []sketch {
		roles, members := slices.Clone(s.roles), make([][]int32, len(s.roles))
		for i := range roles {
			members[i], roles[i].rows = roles[i].rows, nil
		}
		var (
			added sets.Index
			t     tariff
		)
		for row, parts := range sets.Invert(members, len(m.rows)) {
			if row%256 == 0 && run.Over() {
				return s.roles
			}
			m.rowTariff(&t, int32(row))
			slices.SortStableFunc(parts, func(a, b int32) int { return cmp.Compare(len(roles[b].set), len(roles[a].set)) })
			pieces := m.cut(m.uncovered(row, roles, parts))
			for len(parts) > 0 && len(parts)+len(pieces) > t.most {
				parts = parts[:len(parts)-1]
				pieces = m.cut(m.uncovered(row, roles, parts))
			}
			for _, piece := range pieces {
				i, isNew := added.Adopt(piece)
				if isNew {
					roles = append(roles, sketch{identity: m.plain(1), set: piece})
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

// uncovered returns the columns that a row gets neither from the parts nor from elsewhere.
func (m *model) uncovered(row int, roles []sketch, parts []int32) []int32 {
	rest := slices.Clone(m.rows[row])
	if m.given != nil {
		rest = sets.Minus(rest[:0], rest, m.given[row])
	}
	for _, r := range parts {
		rest = sets.Minus(rest[:0], rest, roles[r].set)
	}
	return rest
}

// cut packs columns into few sets that a role may carry. The widely held ones go
// together, so that rows tend to share sets.
func (m *model) cut(columns []int32) (pieces [][]int32) {
	slices.SortStableFunc(columns, func(a, b int32) int { return cmp.Compare(len(m.columns[b]), len(m.columns[a])) })
	var widths []int
	for _, c := range columns {
		i, width := 0, 1+int(m.extra[c])
		for i < len(pieces) && (width > m.maxWidth-widths[i] || m.conflicted(pieces[i], c)) {
			i++
		}
		if i == len(pieces) {
			pieces, widths = append(pieces, nil), append(widths, 0)
		}
		at, _ := slices.BinarySearch(pieces[i], c)
		pieces[i], widths[i] = slices.Insert(pieces[i], at, c), widths[i]+width
	}
	return pieces
}

// conflicted reports whether one more column would complete a conflict in a set.
func (b *bounds) conflicted(set []int32, column int32) bool {
	lacks := func(c int32) bool { return c != column && !sets.Has(set, c) }
	return slices.ContainsFunc(b.conflicts[column], func(conflict []int32) bool { return !slices.ContainsFunc(conflict, lacks) })
}
