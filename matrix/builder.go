package matrix

import "strings"

// A Builder collects grants in any order, such as rows streamed from a
// database. It stores each name once, and eight bytes for each grant added.
//
// The zero value is ready. A Builder is not safe for concurrent use.
type Builder struct {
	users, permissions names
	blocks             [][][2]int32 // growing by blocks spares the copies of append
}

// Each block of grants is twice as long as the last, so that a small matrix takes little
// memory. The longest, of 512 KB, bounds what a large one leaves unused.
const (
	firstBlock = 64
	doublings  = 10
)

// Add records that user holds the permissions. With none, it records a user
// who may hold nothing. A repeated grant counts once.
func (b *Builder) Add(user string, permissions ...string) {
	u := b.users.number(user)
	for _, permission := range permissions {
		last := len(b.blocks) - 1
		if last < 0 || len(b.blocks[last]) == cap(b.blocks[last]) {
			last++
			b.blocks = append(b.blocks, make([][2]int32, 0, firstBlock<<min(last, doublings)))
		}
		b.blocks[last] = append(b.blocks[last], [2]int32{u, b.permissions.number(permission)})
	}
}

// Build returns the matrix of all that was added so far. The Builder stays
// usable, and later additions do not affect the result.
func (b *Builder) Build() *UPA {
	return assemble(inOrder(b.users.list), inOrder(b.permissions.list), b.blocks)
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
		n.list = append(n.list, name)
		n.numbers[name] = id
	}
	n.last = id
	return id
}
