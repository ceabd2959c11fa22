// Package intent searches for the roles that most probably produced a matrix.
//
// # The objective
//
// It minimises the length, in nats, of a description of the matrix:
//
//   - A role costs the choice of its permissions and the choice of its members. With a
//     rule, it costs the rule and the choice of those whom the rule gets wrong.
//   - A cell that a role covers costs −log γ if it is a gap, and −log(1−γ) if it is
//     held. The gap rate γ is estimated anew in each round.
//   - A permission costs the choice of its strays among the cells that no role covers.
//     Each thus has a stray rate of its own, so being popular makes no role.
//
// Say 40 of 1,000 people hold the same 6 of 500 permissions. As strays, each permission
// costs log C(1000, 40) ≈ 165, which is 990 in all. As a role they cost 165 once for the
// members and 31 for the permissions. If a rule selects the 40, the members cost about
// 5. A role that bundled this one with another would save nothing then.
//
// # The search
//
// Roles are taken widest first, so that a department is found before the jobs within it:
// the birthright, then single conditions, then whatever grows from the holders of a
// permission. Each is fitted by choosing its permissions and its members in turn. Then
// follow rounds that refit every role against the others, and that split, merge,
// unbundle and dissolve roles. The shortest description is not always the one that people meant: it
// would copy a department's permissions into each of its jobs, to save a membership
// each. The search has no move that does so; see [state.isCategory].
//
// # Invariants
//
// All roles are flat until [state.inherit], which comes last. The counts in a state are
// those of its placed roles, so a role is lifted before it is changed or valued. No role
// is placed that carries what the limits forbid. An approved role keeps its permissions
// and its rule.
package intent
