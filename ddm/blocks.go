package ddm

import (
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
)

// blocks is a state with its counts. It is read-only.
type blocks struct {
	*prior
	part          *holdout.Part
	rows, columns partition
	ones          [][]int // business role → technical role → the ones in their block
}

func newBlocks(p *prior, part *holdout.Part, rows, columns partition) *blocks {
	b := &blocks{prior: p, part: part, rows: rows, columns: columns, ones: make([][]int, len(rows.sizes))}
	for k := range b.ones {
		b.ones[k] = make([]int, len(columns.sizes))
	}
	for row, held := range part.Rows {
		for _, column := range held {
			b.ones[rows.of[row]][columns.of[column]] += int(part.Weights[row] * part.Widths[column])
		}
	}
	return b
}

func (b *blocks) cells(business, technical int) int {
	return b.rows.sizes[business] * b.columns.sizes[technical]
}

// inherits reports whether most of a block is ones.
func (b *blocks) inherits(business, technical int) bool {
	return 2*b.ones[business][technical] > b.cells(business, technical)
}

// inherited returns the technical roles of each business role.
func (b *blocks) inherited() [][]int32 {
	inherited := make([][]int32, len(b.ones))
	for k := range b.ones {
		for l := range b.ones[k] {
			if b.inherits(k, l) {
				inherited[k] = append(inherited[k], int32(l))
			}
		}
	}
	return inherited
}

// draft returns the roles of the blocks of a whole matrix, and the place among
// them of each business role, or -1. It leaves out roles with no link between
// the levels, and unites those of one level that have the same links.
func (b *blocks) draft() (roles []draft.Role, place []int32) {
	var business, technical sets.Index
	place = make([]int32, len(b.ones))
	for k, inherited := range b.inherited() {
		place[k] = -1
		if inherited != nil {
			place[k], _ = business.Adopt(inherited)
		}
	}
	roles = make([]draft.Role, len(business.Sets))
	for row, k := range b.rows.of {
		if place[k] >= 0 && len(b.part.Rows[row]) > 0 {
			roles[place[k]].Rows = append(roles[place[k]].Rows, int32(row))
		}
	}
	seniors := sets.Invert(business.Sets, len(b.columns.sizes))
	for column, l := range b.columns.of {
		if len(seniors[l]) == 0 {
			continue
		}
		id, isNew := technical.Adopt(seniors[l])
		junior := int32(len(business.Sets)) + id
		if isNew {
			roles = append(roles, draft.Role{})
			for _, senior := range seniors[l] {
				roles[senior].Juniors = append(roles[senior].Juniors, junior)
			}
		}
		roles[junior].Columns = append(roles[junior].Columns, int32(column))
	}
	return roles, place
}
