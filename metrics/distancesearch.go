package metrics

import (
	"math"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// An axis is the users, or the permissions, of the roles of both Configs.
type axis struct {
	from, to *rolegraph.Closure
	place    []int32 // element of from → that of to, or -1
	finder   *rolegraph.Finder
	marks    *sets.Marks // over the elements of to

	// The role of from that is being placed.
	known []int32 // its elements, as to numbers them
	size  int
}

func newAxis(watch *poll.Poll, from, to *rolegraph.Closure, place []int32, elements int) *axis {
	return &axis{from: from, to: to, place: place, finder: to.Finder(watch), marks: sets.NewMarks(elements)}
}

// turnTo takes up a role, and returns the fewest roles of to that have one of its elements.
func (x *axis) turnTo(role int32) (rarest int) {
	x.known = sets.Map(x.from.Set(role), x.place)
	x.size = x.from.Size(role)
	rarest = math.MaxInt
	for _, element := range x.known {
		rarest = min(rarest, x.to.HolderCount(element))
	}
	return rarest
}

// sharedWith returns, for each role of from, the number of elements that a role of to has too.
func (x *axis) sharedWith(other int32) []int {
	x.marks.Clear()
	x.marks.AddAll(x.to.Set(other))
	return rolegraph.Sums(x.from, func(element int32) int {
		if x.place[element] >= 0 && x.marks.Has(x.place[element]) {
			return 1
		}
		return 0
	})
}

type distanceSearch struct {
	g                  *rolegraph.Graph
	watch              *poll.Poll
	permissions, users *axis
}

// newDistanceSearch returns a search whose results mean nothing once watch has stopped.
func newDistanceSearch(watch *poll.Poll, from, to *grantSets) *distanceSearch {
	permissions := sets.Places(to.g.PermissionNames, from.g.PermissionNames)
	users := sets.Places(to.g.UserNames, from.g.UserNames)
	return &distanceSearch{
		g:           to.g,
		watch:       watch,
		permissions: newAxis(watch, from.permissions, to.permissions, permissions, len(to.g.PermissionNames)),
		users:       newAxis(watch, from.users, to.users, users, len(to.g.UserNames)),
	}
}

// place finds the nearest role for some roles of from, in whichever of two ways costs less.
// A search writes out the sets of each such role, which is dear on a long chain. A sweep
// passes over all of from for each role of to, which is dear if those are many.
func (s *distanceSearch) place(roles []int32, distances []RoleDistance) {
	const searchSteps = 8 // for an element that is written out, where a sweep takes 1
	var written, pass float64
	for _, r := range roles {
		written += float64(s.permissions.from.Size(r) + s.users.from.Size(r))
	}
	for r := range int32(len(distances)) {
		pass += float64(1 + len(s.permissions.from.Added(r)) + len(s.users.from.Added(r)))
	}
	if pass*float64(len(s.g.Roles)) < searchSteps*written {
		s.sweep(roles, distances, int(pass))
		return
	}
	for _, r := range roles {
		if s.watch.Stop(0) {
			return
		}
		s.search(r, &distances[r])
	}
}

func (s *distanceSearch) sweep(roles []int32, distances []RoleDistance, stepsEach int) {
	for other, role := range s.g.Roles {
		size := grantCount(s.permissions.to, s.users.to, int32(other))
		if s.watch.Stop(stepsEach + s.permissions.to.Size(int32(other)) + s.users.to.Size(int32(other))) {
			return
		}
		permissions := s.permissions.sharedWith(int32(other))
		users := s.users.sharedWith(int32(other))
		for _, r := range roles {
			if both := float64(permissions[r]) * float64(users[r]); both > 0 {
				either := grantCount(s.permissions.from, s.users.from, r) + size - both
				distances[r].consider(role.Name, 1-both/either)
			}
		}
	}
}

func grantCount(permissions, users *rolegraph.Closure, role int32) float64 {
	return float64(permissions.Size(role)) * float64(users.Size(role))
}

// search finds candidates along the axis that tells the roles apart better, and counts
// what they share on the other one only where that could matter.
func (s *distanceSearch) search(role int32, nearest *RoleDistance) {
	first, second := s.permissions, s.users
	if s.users.turnTo(role) < s.permissions.turnTo(role) {
		first, second = second, first
	}
	if s.watch.Stop(first.size+second.size) || len(first.known) == 0 || len(second.known) == 0 {
		return
	}
	jaccard := func(other int32, sharedFirst, sharedSecond int) float64 {
		both := float64(sharedFirst) * float64(sharedSecond)
		theirs := grantCount(s.permissions.to, s.users.to, other)
		return both / (float64(first.size)*float64(second.size) + theirs - both)
	}
	tied, likeness := first.finder.Nearest(rolegraph.Query{
		Set:  first.known,
		Size: first.size,
		Bound: func(other int32, shared int) float64 {
			return jaccard(other, shared, min(len(second.known), second.to.Size(other)))
		},
		Exact: func(other int32, shared int) float64 {
			s.watch.Stop(min(len(second.known), second.to.Size(other)))
			return jaccard(other, shared, second.to.Common(other, second.known))
		},
	})
	for _, other := range tied {
		nearest.consider(s.g.Roles[other].Name, 1-likeness)
	}
}
