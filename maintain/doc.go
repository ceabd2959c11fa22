// Package maintain keeps approved roles in step with an organisation, year after
// year, without mining again.
//
// The roles in TopDown.Current are approved, and nothing here changes them or
// anyone's access. Each call returns a list or a plan, with reasons, for a person
// or a workflow to act on:
//
//   - [Drift] lists the grants to make and to revoke for joiners, movers and leavers.
//   - A [Ledger] turns one user's new access into a small change to the Config.
//   - [Suggest] lists improvements to the roles, each to accept or refuse by itself.
//   - An [Adviser] recommends access to a user, and judges a request for it.
//
// A usual month is: run Drift on today's matrix and directory, carry out the
// corrections that are agreed, record each user whose access changed in a Ledger,
// and store its Config. Suggest is for the occasional tidying. To find roles for
// access that none explains, mine with package business and the same Current, and
// to find access that should go, see outlier.Stale.
//
// The jobs are those of section 3 of Molloy et al., Mining Roles with Semantic
// Meanings (SACMAT 2008), which poses them and gives no method. Every result is
// the same on every run. Every call that takes a context returns its error, bare,
// soon after it ends.
package maintain
