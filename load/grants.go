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
	return links.matrix(users.names, permissions.names), nil
}

// links holds grants by number, in blocks that are never copied.
type links struct {
	full [][][2]int32
	last [][2]int32
}

func (l *links) add(user, permission int32) {
	if len(l.last) == cap(l.last) {
		l.full, l.last = append(l.full, l.last), make([][2]int32, 0, min(2*cap(l.last)+64, 1<<16))
	}
	l.last = append(l.last, [2]int32{user, permission})
}

// matrix hands the grants to a Builder user by user, which spares it a search
// for the user of each.
func (l *links) matrix(users, permissions []string) *matrix.UPA {
	blocks, next := append(l.full, l.last), make([]int, len(users)+1)
	*l = links{}
	for _, block := range blocks {
		for _, link := range block {
			next[link[0]+1]++
		}
	}
	for user := range users {
		next[user+1] += next[user]
	}
	grouped := make([]int32, next[len(users)])
	for _, block := range blocks {
		for _, link := range block {
			grouped[next[link[0]]] = link[1]
			next[link[0]]++
		}
	}
	var (
		b     matrix.Builder
		held  []string
		start int
	)
	for user, name := range users {
		held = held[:0]
		for _, permission := range grouped[start:next[user]] {
			held = append(held, permissions[permission])
		}
		b.Add(name, held...)
		start = next[user]
	}
	return b.Build()
}

func noRows() error {
	return &Error{Line: 1, Cause: "the table is empty: it has a header and no row in force"}
}
