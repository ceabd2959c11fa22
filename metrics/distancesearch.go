package metrics

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// An axis is the users, or the permissions, of the roles of both Configs.
type axis struct {
	from, to *rolegraph.Closure
	place    []int32 // element of from → that of to, or -1
	finder   *rolegraph.Finder
	overlap  *rolegraph.Overlap

	// The role of from that is being placed.
	known []int32 // its elements, as to numbers them
	size  int
}

func newAxis(watch *poll.Poll, from, to *rolegraph.Closure, place []int32) *axis {
	overlap := rolegraph.NewOverlap(from, to, place)
	return &axis{from: from, to: to, place: place, finder: to.Finder(watch), overlap: overlap}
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

type distanceSearch struct {
	g                  *rolegraph.Graph
	watch              *poll.Poll
	permissions, users *axis
	bySize             []int32 // the roles of to, by the number of their grants; sorted on first use
}

// newDistanceSearch returns a search whose results mean nothing once watch has stopped.
func newDistanceSearch(watch *poll.Poll, from, to *grantSets) *distanceSearch {
	permissions := sets.Places(to.g.PermissionNames, from.g.PermissionNames)
	users := sets.Places(to.g.UserNames, from.g.UserNames)
	return &distanceSearch{
		g:           to.g,
		watch:       watch,
		permissions: newAxis(watch, from.permissions, to.permissions, permissions),
		users:       newAxis(watch, from.users, to.users, users),
	}
}

// place finds the nearest role for each role of from that has a distance yet. A search
// writes out the role's sets, which is dear on a long chain. There a scan is tried first,
// for about as long as that would take.
func (s *distanceSearch) place(distances []RoleDistance) {
	// A scan pays if the sets are so many times what the role adds to its parents.
	const inheritedShare = 16
	for _, r := range s.permissions.from.Order() { // in which each role is near the last
		if distances[r].Distance == 0 {
			continue
		}
		if s.watch.Stop(1) {
			return
		}
		written := s.permissions.from.Size(r) + s.users.from.Size(r)
		added := len(s.permissions.from.Added(r)) + len(s.users.from.Added(r))
		if written <= inheritedShare*(1+added) || !s.scan(r, &distances[r], written) {
			s.search(r, &distances[r])
		}
	}
}

// scan tries the roles of to whose number of grants is nearest, until that number alone
// rules out the rest. It reports whether it has got so far within the given steps.
func (s *distanceSearch) scan(role int32, nearest *RoleDistance, steps int) bool {
	if !s.permissions.overlap.TurnTo(role, steps) || !s.users.overlap.TurnTo(role, steps) {
		return false
	}
	sizeOf := func(other int32) float64 { return grantCount(s.permissions.to, s.users.to, other) }
	if s.bySize == nil {
		s.bySize = slices.Clone(s.permissions.to.Order())
		slices.SortFunc(s.bySize, func(a, b int32) int { return cmp.Compare(sizeOf(a), sizeOf(b)) })
	}
	size := grantCount(s.permissions.from, s.users.from, role)
	leastDistance := func(place int) float64 {
		if place < 0 || place >= len(s.bySize) || size == 0 {
			return math.Inf(1)
		}
		theirs := sizeOf(s.bySize[place])
		return 1 - min(size, theirs)/max(size, theirs)
	}
	above, _ := slices.BinarySearchFunc(s.bySize, size, func(other int32, size float64) int {
		return cmp.Compare(sizeOf(other), size)
	})
	for below := above - 1; min(leastDistance(below), leastDistance(above)) <= nearest.Distance; steps-- {
		if steps == 0 || s.watch.Stop(1) {
			return false
		}
		var other int32
		if leastDistance(below) < leastDistance(above) {
			other = s.bySize[below]
			below--
		} else {
			other = s.bySize[above]
			above++
		}
		if both := float64(s.permissions.overlap.Shared(other)) * float64(s.users.overlap.Shared(other)); both > 0 {
			nearest.consider(s.g.Roles[other].Name, 1-both/(size+sizeOf(other)-both))
		}
	}
	return true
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
