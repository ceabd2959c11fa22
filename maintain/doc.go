// Package maintain keeps approved roles in step with an organisation, year after
// year, without mining again.
//
// The roles in TopDown.Current are approved, and nothing here changes them or
// anyone's access. Each call returns a list or a plan, with reasons, for a person
// or a workflow to act on:
//
//   - [Drift] lists the grants to make and to revoke for joiners, movers and leavers.
//   - A [Ledger] turns one user's new access into a small change to the Config.
//   - [Suggest] lists improvements to the roles, each to accept or refuse by itself.
//   - An [Adviser] recommends access to a user, and judges a request for it.
//
// # A year
//
// Mine with package business, and put the roles that people accept in Current, with
// a direct grant for all the rest. Each month, run Drift on today's matrix and
// directory, carry out the corrections that are agreed, record each user whose access
// changed in a Ledger, and store its Config. Suggest is for the occasional tidying.
// To find roles for access that none explains, mine again with the same Current, and
// to find access that should go, see [example.com/rolemine/outlier.Stale].
// The program examples/service does all this.
//
// # How far to trust advice
//
// Drift, a Ledger and Suggest are exact. An Adviser guesses. Its Confidence is
// calibrated on generated firms, whose access follows jobs. Real change is far less
// regular: in the history of the Kubernetes teams, half of a year's new grants were in
// the user's top ten, but under 2% of all those recommendations came true. Use advice
// to shorten a search or to order a queue, and not to grant.
//
// # Method and cost
//
// The jobs are those of section 3 of Molloy et al., Mining Roles with Semantic
// Meanings (SACMAT 2008), which poses them and gives no method. A Ledger searches
// locally among the roles of one user, and Suggest is greedy, so neither proves that
// nothing is tidier. An Adviser weighs samples of a user's peers by logistic regression.
//
// The calls that take a context need time and memory in step with their input, and
// return the context's error, bare, soon after it ends. A request, a recommendation
// or a judgement takes milliseconds, even among 100,000 users. Every result is the
// same on every run.
package maintain
