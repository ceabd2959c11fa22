package matrix

import "time"

// Attributes maps a user or a permission to its attributes, and each attribute
// to its values. An attribute may have several values; with none it is unknown.
type Attributes map[string]map[string][]string

// Usage maps a user and a permission to the number of times that the one used
// the other. It covers the users and permissions that it names: for any other,
// nothing is known, which is not the same as no use.
type Usage map[string]map[string]float64

// A Change says that a user was granted a permission, or that it was revoked.
type Change struct {
	Time             time.Time
	User, Permission string
	Revoked          bool
}

// A History is a log of changes, in any order. A log begins somewhere, so it may
// revoke what it never granted. Where it disagrees with the matrix, the matrix is
// the truth.
type History []Change

// LastUse maps a user and a permission to when the one last used the other. The
// zero time means never. Of a pair that it does not name, nothing is known.
type LastUse map[string]map[string]time.Time

// Implications maps a permission to the weaker ones that it implies, as admin on
// a repository implies write on it. Whoever holds it can do all that they allow,
// and all that those imply in turn, whether or not the matrix lists them.
type Implications map[string][]string
