package sets

import (
	"math/bits"
	"slices"
)

// Bits is a bit set of fixed length: member x is bit x%64 of word x/64.
//
// Use package bitset by default. Bits is for the loops that a profile names: on
// sets of a few words it is two to four times as fast, many can be cut from one
// allocation, and a loop can combine the words of several. Two operands have the
// same length.
type Bits []uint64

// Words returns the length of Bits over 0..n-1.
func Words(n int) int { return (n + 63) >> 6 }

// NewBits returns a set over 0..n-1 with the given members.
func NewBits(n int, members []int32) Bits {
	b := make(Bits, Words(n))
	b.AddAll(members)
	return b
}

// Blank returns an empty set of the given number of words, in the memory of b.
func (b Bits) Blank(words int) Bits {
	b = slices.Grow(b[:0], words)[:words]
	clear(b)
	return b
}

// Has reports whether x is a member.
func (b Bits) Has(x int) bool { return b[x>>6]>>(x&63)&1 != 0 }

// Add makes x a member.
func (b Bits) Add(x int) { b[x>>6] |= 1 << (x & 63) }

// Remove takes x out.
func (b Bits) Remove(x int) { b[x>>6] &^= 1 << (x & 63) }

// Flip adds x if it is no member, and removes it otherwise.
func (b Bits) Flip(x int) { b[x>>6] ^= 1 << (x & 63) }

// AddAll adds every member of s.
func (b Bits) AddAll(s []int32) {
	for _, x := range s {
		b.Add(int(x))
	}
}

// Count returns the number of members.
func (b Bits) Count() int {
	n := 0
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// Common counts the members that b and other share.
func (b Bits) Common(other Bits) int {
	n := 0
	for i, word := range b {
		n += bits.OnesCount64(word & other[i])
	}
	return n
}

// Meets reports whether b and other share a member.
func (b Bits) Meets(other Bits) bool {
	for i, word := range b {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

// Within reports whether every member of b is in other.
func (b Bits) Within(other Bits) bool {
	for i, word := range b {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

// Unite adds the members of other.
func (b Bits) Unite(other Bits) {
	for i := range b {
		b[i] |= other[i]
	}
}

// Intersect keeps only the members that other has too.
func (b Bits) Intersect(other Bits) {
	for i := range b {
		b[i] &= other[i]
	}
}

// Subtract removes the members of other.
func (b Bits) Subtract(other Bits) {
	for i := range b {
		b[i] &^= other[i]
	}
}

// Nth returns the member that has k others before it, or -1.
func (b Bits) Nth(k int) int {
	for i, word := range b {
		if n := bits.OnesCount64(word); k >= n {
			k -= n
			continue
		}
		for ; k > 0; k-- {
			word &= word - 1
		}
		return i<<6 + bits.TrailingZeros64(word)
	}
	return -1
}

// Members appends the members to dst, in order.
func (b Bits) Members(dst []int32) []int32 {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, int32(i<<6+bits.TrailingZeros64(word)))
		}
	}
	return dst
}

// Select appends from[x] to dst for each member x, in order.
func (b Bits) Select(dst, from []int32) []int32 {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, from[i<<6+bits.TrailingZeros64(word)])
		}
	}
	return dst
}
