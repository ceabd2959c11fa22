package matrix

import (
	"slices"
	"strings"

	"example.com/rolemine/internal/sets"
)

// A Builder collects grants in any order, such as rows streamed from a
// database. It stores each name once, and eight bytes for each grant added.
//
// The zero value is ready. A Builder is not safe for concurrent use.
type Builder struct {
	users, permissions names
	blocks             [][]cell // growing by blocks spares the copies of append
}

type cell struct{ user, permission int32 }

const maxBlock = 1 << 16

// Add records that user holds the permissions. With none, it records a user
// who may hold nothing. A repeated grant counts once.
func (b *Builder) Add(user string, permissions ...string) {
	u := b.users.number(user)
	for _, permission := range permissions {
		last := len(b.blocks) - 1
		if last < 0 || len(b.blocks[last]) == cap(b.blocks[last]) {
			last++
			b.blocks = append(b.blocks, make([]cell, 0, min(64<<min(last, 10), maxBlock)))
		}
		b.blocks[last] = append(b.blocks[last], cell{u, b.permissions.number(permission)})
	}
}

// Build returns the matrix of all that was added so far. The Builder stays
// usable, and later additions do not affect the result.
func (b *Builder) Build() *UPA {
	users, row := b.users.sorted()
	permissions, column := b.permissions.sorted()
	sizes := make([]int32, len(users))
	for _, block := range b.blocks {
		for _, c := range block {
			sizes[row[c.user]]++
		}
	}
	rows := sets.Carve(sizes)
	for _, block := range b.blocks {
		for _, c := range block {
			u := row[c.user]
			rows[u] = append(rows[u], column[c.permission])
		}
	}
	for u := range rows {
		rows[u] = sets.Of(rows[u])
	}
	return newUPA(users, permissions, rows)
}

// names numbers strings in order of arrival.
type names struct {
	list    []string
	numbers map[string]int32
	last    int32 // exports are mostly grouped, so a name tends to repeat
}

func (n *names) number(name string) int32 {
	if len(n.list) > 0 && n.list[n.last] == name {
		return n.last
	}
	id, ok := n.numbers[name]
	if !ok {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		name = strings.Clone(name) // it may be a slice of a whole line
		id = int32(len(n.list))
		n.list, n.numbers[name] = append(n.list, name), id
	}
	n.last = id
	return id
}

// sorted returns the names in order, and the place in it of each number.
func (n *names) sorted() (sorted []string, place []int32) {
	order := make([]int32, len(n.list))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return strings.Compare(n.list[a], n.list[b]) })
	place = make([]int32, len(order))
	for i, id := range order {
		place[id] = int32(i)
	}
	return sets.Names(order, n.list), place
}
