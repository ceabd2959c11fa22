// Package rolemine derives access-control roles from who holds which permission.
// It has no code of its own: this page says where to start.
//
// A miner takes a matrix of grants and returns a Config of roles, their members
// and exceptions. The Config is always exact. What the roles leave unexplained is
// listed as an exception, so nobody gains or loses access.
//
//	upa, err := load.Grants(file, nil)
//	...
//	config, err := fca.Miner{}.Mine(ctx, upa, nil)
//
// # Which miner for which job
//
// Start with [example.com/rolemine/fca.Miner]. It finds the simplest hierarchy,
// keeps a company's limits, and mines again from the current roles with little
// change. Choose another for these jobs:
//
//   - Roles that follow from HR data, so that joiners get them by rule:
//     [example.com/rolemine/attribute.Miner].
//   - The fewest roles with a proof, the fewest assignments, or the best fit with
//     a given number of roles: [example.com/rolemine/rmp.Miner].
//   - Fewer roles still, where the target system can deny:
//     [example.com/rolemine/ermp.Miner].
//   - The true roles under many wrong grants, with a confidence in each:
//     [example.com/rolemine/mac.Miner], or [example.com/rolemine/ddm.Miner] for one
//     business role a user.
//   - Current roles reshaped by a log of use: [example.com/rolemine/ddre.Miner].
//   - Separate roles for each department or application:
//     [example.com/rolemine/partition.Miner].
//
// Every miner is a struct value whose zero value works. The same input gives the
// same roles on any number of cores, so a unit test can call one and compare the
// result. [example.com/rolemine/miner] lists all that a miner promises.
//
// # The other packages
//
//   - [example.com/rolemine/matrix] holds the input, and
//     [example.com/rolemine/load] reads it from exports and spreadsheets.
//   - [example.com/rolemine/metrics] measures a matrix or a Config.
//   - [example.com/rolemine/review] checks limits, plans a change and explains a
//     user's access.
//   - [example.com/rolemine/outlier] ranks grants that look wrong or missing.
//   - [example.com/rolemine/export] writes JSON, CSV, Casbin, Graphviz and a report.
//   - [example.com/rolemine/miner/minertest] tests a miner of your own.
//
// # What it is not for
//
// It does not enforce access, and it does not decide who ought to have what. Roles
// mined from wrong grants keep those grants; package outlier helps to find them.
package rolemine
