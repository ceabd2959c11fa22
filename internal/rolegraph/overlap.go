package rolegraph

import "slices"

// An Overlap counts the elements that one role of a Closure shares with any role of
// another, without writing out either set. To turn to a neighbouring role costs only what
// the two differ by, so a chain can be held against a chain in about linear time.
type Overlap struct {
	from, to *Closure
	place    []int32 // element of from → that of to, or -1
	at       int32   // a role of from that adds something, or NoRole

	// The roles that have an element lie in a few spans of their order. This Fenwick
	// tree has +1 where such a span of one of at's elements begins, and -1 where it ends.
	tree []int32
}

// NewOverlap returns an Overlap that is turned to no role yet. place numbers the elements
// of from as to does, with -1 for those that it lacks.
func NewOverlap(from, to *Closure, place []int32) *Overlap {
	return &Overlap{from: from, to: to, place: place, at: NoRole, tree: make([]int32, len(to.order)+1)}
}

// TurnTo takes up a role of from, and reports whether it could within so many steps. If
// not, it has moved part of the way.
func (o *Overlap) TurnTo(role int32, steps int) bool {
	f := o.from
	if len(f.added[role]) == 0 {
		role = f.next[role] // which has the same set
	}
	for o.at != NoRole && (role == NoRole || f.first[role] < f.first[o.at] || f.first[role] >= f.end[o.at]) {
		steps -= o.count(o.at, -1)
		o.at = f.next[o.at]
		if steps < 0 {
			return false
		}
	}
	var path []int32
	for r := role; r != o.at; r = f.next[r] {
		path = append(path, r)
	}
	for _, r := range slices.Backward(path) {
		if steps < 0 {
			return false
		}
		steps -= o.count(r, +1)
		o.at = r
	}
	return true
}

// count enters or withdraws what a role adds to its parent, and returns the steps.
func (o *Overlap) count(role, sign int32) (steps int) {
	for _, x := range o.from.added[role] {
		if o.place[x] < 0 {
			continue
		}
		for _, begin := range o.to.addedAt[o.place[x]] {
			o.add(begin, sign)
			o.add(o.to.end[o.to.order[begin]], -sign)
			steps++
		}
	}
	return 1 + len(o.from.added[role]) + steps
}

func (o *Overlap) add(place, n int32) {
	for i := int(place) + 1; i < len(o.tree); i += i & -i {
		o.tree[i] += n
	}
}

// Shared returns the number of elements that a role of to has in common with the role
// that o is turned to.
func (o *Overlap) Shared(other int32) int {
	var n int32
	for i := o.to.first[other] + 1; i > 0; i -= i & -i {
		n += o.tree[i]
	}
	return int(n)
}
