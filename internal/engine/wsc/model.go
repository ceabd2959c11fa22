package wsc

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// tiny is the difference under which two costs are equal. Prices are scaled so
// that the least ordinary one is 1.
const tiny = 1e-9

// joinerNudge makes a direct grant a little dearer beside current roles, so that a
// joiner gets a role of one permission rather than that permission.
const joinerNudge = 1e-6

// A model is what stays fixed during a search.
type model struct {
	*limits.Bounds
	minMembers int   // MinUsersPerRole, but at least 1
	topLevel   int32 // MaxDepth, but 0 for no limit; see identity.level
	keep       []current.Role

	cost.Prices
	noDirect     bool // Direct stands for infinity
	frozen       bool // Change stands for infinity
	privateRoles bool // see rates.privateRole

	current *current.Roles // or nil; at a Change of 0 the search does not start from them

	matrix  *reduced.Matrix // nil in a model that is derived from another
	rows    [][]int32       // row → the columns that a role may carry
	weights []int32         // row → its users
	extra   []int32         // column → its permissions, less one
	given   [][]int32       // as in Problem
	taken   []int32         // as in Problem
	columnIndex
}

func newModel(run *search.Run, p Problem) (*model, error) {
	m := &model{
		Bounds:     limits.On(p.Matrix, p.Limits),
		minMembers: max(1, p.Limits.MinUsersPerRole),
		topLevel:   int32(min(p.Limits.MaxDepth, math.MaxInt32)),
		noDirect:   isForbidden(p.Prices.Direct),
		matrix:     p.Matrix,
		given:      p.Given,
		taken:      p.Taken,
	}
	// A current or a kept role may have to keep its juniors, at any finite price.
	isFresh := p.Current == nil && len(p.Limits.Keep) == 0
	if isForbidden(p.Prices.Hierarchy) || isFresh && p.Prices.RulesOutHierarchy(len(p.Matrix.PermissionNames)) {
		m.topLevel = 1
	}
	var err error
	if m.current, err = p.placeCurrent(run); err != nil {
		return nil, err
	}
	if m.keep, err = p.placeKept(); err != nil {
		return nil, err
	}
	m.setPrices(p)

	m.extra = make([]int32, len(p.Matrix.Columns))
	for c, permissions := range p.Matrix.Permissions {
		m.extra[c] = int32(len(permissions) - 1)
	}
	m.rows = make([][]int32, len(p.Matrix.Rows))
	m.weights = make([]int32, len(p.Matrix.Rows))
	for row, set := range p.Matrix.Rows {
		m.rows[row] = m.Permitted(set)
		m.weights[row] = int32(len(p.Matrix.Users[row]))
	}
	columns := p.Matrix.Columns
	if len(m.Barred) > 0 {
		columns = sets.Invert(m.rows, len(columns))
	}
	m.columnIndex = newColumnIndex(columns, len(m.rows))
	return m, nil
}

// withSameRules returns a model of the same columns, prices and limits, without rows and
// without kept or current roles.
func (m *model) withSameRules() *model {
	return &model{
		Bounds:       m.Bounds,
		minMembers:   m.minMembers,
		topLevel:     m.topLevel,
		Prices:       m.Prices,
		noDirect:     m.noDirect,
		frozen:       m.frozen,
		privateRoles: m.privateRoles,
		extra:        m.extra,
	}
}

func (m *model) setPrices(p Problem) {
	grants := 0
	for row, set := range p.Matrix.Rows {
		grants += len(p.Matrix.Users[row]) * p.Matrix.Width(set)
	}
	weights := p.Prices
	weights.Condition = 0 // this search makes no rules
	if m.current == nil || p.Change == 0 {
		m.Prices = cost.Scale(weights, 0, grants)
	} else {
		m.Prices = cost.Scale(weights, p.Change, grants)
		m.Direct += joinerNudge
		m.frozen = isForbidden(p.Change)
	}
	m.privateRoles = m.allowsAnyRole() && (m.noDirect || !m.frozen) && p.forbiddenWeight() == ""
}

// remines reports whether the search starts from the current roles.
func (m *model) remines() bool { return m.current != nil && m.Change > 0 }

