// Package spellings numbers the cells of a large table faster than a Go map does.
package spellings

import (
	"encoding/binary"
	"hash/maphash"
)

// A Map maps text to numbers, as a map[string]int32 would. Reading a large
// table is mostly waiting for the memory of such a map, and this one is a few
// times smaller and can fetch for many cells at once.
type Map struct {
	seed    maphash.Seed
	slots   []uint64 // the top of a hash and a place in records, or 0; at most half are used
	records []byte   // each is a number, a length and the text
	used    int

	fetched []uint64
	sink    byte // keeps the compiler from dropping the reads of Prefetch
}

const (
	placeMask  = 1<<40 - 1
	recordHead = 8
)

// New returns an empty Map.
func New() Map {
	return Map{seed: maphash.MakeSeed(), slots: make([]uint64, 16), records: make([]byte, 1)}
}

func (s *Map) record(slot uint64) (id int32, text []byte) {
	r := s.records[slot&placeMask:]
	return int32(binary.LittleEndian.Uint32(r)), r[recordHead:][:binary.LittleEndian.Uint32(r[4:])]
}

// Get returns the number of a text.
func (s *Map) Get(text string) (int32, bool) {
	hash, mask := maphash.String(s.seed, text), uint64(len(s.slots)-1)
	for i := hash & mask; s.slots[i] != 0; i = (i + 1) & mask {
		if slot := s.slots[i]; slot^hash <= placeMask {
			if id, stored := s.record(slot); string(stored) == text {
				return id, true
			}
		}
	}
	return 0, false
}

// Put adds text that Get does not find.
func (s *Map) Put(text string, id int32) {
	s.used++
	if 2*s.used > len(s.slots) {
		old := s.slots
		s.slots = make([]uint64, 2*len(old))
		for _, slot := range old {
			if slot != 0 {
				_, stored := s.record(slot)
				s.insert(maphash.Bytes(s.seed, stored), slot&placeMask)
			}
		}
	}
	s.insert(maphash.String(s.seed, text), uint64(len(s.records)))
	s.records = binary.LittleEndian.AppendUint32(s.records, uint32(id))
	s.records = binary.LittleEndian.AppendUint32(s.records, uint32(len(text)))
	s.records = append(s.records, text...)
}

func (s *Map) insert(hash, place uint64) {
	mask := uint64(len(s.slots) - 1)
	i := hash & mask
	for s.slots[i] != 0 {
		i = (i + 1) & mask
	}
	s.slots[i] = hash&^placeMask | place
}

// Prefetch brings into the processor's cache what Get will need for the texts.
// No read in a loop depends on another, so they all wait together.
func (s *Map) Prefetch(texts []string) {
	s.fetched = s.fetched[:0]
	for _, text := range texts {
		s.fetched = append(s.fetched, maphash.String(s.seed, text))
	}
	for i, hash := range s.fetched {
		s.fetched[i] = s.slots[hash&uint64(len(s.slots)-1)]
	}
	for _, slot := range s.fetched {
		s.sink += s.records[slot&placeMask]
	}
}
