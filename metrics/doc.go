// Package metrics measures a matrix or a Config. It works on the result of any
// miner, and on roles written by hand.
//
// # Before mining
//
// [Similarity] says how alike the users are, and [Minability] how readily their
// access falls into roles. [MaximalRoles] counts the roles that there are to choose
// from. [Indices] gives the same by sampling, for the parts of a matrix, or as
// risks. [Relevance] says how much each attribute tells about access.
//
// # How simple the roles are
//
// [WSC] counts what an administrator has to maintain, at the prices in [Weights].
// [WSCA] does so where rules take the place of assignments.
//
// # What the roles mean
//
// [Definitions] and [UpperBound] find the rules over attributes that describe a
// role's members. [RoleEntropy] says how far an attribute decides who has which
// roles.
//
// # How well they fit
//
// [GeneralizationError] says how well a miner's roles predict the access of users
// whom it has not seen. [Homogeneity] and [OutlierRate] say how alike the members
// of a role are in what they use, and [Distance] how far one set of roles is from
// another. Where the intended roles are known, [Recovery] gives the precision and
// recall with which a miner found them.
//
// A function that returns a bare number gives NaN for a malformed Config;
// [miner.Config.Grants] says what is wrong with it. The functions whose names end in
// Context can be cancelled, and return an error instead. A mean over no roles is 0.
package metrics
