package load

import (
	"io"

	"example.com/rolemine/matrix"
)

// Grants reads who holds which permission, from a table in any [Layout]. o may
// be nil.
//
// A user who is listed with nothing stays in the matrix. A repeated grant counts
// once. A row that is revoked, or whose dates exclude [Options.Day], is skipped,
// and one that denies also overrides any that allows. Where columns such as
// application and entitlement name a permission together, it is called
// "application:entitlement".
//
// The error is an [*Error], and comes with no matrix.
func Grants(r io.Reader, o *Options) (*matrix.UPA, error) {
	rel := newAccess(ofState)
	if err := rel.readState(r, o); err != nil {
		return nil, err
	}
	users := rel.users()
	if len(users) == 0 {
		return nil, noRows()
	}
	return matrix.FromIndices(users, rel.objects.names, rel.held.blocks()...)
}

func noRows() error {
	return &Error{Line: 1, Cause: "the table is empty: it has a header and no row in force"}
}
