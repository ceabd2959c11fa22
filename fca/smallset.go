package fca

import (
	"iter"
	"math/bits"
)

// A smallSet holds numbers below optimalCap: concepts, or columns, of which
// there are no more than concepts. Unlike sets.Bits it is a value, which the
// recursion of the exact search copies at every node without allocating.
type smallSet [optimalCap / 64]uint64

func smallSetOf(members []int32) (s smallSet) {
	for _, x := range members {
		s.add(x)
	}
	return s
}

func (s *smallSet) add(x int32)      { s[x/64] |= 1 << (x % 64) }
func (s *smallSet) remove(x int32)   { s[x/64] &^= 1 << (x % 64) }
func (s *smallSet) has(x int32) bool { return s[x/64]>>(x%64)&1 != 0 }

func (s *smallSet) indicator(x int32) float64 { return float64(s[x/64] >> (x % 64) & 1) }

func (s smallSet) and(t smallSet) smallSet   { return smallSet{s[0] & t[0], s[1] & t[1]} }
func (s smallSet) minus(t smallSet) smallSet { return smallSet{s[0] &^ t[0], s[1] &^ t[1]} }

func (s smallSet) all() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}
