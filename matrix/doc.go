// Package matrix holds the input of role mining: who holds which permission,
// and what else is known about users and permissions.
//
// A [UPA] is the user-permission assignment. Make a small one with [FromMap],
// stream a large one through a [Builder], or read a file with
// [example.com/rolemine/load.Grants]. It is sparse: its memory is eight bytes
// for each grant plus the names, however many users and permissions there are.
//
// Names are compared byte for byte. Trimming space, normalising Unicode and
// folding letter case are the business of whoever supplies them; package load
// does that for files.
//
// [Attributes], [Usage], [History], [LastUse] and [Implications] are plain maps
// and lists. Miners receive them through [example.com/rolemine/miner.TopDown].
package matrix
