package maintain

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// This file has the ideas that make a new role of what the same people hold together.

func (s *suggester) offerNewRoles() {
	// Someone who holds nothing has left, or has yet to start, and is no ground for a role.
	isActive := func(u int32) bool { return len(s.held[u]) > 0 }
	mayBundle := func(r int32) bool { return s.mayReassign(r) && !s.describable[r] }
	s.offerTiles(newTiler(&s.assignments, isActive, mayBundle, s.stop), s.bundleRoles)
	s.offerTiles(newTiler(&s.grants, isActive, func(int32) bool { return true }, s.stop), s.bundleGrants)
}

func (s *suggester) offerTiles(t *tiler, bundle func(users, items []int32) *idea) {
	var seen sets.Index // items with the same users lead to the same tile
	for item, users := range t.columns {
		if len(users) < 2 || !t.mayUse(int32(item)) {
			continue
		}
		if _, isNew := seen.Adopt(users); isNew {
			s.finders = append(s.finders, func() *idea {
				if users, items := t.grow(int32(item)); tileSaving(len(users), len(items)) > 0 {
					return bundle(users, items)
				}
				return nil
			})
		}
	}
}

func (s *suggester) bundleGrants(users, permissions []int32) *idea {
	role := &newRole{own: permissions, members: users}
	i := &idea{role: noRole, users: users, ungrant: permissions, create: role}
	i.worth = float64(tileSaving(len(users), len(permissions)))
	i.reason = func() string {
		return fmt.Sprintf("Make a role %s for the %s who all hold the same %s directly: %s.",
			phrase.Name(role.name), phrase.Count(len(users), "user"), phrase.Count(len(permissions), "permission"),
			s.permissionsText(permissions))
	}
	return i
}

func (s *suggester) bundleRoles(users, roles []int32) *idea {
	// The new role need not name one that another of them inherits today. One that another
	// inherits only if a suggestion is accepted is left out.
	var inherited, uncertain []int32
	for _, r := range roles {
		above, ok := relatives(s.seniors, r)
		today, _ := relatives(s.directSeniors, r)
		s.stop.Stop(mostRelatives)
		switch {
		case sets.Common(today, roles) > 1:
			inherited = append(inherited, r)
		case !ok || sets.Common(above, roles) > 1:
			uncertain = append(uncertain, r)
		}
	}
	if len(uncertain) > 0 {
		return s.bundleRoles(users, sets.Minus(nil, roles, uncertain))
	}
	tops := sets.Minus(nil, roles, inherited)
	if len(tops) < 2 {
		return nil
	}
	role := &newRole{members: users}
	i := &idea{role: noRole, users: users, unassign: roles, create: role}
	for _, r := range tops {
		if len(s.Roles[r].Members) == len(users) && len(s.juniors[r]) == 0 && s.mayRemove(r) && !s.widened[r] {
			i.remove = append(i.remove, r)
			i.worth += float64(s.sizeOf(r))
			role.own = append(role.own, s.Roles[r].Own...)
		} else {
			role.juniors = append(role.juniors, r)
		}
	}
	// A role that has no other member is a twin of the new one. One alone is better kept, with its name.
	if len(i.remove) == 1 {
		*role = newRole{members: users, juniors: tops}
		i.remove = nil
		i.worth = 0
	}
	role.own = sets.Of(role.own)
	i.worth += float64(len(users)*(len(roles)-1) - 1 - len(role.own) - len(role.juniors))
	i.reason = func() string { return s.bundleReason(i, tops) }
	return i
}

func (s *suggester) bundleReason(i *idea, roles []int32) string {
	text := fmt.Sprintf("Make a role %s for the %s who are all in the same %s: %s. ",
		phrase.Name(i.create.name), phrase.Count(len(i.users), "user"), phrase.Count(len(roles), "role"),
		some(s.roleNames(roles)))
	switch {
	case len(i.remove) == 0:
		return text + "It inherits them."
	case len(i.create.juniors) == 0:
		return text + "It replaces them, since they have no other member."
	}
	return text + fmt.Sprintf("It replaces the %s that have no other member, and inherits the rest.",
		phrase.Number(len(i.remove)))
}

