// Package fca mines role hierarchies of low weighted structural complexity
// (WSC): the number of roles, assignments, inheritances and direct grants that
// an administrator has to maintain, each at the price that [metrics.Weights]
// gives it.
//
// # Which miner
//
// Of the three here, use [Miner]. Its zero value searches for the simplest hierarchy
// under equal weights, at any size of input:
//
//	config, err := fca.Miner{}.Mine(ctx, upa, nil)
//
// Its Weights say what is costly or forbidden, its Limits what the roles must
// obey, and its ChangeCost how closely to keep to the roles in force today.
// Effort buys a longer search, Seed a different one, and TimeLimit ends it with
// the best result so far.
//
// The other two miners are the procedures of Molloy, Chen, Li, Wang, Li,
// Bertino, Calo and Lobo, Mining Roles with Semantic Meanings, SACMAT 2008.
// [Hierarchical] prunes the concept lattice by three local rules. [Optimal]
// finds the best hierarchy of concepts, on small inputs. Both refuse a lattice
// that is too large with [miner.ErrTooLarge].
//
// No miner here denies anything. What the roles leave out is granted directly,
// as an exception, unless Weights.Direct is infinite.
//
// # Concepts
//
// The package is named after formal concept analysis. A concept is a group of
// users together with a set of permissions, such that the permissions are all
// that those users share, and the users are all who hold those permissions. That
// makes it a natural role: nothing can be added to it without changing someone's
// access. Ordered by their permissions, the concepts form a lattice, which is a
// complete role hierarchy, though usually far too large a one. [NewLattice]
// builds it for callers who want to explore it or prune it in their own way.
//
// The simplest hierarchy need not consist of concepts, since a role can be
// cheaper without a permission that all its members get elsewhere. [Miner] is
// free to use any set of permissions, and so can beat [Optimal].
package fca
