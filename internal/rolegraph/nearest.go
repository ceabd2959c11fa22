package rolegraph

import (
	"slices"

	"example.com/rolemine/internal/search/poll"
)

// A Likeness says how alike a role is to what is sought, from 0 to 1, given the number
// of elements that they share. It must not fall as that number grows, nor exceed the
// share of the sought elements that it stands for.
type Likeness func(role int32, shared int) float64

// A Query asks for the roles that are most like a set.
type Query struct {
	Set  []int32 // its elements that the Closure knows, ascending
	Size int     // with the unknown ones

	// Exact decides. It is asked only where Bound, which is cheap and never lower,
	// leaves the role a chance.
	Bound, Exact Likeness
}

// A Finder answers queries on a Closure, in one goroutine.
//
// An element that most roles have would make each query meet them all. So it counts the
// rare elements first, and stops once a role is more alike than the others could make one.
type Finder struct {
	c     *Closure
	watch *poll.Poll

	hits       []int   // place in order → the counted elements that its role adds; zero between queries
	hit        []int32 // the places at which hits is not zero
	shared     []int   // role → the counted elements that it has; valid for candidates
	candidates []int32 // the roles that have a counted element
	uncounted  []int32
}

// Finder returns a Finder whose answers mean nothing once watch has stopped.
func (c *Closure) Finder(watch *poll.Poll) *Finder {
	return &Finder{c: c, watch: watch, hits: make([]int, len(c.order)), shared: make([]int, len(c.order))}
}

// growth is the factor by which the holders of a counted element may grow from round to
// round. A smaller one takes more rounds; a larger one meets more roles than it must.
const growth = 8

// Nearest returns the roles of the greatest likeness above 0, ascending, and that
// likeness.
func (f *Finder) Nearest(q Query) (roles []int32, likeness float64) {
	defer f.reset()
	f.uncounted = append(f.uncounted[:0], q.Set...)
	for most := growth; len(f.uncounted) > 0 && !f.watch.Stop(len(f.uncounted)); most *= growth {
		if !f.count(most) {
			continue
		}
		f.gather()
		if len(f.candidates) > 0 {
			likeness = max(likeness, f.exact(q, f.leader(q)))
		}
		if likeness > float64(len(f.uncounted))/float64(q.Size) {
			break
		}
	}
	for _, r := range f.candidates {
		if f.bound(q, r) < likeness || f.watch.Stop(len(f.uncounted)) {
			continue
		}
		switch exact := f.exact(q, r); {
		case exact > likeness:
			likeness = exact
			roles = append(roles[:0], r)
		case exact == likeness && exact > 0:
			roles = append(roles, r)
		}
	}
	slices.Sort(roles)
	return roles, likeness
}

// count takes in the elements that at most so many roles have, and reports whether there
// were any.
func (f *Finder) count(most int) bool {
	before := len(f.uncounted)
	steps := 0
	f.uncounted = slices.DeleteFunc(f.uncounted, func(x int32) bool {
		if f.c.holders[x] > most {
			return false
		}
		steps += len(f.c.addedAt[x])
		for _, place := range f.c.addedAt[x] {
			if f.hits[place] == 0 {
				f.hit = append(f.hit, place)
			}
			f.hits[place]++
		}
		return true
	})
	return !f.watch.Stop(steps) && len(f.uncounted) < before
}

// gather passes the hits on to the descendants of their roles.
func (f *Finder) gather() {
	slices.Sort(f.hit)
	f.candidates = f.candidates[:0]
	var end int32
	for _, top := range f.hit {
		if top < end {
			continue
		}
		end = f.c.end[f.c.order[top]]
		for place := top; place < end; place++ {
			r := f.c.order[place]
			f.shared[r] = f.hits[place]
			if place > top {
				f.shared[r] += f.shared[f.c.parent[r]]
			}
			f.candidates = append(f.candidates, r)
		}
	}
	f.watch.Stop(len(f.candidates))
}

// leader returns the candidate with the highest bound.
func (f *Finder) leader(q Query) int32 {
	var leader int32
	highest := -1.0
	for _, r := range f.candidates {
		if bound := f.bound(q, r); bound > highest {
			leader = r
			highest = bound
		}
	}
	return leader
}

func (f *Finder) bound(q Query, r int32) float64 {
	return q.Bound(r, min(f.shared[r]+len(f.uncounted), f.c.size[r]))
}

func (f *Finder) exact(q Query, r int32) float64 {
	return q.Exact(r, f.shared[r]+f.c.Common(r, f.uncounted))
}

func (f *Finder) reset() {
	for _, place := range f.hit {
		f.hits[place] = 0
	}
	f.hit = f.hit[:0]
	f.candidates = f.candidates[:0]
}
