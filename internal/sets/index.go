package sets

import "slices"

// An Index numbers distinct sets in the order in which they are first added.
// The zero value is ready.
type Index struct {
	Sets   [][]int32
	latest map[uint64]int32 // hash → the last set with that hash
	before []int32          // set → the one before it with the same hash, or -1
}

// Find returns the number of s, or -1.
func (x *Index) Find(s []int32) int32 {
	id, _ := x.find(s, Hash(s))
	return id
}

func (x *Index) find(s []int32, hash uint64) (id, latest int32) {
	latest, ok := x.latest[hash]
	if !ok {
		return -1, -1
	}
	for id = latest; id >= 0 && !slices.Equal(x.Sets[id], s); {
		id = x.before[id]
	}
	return id, latest
}

// Add returns the number of s, and keeps a copy of it if it is new.
func (x *Index) Add(s []int32) (id int32, isNew bool) {
	if id, isNew = x.Adopt(s); isNew {
		x.Sets[id] = slices.Clone(s)
	}
	return id, isNew
}

// Adopt is like Add, but keeps s itself.
func (x *Index) Adopt(s []int32) (id int32, isNew bool) {
	hash := Hash(s)
	id, latest := x.find(s, hash)
	if id >= 0 {
		return id, false
	}
	if x.latest == nil {
		x.latest = map[uint64]int32{}
	}
	id = int32(len(x.Sets))
	x.Sets, x.before, x.latest[hash] = append(x.Sets, s), append(x.before, latest), id
	return id, true
}
