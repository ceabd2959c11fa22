// Package wsc searches for the roles of least weighted structural complexity (WSC),
// by simulated annealing.
//
// # The state
//
// A state is a set of roles, each of which is a set of columns: all that it carries.
// Rows and roles are both nodes. A node lists the roles that lie inside it, and uses
// some of them, its parts. The columns that no part covers it holds by itself. For a
// row the parts are assignments and the uncovered columns direct grants; for a role
// they are inheritances and its own permissions. So every state is exact, and its
// cost is a sum over the nodes.
//
// Take three rows, with all prices 1:
//
//	ann  a b c d
//	bob  a b c e
//	cyd  a b c d e
//
// With no roles, 13 direct grants cost 13. The move that adds the role {a b c} finds
// the nodes that contain it, here all three rows, and offers it to each:
//
//	node       parts      uncovered   cost
//	{a b c}               a b c       1 + 3
//	ann        {a b c}    d           1 + 1
//	bob        {a b c}    e           1 + 1
//	cyd        {a b c}    d e         1 + 2
//
// That costs 11, so the move is made. Adding {a b c d}, which would inherit {a b c}
// and hold d, costs 3 and saves ann and cyd 1 each. That rise of 1 is accepted with
// probability exp(-1/temperature).
//
// # Moves
//
// A move adds a role, drops one, reshapes one into a near copy, or chooses other parts
// for one node. It is first weighed as a trial, which only reads the state, and covers
// anew only the nodes that contain the role. Trials are therefore weighed on all
// cores, and then checked again and committed in a fixed order.
//
// Limits are checks on a trial. Current roles are the start, and each element that
// they have is cheaper by the price of change, while any other is dearer by it.
//
// # The search
//
// Several starts are annealed briefly, and the best is cooled again and again, each time
// for longer, until a cooling gains nothing or the budget is spent. A matrix of many rows
// starts from the roles of a sample, and also from the fewest flat roles if those of the
// sample do not suit the other rows. Rows and current roles that are too large for a state
// are set aside, and covered afterwards. The result competes with solutions that take no
// search: no roles, the current ones, and the fewest flat ones.
//
// Work is counted in steps, each a few nanoseconds of one core, and by the
// clock only under a time limit. The numbers that are passed to spend are such estimates for the loop beside them.
//
// # Invariants
//
// Between moves:
//
//   - A node lists just the live roles that lie inside it and that it may use, each
//     with the mask of the columns that it covers. Roles that start out equal or
//     isolated are the exception: they keep the links that they start with.
//   - A role's rows and seniors are the nodes that list it. Its members and inheritors
//     count those that use it.
//   - A node's cost is that of its cover, and the state's cost is their sum.
//   - Every limit holds. A role that nothing uses is kept, or dearer to remove than to leave.
//   - A current role has at most one successor, which bears its name and carries no
//     column that it did not.
//
// The result depends on the seed and the effort, but not on the number of cores.
package wsc
