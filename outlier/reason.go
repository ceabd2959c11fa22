package outlier

import (
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
)

// A count says how many of some users, the one in question included, do a thing.
type count struct{ some, all int32 }

// sentence gives the likes of "1 of 41 users with ... holds ...".
func (c count) sentence(who, what string) string {
	verb := " hold "
	if c.some == 1 {
		verb = " holds "
	}
	return c.String() + " " + who + verb + what
}

// holding says how many of some users hold the permission in question, and where the
// user in question stands.
func (c count) holding(who string, held bool) string {
	counted := c.sentence(who, "this permission")
	switch {
	case !held:
		return counted + ", but this user does not"
	case c.some == 1:
		return counted + ", and that one is this user"
	}
	return counted + ", this user among them"
}

func (c count) String() string {
	return phrase.Number(int(c.some)) + " of " + phrase.Number(int(c.all))
}

// against returns the odds that the others differ from a user who is, or is not,
// among those who do.
func (c count) against(does bool) float64 {
	if does {
		return odds(c.all-c.some, c.some-1)
	}
	return odds(c.some, c.all-c.some-1)
}

// reason gives the most telling count behind a verdict on the present row. Like
// users are the easiest to check, so they are preferred.
func (s *scorer) reason(row int32, v verdict) string {
	near, nearest := s.likeUsers(row, v)
	other, together := s.likePermission(v)
	const convincing = 4 // odds at which like users need no stronger rival
	byNear := near.against(v.held)
	byPermission := together.against(false)
	byNearest := nearest.against(v.held) / 2 // they may not be very near
	switch {
	case near.all > 1 && byNear >= min(max(byPermission, byNearest), convincing):
		return near.holding("users with nearly the same access", v.held)
	case other != "" && byPermission >= byNearest && v.held:
		return together.sentence("holders of this permission also", other+", which this user lacks")
	case other != "" && byPermission >= byNearest:
		return together.sentence("holders of "+other+" also", "this permission") +
			", but this user holds " + other + " without it"
	case nearest.all > 1:
		return nearest.holding("users with the most similar access", v.held)
	}
	return count{s.permissions.width[v.column], int32(len(s.users.RowOf))}.holding("users", v.held)
}

// likeUsers counts the holders among the peers who, this permission aside, share
// three quarters of what either holds, and among the nearest ten or so.
func (s *scorer) likeUsers(row int32, v verdict) (near, nearest count) {
	const enough = 10 // nearest users, whom a reviewer can still go through
	n := s.users
	has := bit(v.held)
	near = count{has * int32(n.RowWeight(row)), int32(n.RowWeight(row))}
	nearest = near
	for _, p := range s.peersOf(row) {
		peerHas := bit(sets.Has(n.Rows[p.row], v.column))
		members := int32(n.RowWeight(p.row))
		common := p.common - has&peerHas
		either := n.width[row] + n.width[p.row] - p.common - (has | peerHas)
		if 4*common >= 3*either {
			near = count{near.some + peerHas*members, near.all + members}
		}
		if nearest.all <= enough {
			nearest = count{nearest.some + peerHas*members, nearest.all + members}
		}
	}
	return near, nearest
}

// likePermission names the permission that best implies a missing one, or that a
// held one best implies and the row lacks, and counts how often that comes true.
func (s *scorer) likePermission(v verdict) (name string, best count) {
	n := s.permissions
	other := int32(-1)
	for _, p := range s.columnPeers[v.column] {
		c := count{p.common, n.width[p.row]}
		if v.held {
			c.all = n.width[v.column]
		}
		if s.held.Has(p.row) != v.held && (other < 0 || c.against(false) > best.against(false)) {
			other = p.row
			best = c
		}
	}
	if other < 0 {
		return "", count{0, 1}
	}
	return phrase.Name(s.users.PermissionNames[s.users.Permissions[other][0]]), best
}
