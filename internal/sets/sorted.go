package sets

import (
	"slices"

	"example.com/rolemine/internal/search/poll"
)

// Of sorts s in place and drops its repeats.
func Of(s []int32) []int32 {
	// Bits sort in linear time. That pays from this length on, unless the words to
	// scan are more than four times the members.
	const long, sparsest = 4096, 256
	if len(s) >= long && slices.Min(s) >= 0 {
		if highest := int(slices.Max(s)); highest < sparsest*len(s) {
			return NewBits(highest+1, s).Members(s[:0])
		}
	}
	slices.Sort(s)
	return slices.Compact(s)
}

// Has reports whether x is in s.
func Has(s []int32, x int32) bool {
	_, found := slices.BinarySearch(s, x)
	return found
}

// lopsided is the ratio of lengths from which it is quicker to search the longer set for
// each member of the shorter than to walk along both. Without that, each comparison with an
// administrator's row would pass over all permissions.
const lopsided = 64

// searchFor counts the members of the short set that the long one has.
func searchFor(short, long []int32) int {
	n := 0
	for _, x := range short {
		at, found := slices.BinarySearch(long, x)
		long = long[at:]
		if found {
			n++
		}
	}
	return n
}

// Subset reports whether every member of a is in b.
func Subset(a, b []int32) bool {
	if len(b) > lopsided*len(a) {
		return searchFor(a, b) == len(a)
	}
	j := 0
	for i, x := range a {
		if len(a)-i > len(b)-j {
			return false
		}
		for j < len(b) && b[j] < x {
			j++
		}
		if j == len(b) || b[j] != x {
			return false
		}
		j++
	}
	return true
}

// Common counts the members that a and b share.
func Common(a, b []int32) int {
	if len(a) > len(b) {
		a, b = b, a
	}
	if len(b) > lopsided*len(a) {
		return searchFor(a, b)
	}
	n := 0
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch {
		case a[i] < b[j]:
			i++
		case a[i] > b[j]:
			j++
		default:
			n, i, j = n+1, i+1, j+1
		}
	}
	return n
}

// Intersect appends a ∩ b to dst, which may be a[:0].
func Intersect(dst, a, b []int32) []int32 {
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch {
		case a[i] < b[j]:
			i++
		case a[i] > b[j]:
			j++
		default:
			dst = append(dst, a[i])
			i, j = i+1, j+1
		}
	}
	return dst
}

// Minus appends a \ b to dst, which may be a[:0].
func Minus(dst, a, b []int32) []int32 {
	j := 0
	for _, x := range a {
		for j < len(b) && b[j] < x {
			j++
		}
		if j == len(b) || b[j] != x {
			dst = append(dst, x)
		}
	}
	return dst
}

// Union appends a ∪ b to dst, which must overlap neither.
func Union(dst, a, b []int32) []int32 {
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		switch {
		case a[i] < b[j]:
			dst = append(dst, a[i])
			i++
		case a[i] > b[j]:
			dst = append(dst, b[j])
			j++
		default:
			dst = append(dst, a[i])
			i, j = i+1, j+1
		}
	}
	return append(append(dst, a[i:]...), b[j:]...)
}

// Mix scrambles x (the SplitMix64 finaliser).
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Hash is the same on every run, so that it may decide an order.
func Hash(s []int32) uint64 {
	var h uint64
	for _, x := range s {
		h += Mix(uint64(x))
	}
	return h
}

// Invert turns sets over 0..n-1 inside out: set x of the result lists the
// positions of the sets that hold x.
func Invert(sets [][]int32, n int) [][]int32 {
	return InvertUntil(poll.Func(func() bool { return false }), sets, n)
}

// InvertUntil is Invert, but soon returns incomplete lists once watch has stopped.
func InvertUntil(watch *poll.Poll, sets [][]int32, n int) [][]int32 {
	sizes := make([]int32, n)
	for _, s := range sets {
		if watch.Stop(len(s)) {
			break
		}
		for _, x := range s {
			sizes[x]++
		}
	}
	inverse := Carve(sizes)
	for i, s := range sets {
		if watch.Stop(len(s)) {
			break
		}
		for _, x := range s {
			inverse[x] = append(inverse[x], int32(i))
		}
	}
	return inverse
}

// Carve returns empty slices of the given capacities, cut from one allocation.
func Carve(sizes []int32) [][]int32 {
	total := 0
	for _, n := range sizes {
		total += int(n)
	}
	block, sets := make([]int32, total), make([][]int32, len(sizes))
	for i, n := range sizes {
		sets[i], block = block[:0:n], block[n:]
	}
	return sets
}
