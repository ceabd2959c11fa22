// Package outlier ranks grants that look wrong or missing, with reasons.
//
// Access data collects mistakes: a permission left over from an earlier job, or
// a step forgotten on arrival. A miner keeps each of them faithfully, so it pays
// to review them first. [Find] needs no roles. It sets each user against those
// with like access, and each permission against those that usually come with it.
// Where the users' attributes and usage are given, it also asks whether these
// explain a grant or speak against it.
//
// [Stale] reads dated logs instead, and finds what is left over: access that was
// kept through a change of job, or that has long gone unused.
//
// Each [Finding] has a sentence with counts that a reviewer can check, such as
// "1 of 41 users with nearly the same access holds this permission, and that one
// is this user".
//
// # The score
//
// A score runs from 0 to 1, and says how strongly the evidence speaks against a
// grant, or for a missing one. At 0.5 it is just worth a look, like the one user in
// a team of nine who differs. It nears 1 as more of the like users and permissions
// disagree with the grant, and as attributes and logs add to that. It falls when
// others share the oddity, or when the user has many, since mistakes tend to come
// singly.
//
// Use it to decide what to review first. It is not a probability: 0.9 does not mean
// that nine in ten such findings are mistakes. Compare the scores of one call only.
//
// # Limits
//
// Unusual is not the same as wrong. The one person with a rare duty looks just
// like a mistake, and a mistake that a whole team shares looks right. Where
// nearly everyone's access is different, few findings will be real. Where users
// hold only a few permissions each, and those rarely imply one another, a missing
// grant leaves no trace and cannot be found.
//
// Nothing here changes anyone's access. For probabilities under a model of noise, see
// [example.com/rolemine/mac.Model]; for every grant that was never used, see
// [example.com/rolemine/ddre.Audit].
package outlier
