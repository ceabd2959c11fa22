package rolegraph

import (
	"context"
	"hash/maphash"
	"iter"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A Closure has, for each role, the set of the elements that it or any role behind its
// links owns: the permissions that it carries, or the users that it authorizes.
//
// Written out, the sets of a chain of n roles have n²/2 members. A Closure keeps of
// each set only what it adds to that of one other role, its parent. If c inherits b, b
// inherits a, and each owns one permission, it holds three permissions and not six. No
// element is added twice on the way from a role to its root.
//
// It is read-only.
type Closure struct {
	*forest
	added   [][]int32 // role → what its parent's set lacks, ascending
	size    []int
	next    []int32   // role → its nearest ancestor that adds anything
	addedAt [][]int32 // element → the places in order of the roles that add it
	holders []int     // element → the number of sets that have it
}

// Close returns the Closure of links that form no cycle, over the elements 0..n-1. The
// only error is the context's.
func Close(ctx context.Context, links, own [][]int32, n int) (*Closure, error) {
	c := &Closure{
		forest:  newForest(links, own),
		added:   make([][]int32, len(links)),
		size:    make([]int, len(links)),
		next:    slices.Repeat([]int32{NoRole}, len(links)),
		holders: make([]int, n),
	}
	present := sets.NewMarks(n)
	var added []int32
	enter := func(reached []int32) (steps int) {
		added = added[:0]
		for _, r := range reached {
			steps += len(own[r])
			for _, x := range own[r] {
				if present.Add(x) {
					added = append(added, x)
				}
			}
		}
		c.record(reached[0], slices.Clone(sets.Of(added)))
		return steps
	}
	leave := func(role int32) {
		for _, x := range c.added[role] {
			present.Remove(x)
		}
	}
	if err := c.tour(ctx, enter, leave); err != nil {
		return nil, err
	}
	inOrder := make([][]int32, len(links))
	for place, r := range c.order {
		inOrder[place] = c.added[r]
	}
	c.addedAt = sets.Invert(inOrder, n)
	return c, nil
}

func (c *Closure) record(role int32, added []int32) {
	c.added[role] = added
	c.size[role] = len(added)
	for _, x := range added {
		c.holders[x] += int(c.end[role] - c.first[role])
	}
	parent := c.parent[role]
	if parent == NoRole {
		return
	}
	c.size[role] += c.size[parent]
	c.next[role] = parent
	if len(c.added[parent]) == 0 {
		c.next[role] = c.next[parent]
	}
}

// Carrying returns the permissions that each role carries. The only error is the
// context's.
func (g *Graph) Carrying(ctx context.Context) (*Closure, error) {
	own := g.lists(func(r *Role) []int32 { return r.Own })
	return Close(ctx, g.lists(juniorsOf), own, len(g.PermissionNames))
}

// Membership returns the users who are members of each role, directly or through a
// senior role. The only error is the context's.
func (g *Graph) Membership(ctx context.Context) (*Closure, error) {
	return Close(ctx, sets.Invert(g.lists(juniorsOf), len(g.Roles)), g.lists(membersOf), len(g.UserNames))
}

// Inheriting returns the roles that each role inherits, itself included. The only error
// is the context's.
func (g *Graph) Inheriting(ctx context.Context) (*Closure, error) {
	selves := make([][]int32, len(g.Roles))
	for r := range selves {
		selves[r] = []int32{int32(r)}
	}
	return Close(ctx, g.lists(juniorsOf), selves, len(g.Roles))
}

func membersOf(r *Role) []int32 { return r.Members }
func juniorsOf(r *Role) []int32 { return r.Juniors }

func (g *Graph) lists(of func(*Role) []int32) [][]int32 {
	lists := make([][]int32, len(g.Roles))
	for r := range lists {
		lists[r] = of(&g.Roles[r])
	}
	return lists
}

// Order lists the roles, each followed by those of which it is an ancestor.
func (c *Closure) Order() []int32 { return c.order }

// Parent returns a role that r links to, whose set lacks only Added(r), or NoRole.
func (c *Closure) Parent(r int32) int32 { return c.parent[r] }

// Added returns the elements that r has and its parent has not.
func (c *Closure) Added(r int32) []int32 { return c.added[r] }

// Size returns the number of elements that r has.
func (c *Closure) Size(r int32) int { return c.size[r] }

// Has reports whether r has x, which may be negative.
func (c *Closure) Has(r, x int32) bool {
	if x < 0 {
		return false
	}
	before, _ := slices.BinarySearch(c.addedAt[x], c.first[r]+1)
	return before > 0 && c.first[r] < c.end[c.order[c.addedAt[x][before-1]]]
}

// Set returns the elements of r in ascending order, in memory of its own.
func (c *Closure) Set(r int32) []int32 {
	if c.size[r] == 0 {
		return nil
	}
	set := make([]int32, c.size[r])
	// Names often run along a chain, so the root's elements go first to spare the sort.
	for rest := set; r != NoRole; r = c.next[r] {
		from := len(rest) - len(c.added[r])
		copy(rest[from:], c.added[r])
		rest = rest[:from]
	}
	return sets.Of(set)
}

// Common counts the members of an ascending set that r has. It goes through the
// smaller of the two.
func (c *Closure) Common(r int32, set []int32) int {
	n := 0
	if len(set) < c.size[r] {
		for _, x := range set {
			if c.Has(r, x) {
				n++
			}
		}
		return n
	}
	for ; r != NoRole; r = c.next[r] {
		for _, x := range c.added[r] {
			if sets.Has(set, x) {
				n++
			}
		}
	}
	return n
}

// Holders yields the roles that have x, in no useful order.
func (c *Closure) Holders(x int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for _, place := range c.addedAt[x] {
			for _, r := range c.order[place:c.end[c.order[place]]] {
				if !yield(r) {
					return
				}
			}
		}
	}
}

