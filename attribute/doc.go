// Package attribute mines roles that a business rule explains, such as
// "department=Sales & site=Oslo".
//
// It needs the users' attributes, in [miner.TopDown]. A user may have several
// values of an attribute, or none. A role with a [miner.Rule] has exactly the
// users whom the rule selects, and is named after it. Access that everyone has
// becomes the role of the empty rule, "everyone". What no rule explains goes
// into ordinary roles and direct grants, so nobody's access changes.
//
// [Miner] is the one to use: it searches for the least [metrics.WSCA], within
// limits and from the current roles if you give them. [Greedy] is the procedure
// of the paper that defined that measure. Neither denies anything, unless you set
// [Miner.Tolerance] to let a rule stand although a few of its users lack a
// permission.
//
// [NearestRules] finds the rule that best describes an ordinary role, mined or
// made by hand, and says who would gain or lose by it. [RolesFor] gives the roles
// of someone who joins.
//
// # Whom a rule selects
//
// A rule is exact only over the users of the matrix. If the directory has other
// people, add them with [matrix.UPA.WithUsers] before mining: no new rule selects
// a user who holds nothing. [miner.Config.VerifyRules] checks the rules against a
// whole directory afterwards.
//
// A rule should name a kind of people, not list them. So no new rule has more
// conditions than users, or a value that only one user has of an attribute that
// identifies most users, such as an employee number. Such an attribute costs
// little time. Conditions test for equal values: put numbers and dates into
// bands first, and give each level of a tree of units its own value.
package attribute
