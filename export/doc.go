// Package export writes a Config for programs and for people.
//
// [JSON] and [CSV] store it, and [example.com/rolemine/load.Config] reads both
// back unchanged. They are versioned, and every later release opens what this
// one writes. [Casbin] puts it in force: a model and a policy under which the
// Casbin enforcer allows exactly what the Config grants.
//
// [HTML] is for those who approve roles: one page that needs no network, with
// the roles, the exceptions, the outliers and the change from the current roles.
// [DOT] gives the whole hierarchy to Graphviz.
//
// Names are text in every format: none becomes markup, a formula or a part of
// the syntax. Where a format cannot hold a name, the function refuses and says
// which. Nothing is written for a Config that is refused, and the same input
// always gives the same bytes.
package export
