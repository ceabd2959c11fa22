package rolegraph

import (
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// NoRole is the parent of a role that links to none.
const NoRole = -1

// A forest picks, of the roles that each role links to, the one behind which lies most:
// its parent. A role reaches all that its parent does, so only the rest need be walked.
// That makes the work on a chain, or on any tree, linear.
type forest struct {
	links  [][]int32
	parent []int32
	order  []int32 // each role, followed by its descendants
	first  []int32 // role → its place in order
	end    []int32 // role → the place after its last descendant
}

// newForest takes links that form no cycle, and the elements that each role owns.
func newForest(links, own [][]int32) *forest {
	n := len(links)
	f := &forest{
		links:  links,
		parent: slices.Repeat([]int32{NoRole}, n),
		order:  make([]int32, n),
		first:  make([]int32, n),
		end:    make([]int32, n),
	}
	sorted, _ := linkedFirst(links)
	weight := make([]int, n) // roles and elements on its heaviest path
	for _, r := range sorted {
		for _, linked := range links[r] {
			if weight[linked] > weight[r] {
				weight[r] = weight[linked]
				f.parent[r] = linked
			}
		}
		weight[r] += 1 + len(own[r])
	}
	descendants := make([]int32, n)
	for _, r := range slices.Backward(sorted) {
		if parent := f.parent[r]; parent != NoRole {
			descendants[parent] += 1 + descendants[r]
		}
	}
	var nextRoot int32
	for _, r := range sorted {
		next := &nextRoot
		if parent := f.parent[r]; parent != NoRole {
			next = &f.end[parent] // it moves on with each child
		}
		f.first[r] = *next
		f.end[r] = *next + 1
		f.order[*next] = r
		*next += 1 + descendants[r]
	}
	return f
}

// linkedFirst orders the roles so that each comes after all that it links to. It leaves
// out those on or behind a cycle, which are the ones that still wait for some link.
func linkedFirst(links [][]int32) (order []int32, waiting []int) {
	waiting = make([]int, len(links))
	for r, linked := range links {
		waiting[r] = len(linked)
		if waiting[r] == 0 {
			order = append(order, int32(r))
		}
	}
	back := sets.Invert(links, len(links))
	for i := 0; i < len(order); i++ {
		for _, r := range back[order[i]] {
			waiting[r]--
			if waiting[r] == 0 {
				order = append(order, r)
			}
		}
	}
	return order, waiting
}

// tour visits the roles in order. It passes enter the role and, after it, the others
// that it reaches and its parent does not; enter returns the work that it did. leave is
// called for a role before the first that does not descend from it is entered.
func (f *forest) tour(ctx context.Context, enter func(reached []int32) int, leave func(role int32)) error {
	var (
		reached []int32 // by the roles on the path from a root
		starts  []int   // of each of those roles in reached
	)
	isReached := sets.NewMarks(len(f.links))
	watch := poll.New(ctx)
	for _, r := range f.order {
		for len(starts) > 0 && reached[starts[len(starts)-1]] != f.parent[r] {
			start := starts[len(starts)-1]
			leave(reached[start])
			for _, gone := range reached[start:] {
				isReached.Remove(gone)
			}
			reached = reached[:start]
			starts = starts[:len(starts)-1]
		}
		start := len(reached)
		starts = append(starts, start)
		reached = append(reached, r)
		isReached.Add(r)
		steps := 0
		for i := start; i < len(reached); i++ {
			steps += 1 + len(f.links[reached[i]])
			for _, linked := range f.links[reached[i]] {
				if isReached.Add(linked) {
					reached = append(reached, linked)
				}
			}
		}
		if watch.Stop(steps + enter(reached[start:])) {
			break
		}
	}
	return ctx.Err()
}

// Inheritances counts the edges of the transitive reduction: those from a role to a
// junior that no other of its juniors inherits. The only error is the context's.
func (g *Graph) Inheritances(ctx context.Context) (int, error) {
	f := newForest(g.lists(juniorsOf), make([][]int32, len(g.Roles)))
	needed := sets.NewMarks(len(g.Roles))
	count := 0
	err := f.tour(ctx, func(reached []int32) int {
		role := reached[0]
		needed.Clear()
		needed.AddAll(reached) // what the parent reaches is implied by it
		if f.parent[role] != NoRole {
			needed.Add(f.parent[role])
		}
		for _, r := range reached[1:] {
			for _, junior := range f.links[r] {
				needed.Remove(junior)
			}
		}
		for _, junior := range f.links[role] {
			if needed.Has(junior) {
				count++
			}
		}
		return len(reached)
	}, func(int32) {})
	return count, err
}
