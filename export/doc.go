// Package export writes a Config for programs and for people.
//
// [JSON] and [CSV] store it, and [example.com/rolemine/load.Config] reads both
// back unchanged. They are versioned, and every later release opens what this
// one writes.
//
// [HTML] is for those who approve roles: one page that needs no network, with
// the roles and their evidence, each person and permission, the outliers and the
// change from the current roles. Reviewers decide in it, and mining goes on from there.
// [DOT] gives the whole hierarchy to Graphviz.
//
// # Policy engines
//
// [Casbin], [OPA] and [Cedar] put a Config in force. Each writes two files, under
// which the engine allows exactly what the Config grants: roles give, a denied
// role takes away, and an exception overrides both. The files replace the
// engine's policy whole.
//
// # Migrations
//
// [PostgreSQL], [LDIF] and [SCIM] change a system that people are using. They
// start from a snapshot that package load took of it, and write two steps: add the
// roles, and then remove the direct grants that those make needless. See
// [Migration]. They connect to nothing, so you can read each step before you run it.
//
// These systems cannot deny. For them, and for a target of your own, a Config
// reshapes itself: see [miner.Config.WithoutDenials], [miner.Config.WithoutGaps],
// [miner.Config.WithoutExceptions], [miner.Config.WithoutHierarchy] and
// [miner.Config.WithSafeNames].
//
// # Names
//
// Names are text in every format: none becomes markup, a formula or a part of
// the syntax. Where a format cannot hold a name, the function refuses and says
// which. Nothing is written for a Config that is refused, and the same input
// always gives the same bytes.
package export
