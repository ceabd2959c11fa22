// Package minertest tests role miners, those of this module and yours.
//
// [Run] checks a miner against the six promises listed in package
// [example.com/rolemine/miner]. It brings its own matrices, attributes, usage
// and current roles, so a conformance test is one line:
//
//	func TestPromises(t *testing.T) { minertest.Run(t, mypackage.Miner{}) }
//
// Its inputs include the shapes that make careless code slow: an administrator who
// holds everything, and very wide and very deep current roles.
//
// Run says nothing of quality: a miner that leaves every grant as an exception
// passes. To judge quality, mine data whose true roles are known. [Company]
// generates an organisation whose access follows rules over attributes, from
// a few users to millions. [Firm] generates an untidy one, with movers, gaps and
// strays. [Planted] hides overlapping roles under random noise. All are seeded,
// and give the same [Data] on every run. [example.com/rolemine/metrics.Recovery]
// says how many of the true roles a miner found.
//
// Generated data is tidier than any real export. Use it to see whether a miner
// finds what is there and how it scales, not to predict the figures of a real
// organisation.
package minertest
