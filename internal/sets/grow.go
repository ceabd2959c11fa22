package sets

// NewIndex returns an empty Index with room for n sets. The zero value works too, but
// takes twice as long to grow to a million.
func NewIndex(n int) Index {
	return Index{Sets: make([][]int32, 0, n), latest: make(map[uint64]int32, n), before: make([]int32, 0, n)}
}