// tileSaving returns what a new role saves if it stands for each pair of its users and its items.
func tileSaving(users, items int) int { return users*items - users - items - 1 }

// A tiler finds tiles in a relation: items, and users who have them all.
type tiler struct {
	*relation
	mayCount func(user int32) bool
	mayUse   func(item int32) bool
	stop     *poll.Poll

	sizes   []int // item → its users at the start
	longRow int
	counts  []int32 // item → the users under consideration who have it; zero between calls
}

const (
	// A tile is chosen on an even sample of this many users, and then completed exactly. It
	// tells a share to within a few per cent.
	tileSample = 256

	// A row is long if it has this many times the mean length, and more than tileSample
	// items. Reading an administrator's row for each of its items would take quadratic time.
	longRowFactor = 16

	// A tile must take in one in this many of the users of one of its items. Fewer are people
	// who happen to be in two unrelated groups.
	leastTileShare = 4
)

func newTiler(r *relation, mayCount, mayUse func(int32) bool, stop *poll.Poll) *tiler {
	t := &tiler{relation: r, mayCount: mayCount, mayUse: mayUse, stop: stop, counts: make([]int32, len(r.columns))}
	pairs := 0
	for _, users := range r.columns {
		t.sizes = append(t.sizes, len(users))
		pairs += len(users)
	}
	t.longRow = max(tileSample, longRowFactor*pairs/max(1, len(r.rows)))
	return t
}

// grow returns the tile with a given item that saves most along a greedy path, or nothing.
func (t *tiler) grow(seed int32) (users, items []int32) {
	if !t.mayUse(seed) {
		return nil, nil
	}
	sample, scale := t.sample(t.columns[seed])
	if len(sample) < 2 {
		return nil, nil
	}
	items = t.bestOnPath(sample, scale)
	if len(items) < 2 {
		return nil, nil
	}
	users, steps := t.holders(items)
	t.stop.Stop(steps)
	return slices.DeleteFunc(users, func(u int32) bool { return !t.mayCount(u) }), items
}

// sample returns the users to choose a tile on, and how many each of them stands for.
func (t *tiler) sample(users []int32) (sample []int32, scale float64) {
	stride := 1 + len(users)/tileSample
	var long []int32
	for i := 0; i < len(users); i += stride {
		switch u := users[i]; {
		case !t.mayCount(u):
		case len(t.rows[u]) > t.longRow:
			long = append(long, u)
		default:
			sample = append(sample, u)
		}
	}
	if len(sample) == 0 {
		sample = long
	}
	return sample, float64(stride)
}

// bestOnPath narrows the users again and again to those who have the commonest item that
// not all have, and returns the items that all had at the best point.
func (t *tiler) bestOnPath(users []int32, scale float64) (best []int32) {
	var open, items []int32 // what some of the users have, and what all have
	for _, u := range users {
		t.stop.Stop(2 * len(t.rows[u]))
		for _, item := range t.rows[u] {
			if t.counts[item] == 0 && t.mayUse(item) {
				open = append(open, item)
			}
			t.counts[item]++
		}
	}
	bestSaving := 0
	for len(users) > 1 && !t.stop.Stop(len(open)+len(users)) {
		open = slices.DeleteFunc(open, func(item int32) bool {
			if int(t.counts[item]) == len(users) {
				items = append(items, item)
			}
			return t.counts[item] < 2 || int(t.counts[item]) == len(users)
		})
		n := int(scale * float64(len(users)))
		isTelling := slices.ContainsFunc(items, func(item int32) bool { return leastTileShare*n >= t.sizes[item] })
		if saving := tileSaving(n, len(items)); saving > bestSaving && isTelling {
			best = items
			bestSaving = saving
		}
		if len(open) == 0 {
			break
		}
		next := slices.MaxFunc(open, func(a, b int32) int { return int(t.counts[a] - t.counts[b]) })
		users = slices.DeleteFunc(users, func(u int32) bool {
			lacks := !sets.Has(t.rows[u], next)
			if lacks {
				t.uncount(u)
			}
			return lacks
		})
	}
	for _, u := range users {
		t.uncount(u)
	}
	return sets.Of(best)
}

func (t *tiler) uncount(u int32) {
	for _, item := range t.rows[u] {
		t.counts[item]--
	}
}
