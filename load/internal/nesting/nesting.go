// Package nesting expands groups that are members of other groups.
//
// If ann is in Buyers, Buyers in Purchasing and Purchasing in Buyers again, then
// ann is in both. A cycle needs no special care: each group is visited once.
package nesting

// An Expander finds what a member holds through its groups. It is for one
// goroutine.
type Expander struct {
	holds   func(group int32) []int32
	visited []int // by group: the last call that reached it
	calls   int
}

// NewExpander takes the number of things that can be held, and what each of
// them holds directly in turn: the groups that it is in, and its permissions.
// What is no group holds nothing.
func NewExpander(n int, holds func(group int32) []int32) *Expander {
	return &Expander{holds: holds, visited: make([]int, n)}
}

// Expand appends to dst all that is reached from direct, itself included, each
// once and the nearest first. It takes time in proportion to the memberships of
// what it reaches. The results for all members together can be quadratic in the
// input, so a caller counts them against its limit.
func (e *Expander) Expand(dst, direct []int32) []int32 {
	e.calls++
	next := len(dst)
	dst = e.appendNew(dst, direct)
	for ; next < len(dst); next++ {
		dst = e.appendNew(dst, e.holds(dst[next]))
	}
	return dst
}

func (e *Expander) appendNew(dst, groups []int32) []int32 {
	for _, g := range groups {
		if e.visited[g] != e.calls {
			e.visited[g] = e.calls
			dst = append(dst, g)
		}
	}
	return dst
}
