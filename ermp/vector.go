package ermp

import "math/bits"

// A vector has a bit for each cell of a row or a column. It is plain words,
// since the searches combine several in one loop.
type vector []uint64

func newVector(n int, cells []int32) vector {
	v := make(vector, (n+63)/64)
	v.addAll(cells)
	return v
}

func (v vector) addAll(cells []int32) {
	for _, x := range cells {
		v[x>>6] |= 1 << (x & 63)
	}
}

func (v vector) remove(other vector) {
	for i, word := range other {
		v[i] &^= word
	}
}

func (v vector) meets(other vector) bool {
	for i, word := range other {
		if v[i]&word != 0 {
			return true
		}
	}
	return false
}

// weigh returns the weight of the cells in word i of a vector.
func weigh(weights []int, i int, word uint64) int {
	sum := 0
	for ; word != 0; word &= word - 1 {
		sum += weights[i<<6+bits.TrailingZeros64(word)]
	}
	return sum
}
