package sets

// Marks is a scratch set over 0..n-1 that empties in constant time.
type Marks struct {
	stamps []uint32
	now    uint32
}

// NewMarks returns an empty set over 0..n-1.
func NewMarks(n int) *Marks { return &Marks{stamps: make([]uint32, n), now: 1} }

// Clear empties the set.
func (m *Marks) Clear() {
	if m.now++; m.now == 0 {
		clear(m.stamps)
		m.now = 1
	}
}

// Has reports whether x is in the set.
func (m *Marks) Has(x int32) bool { return m.stamps[x] == m.now }

// Add adds x and reports whether it is new.
func (m *Marks) Add(x int32) bool {
	isNew := m.stamps[x] != m.now
	m.stamps[x] = m.now
	return isNew
}

// AddAll adds every member of s.
func (m *Marks) AddAll(s []int32) {
	for _, x := range s {
		m.stamps[x] = m.now
	}
}

// HasAll reports whether every member of s is in the set.
func (m *Marks) HasAll(s []int32) bool {
	for _, x := range s {
		if m.stamps[x] != m.now {
			return false
		}
	}
	return true
}

// Remove takes x out of the set.
func (m *Marks) Remove(x int32) { m.stamps[x] = 0 }
