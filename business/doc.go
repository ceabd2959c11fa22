// Package business finds the roles that an organisation meant: a role for everyone, for
// a site, for a department, for a job, for a project.
//
// Those are not the fewest roles, nor the least complex. A miner that counts will make a
// role for "developers in Lisbon on project X", because it saves a few assignments.
// [Miner] asks which roles most probably produced the grants, given that some were
// forgotten and others handed out in haste. It needs no tuning: it estimates both rates
// from the data.
//
// # What you get
//
// A role has a Rule where attributes explain its members. The people whom the rule gets
// wrong, such as someone who moved and kept the access, are in its Except and Also. Other
// roles are ordinary, and with no attributes all are. What nine in ten hold is one
// birthright role. Among fewer than thirty users, any two who hold just the same two or
// more permissions get a role.
//
// Nobody's access changes. A member who lacks a little of a role has a Deny exception
// for each gap, and a grant that no role explains stays direct. On data with little
// structure that is most grants: Miner does not make roles up. A superuser, who holds
// nearly everything, is only in the roles that a rule gives them, and not in every job.
//
// The hierarchy is shallow. A role inherits an ordinary one only if all its members are
// in it, beyond chance, and no new chain has more than three roles. No new role inherits
// one that has a rule, since the rule gives it already.
//
// # Deciding
//
// [Miner.Examine] gives the evidence for each role and exception, and the near misses.
// To accept a role, put it in TopDown.Current. To turn one down, put its permissions in
// Miner.Reject. Then mine again. Package maintain looks after the roles from then on.
//
// # Method
//
// The search shortens a description of the matrix, in which a member by rule is free, a
// stray grant costs by how unlikely it is, and a gap by how rare gaps are. It takes the
// widest roles first, and then refits, splits, merges and dissolves them. A rule has up
// to three conditions. It rests on four people at least, or on fewer if it selects just
// them and a third of its kind, such as the other jobs, have a role too.
//
// Time and memory grow with the grants and the attribute values. metrics.Recovery
// measures the result on data whose intended roles are known, such as minertest.Firm.
package business