// HolderCount returns the number of roles that have x.
func (c *Closure) HolderCount(x int32) int { return c.holders[x] }

// Sums returns, for each role, the sum of the weights of its elements.
func Sums[T int | uint64](c *Closure, weight func(x int32) T) []T {
	sums := make([]T, len(c.order))
	for _, r := range c.order {
		if c.parent[r] != NoRole {
			sums[r] = sums[c.parent[r]]
		}
		for _, x := range c.added[r] {
			sums[r] += weight(x)
		}
	}
	return sums
}

// Fingerprints returns a number for each role that is the same for the same names of
// elements, in any Closure. It finds equal sets without writing them out, which a chain
// would square. Under a random seed, two different sets share one with a chance of 2⁻⁶⁴.
func (c *Closure) Fingerprints(seed maphash.Seed, names []string) []uint64 {
	return Sums(c, func(x int32) uint64 { return maphash.String(seed, names[x]) })
}

// all writes out every set.
func (c *Closure) all() [][]int32 {
	all := make([][]int32, len(c.order))
	for _, r := range c.order {
		var inherited []int32
		if c.parent[r] != NoRole {
			inherited = all[c.parent[r]]
		}
		if c.size[r] > 0 {
			all[r] = sets.Union(make([]int32, 0, c.size[r]), inherited, c.added[r])
		}
	}
	return all
}

// Carried returns, for each role, its own and its inherited permissions. On a deep
// hierarchy that is much memory: see [Graph.Carrying].
func (g *Graph) Carried() [][]int32 {
	c, _ := g.Carrying(context.Background()) // which never ends
	return c.all()
}

// Authorized returns, for each role, the users who are its members directly or through
// a senior role. On a deep hierarchy that is much memory: see [Graph.Membership].
func (g *Graph) Authorized() [][]int32 {
	c, _ := g.Membership(context.Background()) // which never ends
	return c.all()
}
