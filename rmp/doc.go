// Package rmp solves the Role Mining Problem and its two variants with plain,
// flat roles. An [Objective] picks one:
//
//   - FewestRoles: the fewest roles that give everyone exactly their permissions.
//   - FewestEdges: the fewest assignments, of users and of permissions together.
//   - FewestErrors: the fewest exceptions that a budget of roles can leave.
//
// The definitions are those in section 2.2 of Uzun, Atluri, Lu and Vaidya, An
// Optimization Model for the Extended Role Mining Problem, DBSec 2011. All three
// problems are NP-hard, and [Miner] needs no outside solver for them.
//
// # A proof of the fewest roles
//
// [Miner.Solve] also returns a witness: grants of which no two fit in one role.
// Anyone can check it against the matrix, and no exact set of plain roles is
// smaller. On real data the two usually meet, and the search stops at once.
// Where they do not, an exhaustive search may still prove the result, and
// Solution.LowerBound says how far it got.
//
// # Limits
//
// Some systems allow a user only so many roles, or a role only so many
// permissions. MaxRolesPerUser and MaxPermissionsPerRole hold under every
// objective. If a user holds more than the two allow together, no exact roles
// exist, and the error is a [miner.ErrInfeasible] that names that user.
//
// # When to use another package
//
// The fewest roles are not the easiest to run. A single stray grant can force a
// role of its own, and no role builds on another. Package fca weighs roles,
// inheritance and direct grants against each other, keeps roles that are in
// force, and honours further limits. Package business finds roles that people
// recognise. Package ermp gets below the plain minimum by assigning users
// negatively.
//
// [FastMinerCandidates] and [CompleteMinerCandidates] list the classic candidate
// roles, for those who want to choose among them in their own way.
package rmp
