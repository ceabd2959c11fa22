package wsc

import (
	"math/bits"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A columnIndex finds the rows that have a set of columns.
type columnIndex struct {
	columns [][]int32   // column → its rows
	dense   []sets.Bits // column → its rows, if it has enough of them
	cells   int
}

// wordsPerRow is the most words that a column's bits may take for each of its rows.
// More would answer more queries by words, and take more memory.
const wordsPerRow = 3

func newColumnIndex(columns [][]int32, rows int) columnIndex {
	x := columnIndex{columns: columns, dense: make([]sets.Bits, len(columns))}
	for _, column := range columns {
		x.cells += len(column)
	}
	const columnsPerTask = 64
	search.Spans(len(columns), columnsPerTask, func() func(from, to int) {
		return func(from, to int) {
			for c := from; c < to; c++ {
				if sets.Words(rows) <= wordsPerRow*len(columns[c]) {
					x.dense[c] = sets.NewBits(rows, columns[c])
				}
			}
		}
	})
	return x
}

// holders appends to dst the rows that have all of a non-empty set of columns,
// and says how many steps that took.
func (x *columnIndex) holders(dst, set []int32) (rows []int32, steps int) {
	rarest := set[0]
	for _, c := range set {
		if len(x.columns[c]) < len(x.columns[rarest]) {
			rarest = c
		}
	}
	steps = 2 * len(set)
	if x.dense[rarest] == nil {
		for _, row := range x.columns[rarest] {
			if x.holds(row, set) {
				dst = append(dst, row)
			}
		}
		return dst, steps + (20+len(set))*len(x.columns[rarest])
	}

	// Blocks of words let the loops run without a branch, and still end early.
	var block [16]uint64
	before := len(dst)
	all := x.dense[rarest]
	for at := 0; at < len(all); at += len(block) {
		words := block[:copy(block[:], all[at:])]
		for _, c := range set {
			var some uint64
			for i, word := range x.dense[c][at : at+len(words)] {
				words[i] &= word
				some |= words[i]
			}
			steps += 4 + len(words)
			if some == 0 {
				break
			}
		}
		for i, word := range words {
			for ; word != 0; word &= word - 1 {
				dst = append(dst, int32((at+i)<<6+bits.TrailingZeros64(word)))
			}
		}
	}
	return dst, steps + 2*(len(dst)-before)
}

func (x *columnIndex) holds(row int32, set []int32) bool {
	for _, c := range set {
		if x.dense[c] != nil {
			if !x.dense[c].Has(int(row)) {
				return false
			}
		} else if !sets.Has(x.columns[c], row) {
			return false
		}
	}
	return true
}
