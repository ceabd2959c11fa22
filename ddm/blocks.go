package ddm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/holdout"
	"example.com/rolemine/internal/intset"
	"example.com/rolemine/internal/search"
)

// blocks is a state with its counts, ready to place further users. It is read-only.
type blocks struct {
	*prior
	part          *holdout.Part
	rows, columns partition
	ones          [][]int // business role → technical role → the ones in their block

	blank   []float64   // business role → the log probability that a new user joins it and holds nothing
	logOdds [][]float64 // technical role → business role → of a one in their block
}

func newBlocks(p *prior, part *holdout.Part, rows, columns partition) *blocks {
	b := &blocks{prior: p, part: part, rows: rows, columns: columns}
	b.ones, b.blank = make([][]int, len(rows.sizes)), make([]float64, len(rows.sizes))
	for k := range b.ones {
		b.ones[k], b.blank[k] = make([]int, len(columns.sizes)), math.Log(float64(rows.sizes[k]))
	}
	for row, held := range part.Rows {
		for _, column := range held {
			b.ones[rows.of[row]][columns.of[column]] += int(part.Weights[row] * part.Widths[column])
		}
	}
	for l, width := range columns.sizes {
		odds := make([]float64, len(rows.sizes))
		for k, size := range rows.sizes {
			one, zero := b.logChances(b.ones[k][l], size*width)
			b.blank[k], odds[k] = b.blank[k]+float64(width)*zero, one-zero
		}
		b.logOdds = append(b.logOdds, odds)
	}
	return b
}

// logChances returns the log probabilities of a further one and a further zero in a block.
func (p *prior) logChances(ones, cells int) (one, zero float64) {
	all := math.Log(float64(cells) + 2*p.gamma)
	return math.Log(float64(ones)+p.gamma) - all, math.Log(float64(cells-ones)+p.gamma) - all
}

// scores sets the log probability, up to a constant, of each business role for a new user.
func (b *blocks) scores(scores []float64, profile []share) {
	copy(scores, b.blank)
	for _, s := range profile {
		floats.AddScaled(scores, float64(s.ones), b.logOdds[s.cluster])
	}
}

// extended returns the blocks of all users, each in their most probable
// business role. Once the run is over, the remaining users share a new one.
func (b *blocks) extended(run *search.Run, all *holdout.Part) *blocks {
	of := make([]int32, len(all.Rows))
	search.Spans(len(of), 128, func() func(from, to int) {
		scores, tally := make([]float64, len(b.blank)), make([]int32, len(b.columns.sizes))
		var profile []share
		return func(from, to int) {
			over := run.Over()
			for row := from; row < to; row++ {
				if of[row] = -1; !over {
					profile = b.columns.profile(profile[:0], all.Rows[row], all.Widths, tally)
					b.scores(scores, profile)
					of[row] = int32(floats.MaxIdx(scores))
				}
			}
		}
	})
	if run.Err() != nil {
		return b
	}
	return newBlocks(b.prior, all, newPartition(of, all.Weights), b.columns)
}

// inherits reports whether most of a block is ones.
func (b *blocks) inherits(business, technical int) bool {
	return 2*b.ones[business][technical] > b.rows.sizes[business]*b.columns.sizes[technical]
}

// draft returns the roles of the blocks of a whole matrix, and the place among
// them of each business role, or -1. It leaves out roles with no link between
// the levels, and unites those of one level that have the same links.
func (b *blocks) draft() (roles []draft.Role, place []int32) {
	var business, technical intset.Index
	place = make([]int32, len(b.ones))
	for k := range b.ones {
		var inherited []int32
		for l := range b.ones[k] {
			if b.inherits(k, l) {
				inherited = append(inherited, int32(l))
			}
		}
		if place[k] = -1; inherited != nil {
			place[k], _ = business.Adopt(inherited)
		}
	}
	roles = make([]draft.Role, len(business.Sets))
	for row, k := range b.rows.of {
		if place[k] >= 0 && len(b.part.Rows[row]) > 0 {
			roles[place[k]].Rows = append(roles[place[k]].Rows, int32(row))
		}
	}
	seniors := intset.Invert(business.Sets, len(b.columns.sizes))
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
