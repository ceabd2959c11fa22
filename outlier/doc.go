// Package outlier ranks grants that look wrong or missing, with reasons.
//
// Access data collects mistakes: a permission left over from an earlier job, or
// a step forgotten on arrival. A miner keeps each of them faithfully, so it pays
// to review them first. [Find] needs no roles. It sets each user against those
// with like access, and each permission against those that usually come with it.
// Where the users' attributes and usage are given, it also asks whether these
// explain a grant or speak against it.
//
// Each [Finding] has a sentence with counts that a reviewer can check, such as
// "1 of 41 users with nearly the same access holds this".
//
// Unusual is not the same as wrong. The one person with a rare duty looks just
// like a mistake, and a mistake that a whole team shares looks right. Where
// nearly everyone's access is different, few findings will be real. Nothing here
// changes anyone's access. For probabilities under a stated model of noise, see
// [example.com/rolemine/mac.Model]; for every grant that was never used, see
// [example.com/rolemine/ddre.Audit].
package outlier
