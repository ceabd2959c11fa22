// Package ddre evolves the roles in force toward how their permissions are
// really used.
//
// Roles that were written for job titles tend to bundle several tasks, and each
// member does a different mix of them. An access log shows the tasks: within
// one, permissions are used in the same proportions by everybody. [Miner] splits
// and merges the current roles along those lines, as far as its Alpha allows,
// and changes nobody's access. [Miner.Sweep] lays out the choice of Alpha, as
// distance from today against homogeneity of use.
//
// [Audit] lists the grants that the log shows no use of. It only advises: unused
// access is often needed later, so no miner takes it away.
//
// The method is Data-Driven Role Evolution, from Zhang, Chen, Gunter, Liebovitz
// and Malin, Evolving Role Definitions Through Permission Invocation Patterns,
// SACMAT 2013. Its measures are [metrics.Homogeneity], [metrics.Distance] and
// [metrics.OutlierRate].
//
// This package does not look for few roles, and following usage closely tends
// to make more. To keep the current roles where possible and simplify the rest,
// give them to [example.com/rolemine/fca.Miner].
package ddre
