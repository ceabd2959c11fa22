package wsc

import (
	"math/bits"
	"slices"
)

// A mask is a subset of one node's columns: bit i stands for its i-th column.
// Masks are a few words long however wide the matrix is.
type mask []uint64

func (m mask) has(i int) bool { return m[i>>6]>>(i&63)&1 != 0 }
func (m mask) set(i int)      { m[i>>6] |= 1 << (i & 63) }

func (m mask) count() int {
	n := 0
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

func (m mask) meets(other mask) bool {
	for i, word := range m {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

func (m mask) within(other mask) bool {
	for i, word := range m {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

func (m mask) unite(other mask) {
	for i := range m {
		m[i] |= other[i]
	}
}

func (m mask) intersect(other mask) {
	for i := range m {
		m[i] &= other[i]
	}
}

func (m mask) subtract(other mask) {
	for i := range m {
		m[i] &^= other[i]
	}
}

// nth returns the place of the set bit that has k others before it.
func (m mask) nth(k int) int {
	for i, word := range m {
		if n := bits.OnesCount64(word); k >= n {
			k -= n
			continue
		}
		for ; k > 0; k-- {
			word &= word - 1
		}
		return i<<6 + bits.TrailingZeros64(word)
	}
	return -1
}

// columns appends to dst the members of set that m stands for.
func (m mask) columns(dst, set []int32) []int32 {
	for i, word := range m {
		for ; word != 0; word &= word - 1 {
			dst = append(dst, set[i<<6+bits.TrailingZeros64(word)])
		}
	}
	return dst
}

// blank returns an empty mask of the given length in the memory of m.
func (m mask) blank(words int) mask {
	m = slices.Grow(m[:0], words)[:words]
	clear(m)
	return m
}

// A node is a row or a role: a set of columns that is covered by some of the
// roles inside it, its parts. The rest it holds by itself, as direct grants or
// as its own permissions.
type node struct {
	set     []int32
	inside  []entry  // the roles that it may use; the first few are its parts
	masks   []uint64 // the headers, then one mask for each entry
	parts   int32
	version uint32 // rises whenever its parts change
	cost    float64
}

// An entry is a role inside a node.
type entry struct {
	role  int32
	today bool // the current roles have this assignment or inheritance
}

// The masks with which every node starts.
const (
	needed = iota // the columns that nothing else grants
	heavy         // the columns that stand for several permissions
	held          // the columns that it holds by itself in the current roles
	headers
)

func (n *node) words() int { return (len(n.set) + 63) >> 6 }

func (n *node) header(which int) mask {
	words := n.words()
	return n.masks[which*words : (which+1)*words]
}

func (n *node) mask(place int) mask { return n.header(headers + place) }

func (n *node) enter(e entry, m mask) {
	n.inside, n.masks = append(n.inside, e), append(n.masks, m...)
}

// place returns where a role is among the first entries, or -1.
func (n *node) place(role int32, entries int) int {
	for i := entries - 1; i >= 0; i-- {
		if n.inside[i].role == role {
			return i
		}
	}
	return -1
}

func (n *node) uses(role int32) bool { return n.place(role, int(n.parts)) >= 0 }

func (n *node) swap(i, j int) {
	n.inside[i], n.inside[j] = n.inside[j], n.inside[i]
	a, b := n.mask(i), n.mask(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

// forget removes the entry of a role that is not a part.
func (n *node) forget(role int32) {
	last := len(n.inside) - 1
	n.swap(n.place(role, last+1), last)
	n.inside, n.masks = n.inside[:last], n.masks[:len(n.masks)-n.words()]
}

// choose makes the roles its parts.
func (n *node) choose(roles []int32) {
	for i, role := range roles {
		if n.inside[i].role != role {
			n.swap(i, i+slices.IndexFunc(n.inside[i:], func(e entry) bool { return e.role == role }))
		}
	}
	n.parts = int32(len(roles))
	n.version++
}

// rest returns, in the memory of m, the needed columns that no part but the
// given role covers.
func (n *node) rest(m mask, without int32) mask {
	m = append(m[:0], n.header(needed)...)
	for i, e := range n.inside[:n.parts] {
		if e.role != without {
			m.subtract(n.mask(i))
		}
	}
	return m
}

// A projector finds a set of columns in one node after another.
type projector struct {
	set []int32
	in  []uint8 // column → 1 if it is in set
}

func (p *projector) aim(set []int32) {
	for _, c := range p.set {
		p.in[c] = 0
	}
	p.set = append(p.set[:0], set...)
	for _, c := range set {
		p.in[c] = 1
	}
}

// onto returns, in the memory of m, the members of host that are in the set.
func (p *projector) onto(m mask, host []int32) mask {
	if len(host) > 16*len(p.set) {
		m = m.blank((len(host) + 63) >> 6)
		for _, c := range p.set {
			if i, found := slices.BinarySearch(host, c); found {
				m.set(i)
			}
		}
		return m
	}
	m = m[:0]
	for in := p.in; len(host) > 0; {
		chunk := host[:min(64, len(host))]
		var word uint64
		for i := len(chunk) - 1; i >= 0; i-- {
			word = word<<1 | uint64(in[chunk[i]])
		}
		m, host = append(m, word), host[len(chunk):]
	}
	return m
}
