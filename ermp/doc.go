// Package ermp solves the Extended Role Mining Problem and its two variants:
// the problems of package rmp, where a user may also be assigned to a role
// negatively. Such a user is listed in the role's Denied, and gets none of its
// permissions, whatever other roles say. "All managers, but without the
// auditor's rights for John" then needs no role of its own.
//
// The problems are from Uzun, Atluri, Lu and Vaidya, An Optimization Model for
// the Extended Role Mining Problem, DBSec 2011. [Miner] is the search to use.
// [Alternating] is the paper's heuristic, and [Program] writes the paper's
// integer programs for an outside solver. All three take an rmp.Objective.
//
// # Few roles, but hard to read
//
// Denials can cut the number of roles to a fraction of the plain minimum. The
// price is high. Such roles are a code rather than job functions: a role can hold
// unrelated permissions, a user's access is what remains after many denials, and
// there are far more assignments. To lift one denial can open a great deal of
// access. FewestEdges is the tame objective, since it denies only where that
// saves assignments. For roles that people will read, use package fca.
//
// Many systems cannot deny. miner.Config.WithoutDenials gives the same access
// without denials, but loses what they saved.
//
// # Negative permissions
//
// Only users are assigned negatively. For the symmetric problem, in which a role
// may hold a permission negatively, swap users and permissions in the input and
// read the result the other way round.
package ermp
