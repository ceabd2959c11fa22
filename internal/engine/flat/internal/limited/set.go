package limited

import (
	"math/bits"

	"example.com/rolemine/internal/sets"
)

// A set is a bit set without its empty words, so its memory grows with its members
// and not with all permissions. The words ascend. Permissions that are held together
// have neighbouring numbers, so that most words are well filled.
//
// Sets are combined with a dense [sets.Bits], at a cost of one step for each word.
type set []word

type word struct {
	at   int32
	bits uint64
}

// setOf returns the set of some ascending members.
func setOf(members []int32) set {
	var s set
	for _, x := range members {
		if len(s) == 0 || s[len(s)-1].at != x/64 {
			s = append(s, word{at: x / 64})
		}
		s[len(s)-1].bits |= 1 << (x % 64)
	}
	return s
}

// members appends the members of s to dst, in order.
func (s set) members(dst []int32) []int32 {
	for _, w := range s {
		for rest := w.bits; rest != 0; rest &= rest - 1 {
			dst = append(dst, 64*w.at+int32(bits.TrailingZeros64(rest)))
		}
	}
	return dst
}

func (s set) count() int {
	n := 0
	for _, w := range s {
		n += bits.OnesCount64(w.bits)
	}
	return n
}

// last returns the greatest member of a non-empty set.
func (s set) last() int32 {
	w := s[len(s)-1]
	return 64*w.at + int32(bits.Len64(w.bits)) - 1
}

// signature folds s into one word. That of a subset has no further bit.
func (s set) signature() uint64 {
	const turn = 13 // for each word; any odd number spreads them over all places
	var folded uint64
	for _, w := range s {
		folded |= bits.RotateLeft64(w.bits, turn*int(w.at))
	}
	return folded
}

func (s set) addTo(b sets.Bits) {
	for _, w := range s {
		b[w.at] |= w.bits
	}
}

func (s set) removeFrom(b sets.Bits) {
	for _, w := range s {
		b[w.at] &^= w.bits
	}
}

func (s set) within(b sets.Bits) bool {
	for _, w := range s {
		if w.bits&^b[w.at] != 0 {
			return false
		}
	}
	return true
}

// common counts the members of s that are in b.
func (s set) common(b sets.Bits) int {
	n := 0
	for _, w := range s {
		n += bits.OnesCount64(w.bits & b[w.at])
	}
	return n
}

// in appends to dst, which may be s[:0], the members of s that are in b.
func (s set) in(dst set, b sets.Bits) set {
	for _, w := range s {
		if both := w.bits & b[w.at]; both != 0 {
			dst = append(dst, word{w.at, both})
		}
	}
	return dst
}

// truncate keeps n members of s, in place: the least, or else the greatest.
func (s set) truncate(n int, least bool) set {
	for surplus := s.count() - n; surplus > 0; {
		end := &s[0]
		if least {
			end = &s[len(s)-1]
		}
		size := bits.OnesCount64(end.bits)
		switch {
		case size > surplus:
			end.bits = drop(end.bits, surplus, least)
		case least:
			s = s[:len(s)-1]
		default:
			s = s[1:]
		}
		surplus -= size
	}
	return s
}

// drop clears n bits of a word: the highest, or else the lowest.
func drop(w uint64, n int, highest bool) uint64 {
	for range n {
		if highest {
			w &^= 1 << (bits.Len64(w) - 1)
		} else {
			w &= w - 1
		}
	}
	return w
}

// cut splits s in order into new sets, of which the first has the given number of
// members and the others have size, as long as they last.
func (s set) cut(first, size int) []set {
	var parts []set
	room := 0
	for _, w := range s {
		for w.bits != 0 {
			if room == 0 {
				parts = append(parts, nil)
				room = first
				first = size
			}
			n := bits.OnesCount64(w.bits)
			taken := drop(w.bits, max(0, n-room), true)
			parts[len(parts)-1] = append(parts[len(parts)-1], word{w.at, taken})
			room -= min(n, room)
			w.bits &^= taken
		}
	}
	return parts
}

// union appends a ∪ b to dst, which must overlap neither.
func union(dst, a, b set) set {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].at < b[0].at:
			dst = append(dst, a[0])
			a = a[1:]
		case a[0].at > b[0].at:
			dst = append(dst, b[0])
			b = b[1:]
		default:
			dst = append(dst, word{a[0].at, a[0].bits | b[0].bits})
			a = a[1:]
			b = b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

// intersection appends a ∩ b to dst. Its time depends mostly on the shorter.
func intersection(dst, a, b set) set {
	if len(a) > len(b) {
		a, b = b, a
	}
	for _, w := range a {
		b = b.from(w.at)
		if len(b) > 0 && b[0].at == w.at && w.bits&b[0].bits != 0 {
			dst = append(dst, word{w.at, w.bits & b[0].bits})
		}
	}
	return dst
}

// from returns the words of s from the given place on. It skips in growing strides.
func (s set) from(at int32) set {
	for len(s) > 0 && s[0].at < at {
		stride := 1
		for 2*stride < len(s) && s[2*stride].at < at {
			stride *= 2
		}
		s = s[stride:]
	}
	return s
}

func (s set) has(x int32) bool {
	s = s.from(x / 64)
	return len(s) > 0 && s[0].at == x/64 && s[0].bits>>(x%64)&1 != 0
}

// commonTo counts the members of s that are in both a and b.
func (s set) commonTo(a, b sets.Bits) int {
	n := 0
	for _, w := range s {
		n += bits.OnesCount64(w.bits & a[w.at] & b[w.at])
	}
	return n
}
