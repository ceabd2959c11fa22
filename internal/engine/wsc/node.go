package wsc

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A mask is a subset of one node's columns: bit i stands for its i-th column.
// Masks are a few words long however wide the matrix is.
type mask = sets.Bits

// A node is a row or a role: a set of columns that is covered by some of the
// roles inside it, its parts. The uncovered columns it holds by itself, as direct
// grants or as its own permissions.
type node struct {
	set     []int32
	inside  []entry // the roles that it may use; the first few are its parts
	masks   mask    // the headers, then one mask for each entry
	parts   int32
	version uint32 // rises whenever its parts change
	cost    float64
}

// An entry is a role inside a node.
type entry struct {
	role      int32
	isCurrent bool // the current roles have this assignment or inheritance
}

// The masks with which every node starts.
const (
	neededColumns = iota // those that nothing else grants
	mergedColumns        // those that stand for several permissions
	currentOwn           // those that it holds by itself in the current roles
	headers
)

// initNode starts a node over its set, with no role inside. The given columns need
// no cover, and it holds the own ones by itself in the current roles.
func (m *model) initNode(n *node, given, own []int32) {
	n.inside = n.inside[:0]
	n.parts = 0
	n.masks = n.masks.Blank(headers * n.words())
	needed, merged, owned := n.header(neededColumns), n.header(mergedColumns), n.header(currentOwn)
	for i, c := range n.set {
		if len(given) == 0 || !sets.Has(given, c) {
			needed.Add(i)
		}
		if m.extra[c] > 0 {
			merged.Add(i)
		}
		if len(own) > 0 && sets.Has(own, c) {
			owned.Add(i)
		}
	}
}

func (n *node) words() int { return sets.Words(len(n.set)) }

func (n *node) header(which int) mask {
	words := n.words()
	return n.masks[which*words : (which+1)*words]
}

// mask returns the columns that the entry at a place covers.
func (n *node) mask(place int) mask { return n.header(headers + place) }

func (n *node) addEntry(e entry, covered mask) {
	n.inside = append(n.inside, e)
	n.masks = append(n.masks, covered...)
}

// removeEntry removes the entry of a role that is not a part.
func (n *node) removeEntry(role int32) {
	last := len(n.inside) - 1
	n.swap(n.place(role), last)
	n.inside = n.inside[:last]
	n.masks = n.masks[:len(n.masks)-n.words()]
}

// place returns where a role is among the entries, or -1.
func (n *node) place(role int32) int { return lastPlace(n.inside, role) }

func (n *node) uses(role int32) bool { return lastPlace(n.inside[:n.parts], role) >= 0 }

// lastPlace searches from the end, where the young roles are, which go most often.
func lastPlace(entries []entry, role int32) int {
	for i := len(entries) - 1; i >= 0; i-- {
		if entries[i].role == role {
			return i
		}
	}
	return -1
}

func (n *node) swap(i, j int) {
	n.inside[i], n.inside[j] = n.inside[j], n.inside[i]
	a, b := n.mask(i), n.mask(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

// setParts makes the roles, which it lists, its parts.
func (n *node) setParts(roles []int32) {
	for i, role := range roles {
		if n.inside[i].role != role {
			n.swap(i, i+slices.IndexFunc(n.inside[i:], func(e entry) bool { return e.role == role }))
		}
	}
	n.parts = int32(len(roles))
	n.version++
}

// uncovered returns, in the memory of dst, the needed columns that no part covers,
// not counting one role.
func (n *node) uncovered(dst mask, without int32) mask {
	dst = append(dst[:0], n.header(neededColumns)...)
	for i, e := range n.inside[:n.parts] {
		if e.role != without {
			dst.Subtract(n.mask(i))
		}
	}
	return dst
}

// A projector finds one set of columns in one node after another.
type projector struct {
	set []int32
	in  []uint8 // column → 1 if it is in set
}

// searchFrom is how many times wider than the set a node must be for a binary search
// of each column to beat a pass over the node.
const searchFrom = 16

// load makes set the one to find.
func (p *projector) load(set []int32) {
	for _, c := range p.set {
		p.in[c] = 0
	}
	p.set = append(p.set[:0], set...)
	for _, c := range set {
		p.in[c] = 1
	}
}

// onto returns, in the memory of dst, the members of outer that are in the set.
func (p *projector) onto(dst mask, outer []int32) mask {
	if len(outer) > searchFrom*len(p.set) {
		dst = dst.Blank(sets.Words(len(outer)))
		for _, c := range p.set {
			if i, found := slices.BinarySearch(outer, c); found {
				dst.Add(i)
			}
		}
		return dst
	}
	dst = dst[:0]
	for in := p.in; len(outer) > 0; {
		chunk := outer[:min(64, len(outer))]
		var word uint64
		for i := len(chunk) - 1; i >= 0; i-- {
			word = word<<1 | uint64(in[chunk[i]])
		}
		dst = append(dst, word)
		outer = outer[len(chunk):]
	}
	return dst
}
