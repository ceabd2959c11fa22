package search

import (
	"hash/fnv"
	"math/rand/v2"

	"example.com/rolemine/internal/sets"
)

// A Stream is one of the independent random sequences of a seed. Each use of
// randomness has its own, so that a change to one leaves the others as they are.
type Stream uint64

// Named returns the stream of the given name, such as "rmp limited cover". New
// code names its streams in this way.
func Named(name string) Stream {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return Stream(hash.Sum64())
}

// These streams have fixed numbers, because the recorded results of each seed
// depend on them. Two engines may share a number, since neither sees the other's
// draws. A name in the plural is followed by one stream for each task.
const (
	AttributeStarts Stream = 0
	WSCSchedules    Stream = 0
	TilingChains    Stream = 0

	CoverStart       Stream = 0
	CoverFirstChain  Stream = 1
	CoverSecondChain Stream = 2
	CoverWitness     Stream = 3

	ERMPWindows     Stream = 1 << 32
	ERMPEdgeChains  Stream = 1 << 40
	ERMPNoiseChains Stream = 1 << 48

	MACSample Stream = 0
	MACSplit  Stream = 1
	MACFolds  Stream = 100
	MACStarts Stream = 200

	DDMSample Stream = 0
	DDMChains Stream = 1

	DDRESample Stream = 0
	DDREPool   Stream = 1

	SimilaritySample Stream = 0
	ChanceSplits     Stream = 1
)

// Task returns the stream of one of several tasks, counted from 0.
func (s Stream) Task(i int) Stream { return s + Stream(i) }

// Rand returns the start of a stream of the run's seed.
func (r *Run) Rand(s Stream) *rand.Rand {
	return rand.New(rand.NewPCG(sets.Mix(r.seed), sets.Mix(uint64(s))))
}
