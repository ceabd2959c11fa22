// Package miner defines what a role miner is: the [Miner] interface, the
// [Config] that it returns, and the information and requirements it may take.
// The miners themselves are in the packages around it; the overview in
// [example.com/rolemine] says which to use for which job.
//
// # Promises of every miner
//
// [example.com/rolemine/miner/minertest.Run] checks these, for the miners of
// this module and for yours. [example.com/rolemine/miner/complete.Config] does
// the last part of the work for a miner of your own.
//
//  1. Exact. The Config gives each user exactly the permissions in the matrix.
//     What the roles leave unexplained is listed in Exceptions. Many systems
//     cannot deny, so a miner that produces Denied or Deny says so in its
//     documentation; [Config.WithoutDenials] removes both.
//  2. The zero value works, and makes sensible choices.
//  3. Repeatable. Within one release and architecture, the same input, Seed and
//     Effort give the same Config, whatever the input's order or the number of
//     cores. Its name lists are sorted, nil when empty, and share no memory
//     with the input.
//  4. Stoppable. A cancelled or expired context returns its error promptly,
//     with no result, and leaves no goroutine.
//  5. No panic and no change to its input. A nil matrix, a NaN or negative
//     option, or missing top-down information gives an error that names the
//     cause. A miner value may be used from several goroutines.
//  6. Bounded. Memory grows with the number of grants, never with users times
//     permissions. A job that cannot be done at its size is refused early with
//     [ErrTooLarge].
//
// # No role is widened
//
// No miner of this module lets a role carry more, inherited permissions
// included, than the role of the same name in TopDown.Current, since whoever is
// added to it next would gain what nobody approved. A role that carries more
// gets another name. Only a role of Limits.Keep is exempt, as the caller's own
// wish. [example.com/rolemine/miner/minertest.NoWidening] checks this.
//
// # Seed, Effort and TimeLimit
//
// Each miner that searches or samples has these three fields. Seed picks the
// random sequence. Effort is a multiple of the default work, and 0 means 1;
// work is counted in steps, not seconds, so a slower machine gives the same
// result. TimeLimit alone depends on the clock: when it runs out, Mine returns
// the best Config so far with a nil error, and the last [Progress] says
// TimedOut. A context's deadline, in contrast, yields an error and no result.
//
// # Names and order
//
// The miners of this module name a role after its rule, or after what its
// members and permissions have in common. A role that is named after one rule,
// or "everyone", is never given another rule. They list roles by how much access
// each explains: its members, direct or through a senior role, times the
// permissions that it carries.
package miner