// allowsAnyRole reports whether a row can always have one more role, of any of
// its columns.
func (m *model) allowsAnyRole() bool {
	tightest := min(m.MaxRolesPerUser, m.MaxPermissionsPerRole, m.MaxRoles)
	return m.minMembers == 1 && tightest == limits.None && len(m.Conflicts) == 0
}

// isPlain reports whether every exact cover is a solution, and nothing ties the search
// to the current roles.
func (m *model) isPlain() bool {
	return m.allowsAnyRole() && len(m.Barred) == 0 && m.given == nil && !m.remines()
}

// needsRepair reports whether the search can end with forbidden direct grants.
func (m *model) needsRepair() bool { return m.noDirect && !m.privateRoles }

// width returns the number of permissions in a set of columns.
func (m *model) width(set []int32) int {
	n := len(set)
	for _, c := range set {
		n += int(m.extra[c])
	}
	return n
}

// trim removes random columns from set, in place, until a role may carry it.
func (m *model) trim(set []int32, rng *rand.Rand) []int32 {
	if m.MaxPermissionsPerRole != limits.None && m.width(set) > m.MaxPermissionsPerRole {
		rng.Shuffle(len(set), func(i, j int) { set[i], set[j] = set[j], set[i] })
		room := m.MaxPermissionsPerRole
		fitting := set[:0]
		for _, c := range set {
			if width := 1 + int(m.extra[c]); width <= room {
				room -= width
				fitting = append(fitting, c)
			}
		}
		set = sets.Of(fitting)
	}
	for i := 0; i < len(set) && len(m.Conflicts) > 0; i++ {
		for _, conflict := range m.Conflicts[set[i]] {
			if conflict[0] == set[i] && sets.Subset(conflict, set[i:]) {
				at, _ := slices.BinarySearch(set, conflict[rng.IntN(len(conflict))])
				set = slices.Delete(set, at, at+1)
				i-- // the column now at i may start another conflict
				break
			}
		}
	}
	return set
}

// mayCarry reports whether the limits allow a role of the set.
func (m *model) mayCarry(set []int32) bool {
	if len(m.Barred)+len(m.Conflicts) > 0 && slices.ContainsFunc(set, func(c int32) bool { return m.Forbids(set, c) }) {
		return false
	}
	return m.MaxPermissionsPerRole == limits.None || m.width(set) <= m.MaxPermissionsPerRole
}

// givenTo returns the columns that a row gets from elsewhere.
func (m *model) givenTo(row int32) []int32 {
	if m.given == nil {
		return nil
	}
	return m.given[row]
}

// assignedNow reports whether a row has a current role, which may be none.
func (m *model) assignedNow(row, origin int32) bool {
	return origin != none && sets.Has(m.current.Assigned[row], origin)
}

// directNow returns the columns that a row is granted directly in the current roles.
func (m *model) directNow(row int32) []int32 {
	if m.current == nil {
		return nil
	}
	return m.current.Direct[row]
}

// inheritsNow reports whether one current role inherits another. Either may be none.
func (m *model) inheritsNow(senior, junior int32) bool {
	return senior != none && junior != none && sets.Has(m.current.Roles[senior].Juniors, junior)
}

// ownNow returns the own columns of a current role, which may be none.
func (m *model) ownNow(origin int32) []int32 {
	if origin == none {
		return nil
	}
	return m.current.Roles[origin].Own
}

// isClosed reports whether a role carries a permission that nobody holds, and so can
// have no member.
func (m *model) isClosed(who identity) bool {
	if who.kept != none {
		return m.keep[who.kept].Closed
	}
	return who.origin != none && m.current.Roles[who.origin].Closed
}

// isLarge reports whether a role is a current one that is too large to have a set.
func (m *model) isLarge(who identity) bool {
	return who.kept == none && who.origin != none && m.current.Roles[who.origin].Large
}

// newIdentity returns the identity of a role that is neither current nor kept.
func (m *model) newIdentity(level int32) identity {
	return identity{level: min(level, m.topLevel), origin: none, kept: none}
}

// mayInherit reports whether the search may make one role a part of another.
func (m *model) mayInherit(senior, junior identity) bool {
	return senior.kept == none && (m.topLevel == 0 || junior.level < senior.level)
}
