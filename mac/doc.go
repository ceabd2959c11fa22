// Package mac finds the roles behind noisy access data by multi-assignment
// clustering (Frank, Buhmann and Basin, Role Mining with Probabilistic Models,
// TISSEC 2013).
//
// Real exports hold grants that nobody meant and lack some that everybody
// expects. A miner that must explain each of them makes roles of the mistakes.
// This one asks which roles most probably produced the matrix, and leaves the
// rest as exceptions. Some of those Deny a permission that a role would give;
// for a system that cannot deny, use [miner.Config.WithoutDenials].
//
// [Miner.Mine] returns the roles. [Miner.Fit] also returns the level of noise,
// the exceptions in order of suspicion, the confidence in any assignment and the
// likely roles of a new user. With an Attribute, users who share its value are
// drawn toward the same roles, and [Miner.Sweep] shows at what price.
//
// For exact data and the smallest configuration use package
// [example.com/rolemine/fca]. For one role a user, on two levels, use package
// [example.com/rolemine/ddm].
//
// # The model
//
// A user has a set L of roles, and role k withholds permission d with
// probability β(k,d). With probability ε a cell ignores the roles and is a grant
// with probability r. So the user holds d with probability
//
//	q = εr + (1−ε)(1 − Π β(k,d))
//
// with k ranging over L. Annealed expectation-maximization (EM) fits β, ε, r and
// a distribution over L for each user. With an Attribute it minimizes
//
//	−log-likelihood / permissions + Lambda · business cost
//
// where the business cost, equation (24), falls when users with the same value
// share a role and rises when only one of them has it.
//
// # Departures from the paper
//
// The paper sums over every set of roles. Here each distinct row keeps a few
// likely sets, found by adding, dropping and replacing roles, so hundreds of
// roles and dozens for each user are within reach. Sets have a learnt prior, and
// each permission of a role has a price, which keeps roles sparse.
//
// The E-step uses the exact slope of the business cost, so a role that under a
// quarter of a group has is discouraged there; the paper's form only rewards.
// That cost would also pay for a copy of any role that a whole group has. So when
// two fits are compared, it is read as a prior over each group's role sets, and
// normalized. With an Attribute, roles are also grown from whole groups, and the
// joint objective is annealed both from no roles and from the fit without it.
//
// Roles are not started from random rows but grown from what is still
// unexplained. Each start then alternates annealing with the replacement of
// roles, and keeps what lowers the free energy. The number of roles is the one
// that makes held-out users most probable, less any role that does not repay its
// price; under twenty users the price alone decides.
//
// # Cost
//
// Equal users and equal permissions are merged. A round of EM takes time in
// proportion to the remaining grants times the roles that fit a user, on all
// cores, and memory grows with the grants. Beyond 400,000 remaining grants the
// roles are learnt from a random sample of that size and then assigned to
// everyone, so a very rare role may stay as exceptions. The sample grows with
// the square root of Effort.
package mac
