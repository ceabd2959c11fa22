// Package ddm finds a two-level hierarchy of roles behind noisy access data,
// with the disjoint decomposition model (Frank, Buhmann and Basin, Role Mining
// with Probabilistic Models, TISSEC 2013).
//
// Each user gets at most one business role, and each permission lies in at most
// one technical role. Business roles have members and inherit technical roles;
// technical roles have permissions and nothing else. What they do not explain is
// left as exceptions. Some of those Deny a permission that a role would give;
// for a system that cannot deny, use [miner.Config.WithoutDenials].
//
// [Miner.Mine] returns the roles. [Miner.Fit] also returns the level of noise,
// the exceptions in order of suspicion, the confidence in any assignment and the
// likely roles of a new user.
//
// Where people combine several duties, every combination needs a business role
// of its own, and package [example.com/rolemine/mac] fits better. So it does for
// a handful of users, where the prior outweighs the grants. For exact data and
// the smallest configuration use package [example.com/rolemine/fca].
//
// # The model
//
// The two partitions cut the matrix into blocks, each with a density of its own.
// With a Dirichlet process of concentration α on each partition and a Beta(γ, γ)
// prior on the densities, the posterior is proportional to
//
//	Π α·Γ(size) · Π B(ones + γ, zeros + γ) / B(γ, γ)
//
// with the first product over the roles of both levels and the second over the
// blocks. Collapsed Gibbs sampling draws the role of each user and each
// permission in turn, and the most probable state is kept. A business role
// inherits a technical role if most of their block is held.
//
// # Departures from the paper
//
// Unless Gamma is given, the Beta prior is learnt: between sweeps, its two
// parameters move to where the blocks are most probable. Most blocks of a real
// matrix are empty, and a prior that knows this charges far less for a role.
//
// Equal users stay together, as do equal permissions. Between sweeps, roles are
// split and merged where that raises the posterior, which single moves almost
// never achieve; so the whole is a search for the mode and not a sample. Several
// chains run, and each ends with a greedy climb.
//
// The most probable state may have half-full blocks, which no role can express.
// So its blocks are read as full or empty under uniform noise, and each
// permission and then each user moves once to the role that fits best. The
// Config leaves out roles with no link between the levels, and unites roles that
// have the same links.
//
// # Cost
//
// After merging, a sweep takes time in proportion to the grants times the roles,
// of which each level has at most 1,000. Chains run on separate cores, and
// memory grows with the grants. Beyond 200,000 remaining grants the roles are
// learnt from a random sample of that size and then assigned to everyone. The
// sample grows with the square root of Effort.
package ddm
