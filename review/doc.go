// Package review is for people who must judge a Config before it is put in
// force, and answer for it afterwards. It works on any Config, mined or not,
// and changes none.
//
// [CheckLimits] says where the roles break a company's rules. Apart from that
// it lists the users who hold a whole conflict of duties: no choice of roles
// can mend those, since mining never changes anyone's access.
//
// [Compare] gives the [Plan] that leads from one Config to another, such as
// from the roles in force to newly mined ones. It keeps the work to be done
// apart from its effect: who gains or loses a permission, and which roles carry
// more than they did. A Plan prints as a work order, can be stored with
// encoding/json, and can be applied.
//
// An [Explainer] says why a user holds a permission or lacks it. [Summarize]
// gives each role's members, the grants that it explains and the current role
// that is most like it. [ReadDecisions] reads what reviewers decided in the
// report, for the next round of mining.
//
// In all text, a name with spaces, punctuation or invisible characters is
// quoted as in Go, so that it cannot pass for a part of the sentence. For one
// page that shows a whole Config, see [example.com/rolemine/export.HTML].
package review
