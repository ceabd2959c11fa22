package rolegraph

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A Walker follows inheritance through a Graph. It holds scratch memory, so
// each goroutine needs its own.
type Walker struct {
	g           *Graph
	roles, seen *sets.Marks
	reached     []int32
	steps       int
}

// Walker returns a new Walker over g.
func (g *Graph) Walker() *Walker {
	return &Walker{g: g, roles: sets.NewMarks(len(g.Roles)), seen: sets.NewMarks(len(g.PermissionNames))}
}

// Reach returns the given roles and all that they inherit, nearest first. The
// result is valid until the Walker's next call.
func (w *Walker) Reach(roles ...int32) []int32 {
	w.roles.Clear()
	w.reached = w.reached[:0]
	w.visit(roles)
	for i := 0; i < len(w.reached); i++ {
		w.visit(w.g.Roles[w.reached[i]].Juniors)
	}
	return w.reached
}

// Steps returns the work that the Walker did since it was last asked, for a poll.
func (w *Walker) Steps() int {
	steps := w.steps
	w.steps = 0
	return steps
}

func (w *Walker) visit(roles []int32) {
	w.steps += 1 + len(roles)
	for _, r := range roles {
		if w.roles.Add(r) {
			w.reached = append(w.reached, r)
		}
	}
}

// Carried returns the permissions that the roles carry between them.
func (w *Walker) Carried(roles ...int32) []int32 {
	w.seen.Clear()
	return w.unseen(nil, roles)
}

// unseen adds to dst what the roles carry and w has not seen, and sorts it.
func (w *Walker) unseen(dst, roles []int32) []int32 {
	for _, r := range w.Reach(roles...) {
		w.steps += len(w.g.Roles[r].Own)
		for _, p := range w.g.Roles[r].Own {
			if w.seen.Add(p) {
				dst = append(dst, p)
			}
		}
	}
	slices.Sort(dst)
	return dst
}

// Held returns the permissions that the user ends up with, after denials and
// exceptions. It reuses the memory of buffer.
func (w *Walker) Held(buffer []int32, user int32) []int32 {
	u := &w.g.Users[user]
	w.seen.Clear()
	w.seen.AddAll(u.Withheld)
	w.seen.AddAll(u.Granted)
	w.steps += len(u.Withheld) + len(u.Granted)
	for _, r := range w.Reach(u.DeniedRoles...) {
		w.steps += len(w.g.Roles[r].Own)
		w.seen.AddAll(w.g.Roles[r].Own)
	}
	return w.unseen(append(buffer[:0], u.Granted...), u.Roles)
}

// NeededJuniors returns the juniors of the role that no other of its juniors
// inherits: its edges in the transitive reduction.
func (w *Walker) NeededJuniors(role int32) []int32 {
	juniors := w.g.Roles[role].Juniors
	if len(juniors) < 2 {
		return juniors
	}
	var below []int32
	for _, j := range juniors {
		below = append(below, w.g.Roles[j].Juniors...)
	}
	w.Reach(below...)
	return slices.DeleteFunc(slices.Clone(juniors), w.roles.Has)
}

// Depths returns, for each role, the number of roles on the longest chain that
// starts with it: 1 for a role that inherits nothing.
func (g *Graph) Depths() []int {
	depths := make([]int, len(g.Roles))
	for _, r := range g.Order {
		for _, j := range g.Roles[r].Juniors {
			depths[r] = max(depths[r], depths[j])
		}
		depths[r]++
	}
	return depths
}
