package load

import (
	"io"

	"example.com/rolemine/matrix"
)

// Grants reads who holds which permission, from a table in any [Layout]. o may
// be nil.
//
// A user who is listed with nothing stays in the matrix. A repeated grant counts
// once, and a row whose validity dates exclude [Options.Day] is skipped. Where
// columns such as application and entitlement name a permission together, it is
// called "application:entitlement".
//
// The error is an [*Error], and comes with no matrix.
func Grants(r io.Reader, o *Options) (*matrix.UPA, error) {
	var links links
	users, permissions := newRegister("user"), newRegister("permission")
	rel := relation{subject: userPurpose, object: permissionPurpose, subjects: users, objects: permissions}
	rel.link = func(user, permission int32, _ float64) {
		if permission >= 0 {
			links.add(user, permission)
		}
	}
	if err := rel.read(r, o); err != nil {
		return nil, err
	}
	if len(users.names) == 0 {
		return nil, noRows()
	}
	return matrix.FromIndices(users.names, permissions.names, append(links.full, links.last)...)
}

// links holds grants by number, in blocks that are never copied.
type links struct {
	full [][][2]int32
	last [][2]int32
}

func (l *links) add(user, permission int32) {
	if len(l.last) == cap(l.last) {
		const smallest, largest = 64, 1 << 16 // of a block; the last one is partly wasted
		l.full = append(l.full, l.last)
		l.last = make([][2]int32, 0, min(2*cap(l.last)+smallest, largest))
	}
	l.last = append(l.last, [2]int32{user, permission})
}

func noRows() error {
	return &Error{Line: 1, Cause: "the table is empty: it has a header and no row in force"}
}
