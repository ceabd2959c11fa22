// Package rmp solves the Role Mining Problem and its two variants with plain,
// flat roles: the fewest roles, the fewest assignments, or the fewest
// exceptions within a budget of roles.
package rmp
