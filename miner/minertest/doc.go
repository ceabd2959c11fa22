// Package minertest tests role miners, those of this module and yours.
//
// [Run] checks a miner against the six promises listed in package
// [example.com/rolemine/miner]. It brings its own matrices, attributes, usage
// and current roles, so a conformance test is one line:
//
//	func TestPromises(t *testing.T) { minertest.Run(t, mypackage.Miner{}) }
//
// Run says nothing of quality: a miner that leaves every grant as an exception
// passes. To judge quality, mine data whose true roles are known. [Company]
// generates an organisation whose access follows rules over attributes, from
// a few users to millions. [Planted] hides overlapping roles under random
// noise. Both are seeded, and give the same [Data] on every run.
//
// Generated data is tidier than any real export. Use it to see whether a miner
// finds what is there and how it scales, not to predict the figures of a real
// organisation.
package minertest
