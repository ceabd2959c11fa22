// Package rolemine derives access-control roles from who holds which permission.
// It has no code of its own: this page says where to start.
//
// Start with [example.com/rolemine/business.Miner]. It finds the roles that an
// organisation meant, such as one for everyone, one for each site and one for each job.
// It needs no tuning.
//
//	upa, err := load.Grants(file, nil)
//	...
//	config, err := business.Miner{}.Mine(ctx, upa, nil)
//
// A miner takes a matrix of grants and returns a Config of roles, their members and
// exceptions. The Config is always exact: what the roles leave unexplained is listed as
// an exception, so nobody gains or loses access. The third argument, a miner.TopDown,
// holds whatever else you know. With HR attributes there, roles get rules and better names.
//
// # From an export to roles in force
//
//  1. [example.com/rolemine/load] reads tables, workbooks, LDIF, SCIM, PostgreSQL and
//     Casbin into the types of [example.com/rolemine/matrix].
//  2. business.Miner proposes roles, and gives the evidence for each.
//  3. People accept, reject and rename them, in your product or in the report. What you
//     put in TopDown.Current is approved, and business.Miner does not change it.
//     [example.com/rolemine/review] plans a change, checks limits and explains access.
//  4. [example.com/rolemine/export] stores the roles, and writes them for PostgreSQL,
//     LDAP, SCIM, Casbin, Open Policy Agent and Cedar.
//  5. [example.com/rolemine/maintain] follows joiners, movers and leavers, suggests small
//     improvements and recommends access. [example.com/rolemine/outlier] ranks the grants
//     that look wrong, missing or left over.
//
// # Other miners, for other jobs
//
//   - One template in place of a role for each course, ward or repository:
//     [example.com/rolemine/parametric.Miner].
//   - The least to store, in a hierarchy of any depth: [example.com/rolemine/fca.Miner],
//     or with exact rules, [example.com/rolemine/attribute.Miner].
//   - The fewest roles with a proof, the fewest assignments, or the best fit with a given
//     number of roles: [example.com/rolemine/rmp.Miner].
//   - Fewer roles still, where the target system can deny:
//     [example.com/rolemine/ermp.Miner].
//   - A probability for each grant, under heavy noise: [example.com/rolemine/mac.Miner],
//     or [example.com/rolemine/ddm.Miner] for one business role a user.
//   - Current roles reshaped by a log of use: [example.com/rolemine/ddre.Miner].
//   - Separate roles for each department, application or level of risk:
//     [example.com/rolemine/partition.Miner].
//
// The least count is not what people meant. A miner that counts makes a role of any
// combination that saves a few assignments, so use its result as a yardstick.
//
// Every miner is a struct value whose zero value works. The same input gives the same
// roles on any number of cores, so a unit test can call one and compare the result.
// [example.com/rolemine/miner] lists all that a miner promises, and
// [example.com/rolemine/metrics] measures the result. For a miner of your own, see
// [example.com/rolemine/miner/complete] and [example.com/rolemine/miner/minertest].
//
// # What it is not for
//
// It does not enforce access, and it does not decide who ought to have what. Roles
// mined from wrong grants keep those grants; package outlier helps to find them.
package rolemine
