package wsc

import (
	"slices"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A node has a mask for each role inside it, so its memory grows as the square of its
// width, and every move of such a role visits it. An administrator who holds everything
// would be most of the state and of the work, and so would a very deep current hierarchy.
//
// Such rows and roles are set aside. The current roles that they use stay as they are,
// the other rows are searched without them, and they are then covered by what that search
// found and by a search of their own.

const (
	// No row is oversized unless it is wider than this, and so many times the median.
	leastOversized = 256
	timesMedian    = 32

	// Of those, the rows that are so many times wider than the next are. Where the widths
	// rise without such a gap, the wide rows have much to say about the roles.
	widthGap = 4

	// They stay as long as the row of an average cell is no wider than this. A state
	// then takes at most about 100 bytes for each cell.
	widestMean = 2048

	// A current role above so many levels is oversized, since it would list them all.
	deepest = 64
)

// widestSearched returns the width above which a row or a current role is oversized.
func (m *model) widestSearched() int {
	widths := make([]int, len(m.rows))
	for row, set := range m.rows {
		widths[row] = len(set)
	}
	slices.Sort(widths)
	safe := max(leastOversized, timesMedian*widths[len(widths)/2])
	var cells, squares float64
	for i, width := range widths {
		cells += float64(width)
		squares += float64(width) * float64(width)
		if width > safe && (width >= widthGap*widths[i-1] || squares > widestMean*cells) {
			return max(safe, widths[i-1])
		}
	}
	return max(safe, widths[len(widths)-1])
}

// A split says what the search leaves aside.
type split struct {
	*model
	base     []listedRole // the kept roles, and the valid current ones
	isPinned []bool       // by place in base: it stays as it is
	isAside  []bool       // by row
	aside    []int32      // the same rows
	widest   int
}

// split returns nil if nothing is oversized. base is as in a split.
func (m *model) split(base []listedRole) *split {
	sp := &split{model: m, base: base, widest: m.widestSearched(), isAside: make([]bool, len(m.rows))}
	for row, set := range m.rows {
		sp.isAside[row] = len(set) > sp.widest
	}
	for _, role := range base {
		if sp.isOversized(role.identity) {
			for _, row := range role.rows {
				sp.isAside[row] = true
			}
		}
	}
	for row, isAside := range sp.isAside {
		if isAside {
			sp.aside = append(sp.aside, int32(row))
		}
	}
	hasOversizedRole := m.remines() && slices.ContainsFunc(m.current.Roles, sp.isTooLarge)
	if len(sp.aside) == 0 && !hasOversizedRole {
		return nil
	}
	sp.isPinned = make([]bool, len(base))
	isAside := func(row int32) bool { return sp.isAside[row] }
	for r, role := range base {
		if sp.isOversized(role.identity) || slices.ContainsFunc(role.rows, isAside) {
			sp.pin(int32(r))
		}
	}
	return sp
}

func (sp *split) isTooLarge(role current.Role) bool {
	return role.Large || role.Depth > deepest || len(role.Carried) > sp.widest
}

func (sp *split) isOversized(who identity) bool {
	return who.kept == none && who.origin != none && sp.isTooLarge(sp.current.Roles[who.origin])
}

// currentOrNone lists the current roles, unless one is too large for a state.
func (sp *split) currentOrNone() []listedRole {
	if sp.current != nil && slices.ContainsFunc(sp.current.Roles, func(role current.Role) bool { return role.Large }) {
		return nil
	}
	return sp.listCurrent()
}

func (sp *split) pin(r int32) {
	if !sp.isPinned[r] {
		sp.isPinned[r] = true
		for _, junior := range sp.base[r].juniors {
			sp.pin(junior)
		}
	}
}

// solve returns the best solution that it finds, or nil if the run is over first.
func (sp *split) solve(run *search.Run, given []start) *solution {
	const timeOnOthers = 0.8 // of a time limit; the rows that are set aside are few
	inner, pinned := sp.withoutOversized()
	found := inner.withoutRoles(run)
	if inner.cells > 0 {
		found = inner.search(run.Share(timeOnOthers), sp.narrowed(given), inner.listCurrent())
	}
	roles := sp.rejoin(found.roles, pinned)
	isAllowed := slices.Repeat([]bool{true}, len(roles))
	roles = sp.newWalker(run, roles).inUse(isAllowed)
	if len(roles) > sp.MaxRoles || run.Err() != nil {
		return nil
	}
	// Several wide rows that are alike do best with roles of their own, and a single one
	// with the roles of the others.
	first := sp.complete(run.Share(0.5), roles, true)
	if first != nil && run.Over() && !sp.noDirect {
		return first
	}
	return cheapest(first, sp.complete(run, roles, false))
}

// narrowed returns the starts without their oversized roles.
func (sp *split) narrowed(starts []start) []start {
	all := make([]start, len(starts))
	for i, from := range starts {
		all[i] = func(run *search.Run) []listedRole {
			roles := from(run)
			fits := make([]bool, len(roles))
			for r, role := range roles {
				fits[r] = len(role.set) <= sp.widest
			}
			return only(roles, fits)
		}
	}
	return all
}

// withoutOversized returns the model in which the rows that are set aside hold nothing,
// and the pinned roles are kept. It also returns their places in base.
func (sp *split) withoutOversized() (inner *model, pinned []int32) {
	inner = new(model)
	*inner = *sp.model
	inner.matrix = nil
	inner.rows = slices.Clone(sp.rows)
	for _, row := range sp.aside {
		inner.rows[row] = nil
	}
	inner.columnIndex = newColumnIndex(sets.Invert(inner.rows, len(sp.extra)), len(sp.rows))
	if !sp.remines() {
		inner.current = nil
		return inner, nil
	}

	// Nobody can have an oversized role there, so what it carries does not matter.
	placed := *sp.current
	placed.Roles = slices.Clone(placed.Roles)
	for r := range placed.Roles {
		role := &placed.Roles[r]
		role.Rows = slices.DeleteFunc(slices.Clone(role.Rows), func(row int32) bool { return sp.isAside[row] })
		if sp.isTooLarge(*role) {
			*role = current.Role{Name: role.Name, Depth: 1, Closed: true, Large: true}
		}
	}
	inner.current = &placed
	inner.keep = slices.Clone(sp.keep)
	for r, role := range sp.base {
		if sp.isPinned[r] && role.kept == none {
			inner.keep = append(inner.keep, placed.Roles[role.origin])
			pinned = append(pinned, int32(r))
		}
	}
	return inner, pinned
}

// rejoin returns the roles of the inner model as those of the whole one. The pinned
// roles get back their definitions, and the rows that were set aside their roles.
func (sp *split) rejoin(found []listedRole, pinned []int32) []listedRole {
	roles := slices.Clone(found)
	places := make([]int32, len(sp.base)) // of the kept and the pinned roles, among those found
	for r := range sp.keep {
		places[r] = int32(r)
	}
	for i, r := range pinned {
		places[r] = int32(len(sp.keep) + i)
	}
	for r, was := range sp.base {
		if was.kept == none && !sp.isPinned[r] {
			continue
		}
		role := &roles[places[r]]
		role.identity = was.identity
		role.set = was.set
		role.juniors = sets.Map(was.juniors, places)
		role.rows = slices.Clone(role.rows)
		for _, row := range was.rows {
			if sp.isAside[row] {
				role.rows = append(role.rows, row)
			}
		}
	}
	// An oversized role that was not valid has been searched as an empty one.
	isReal := make([]bool, len(roles))
	for r, role := range roles {
		isReal[r] = r < len(sp.keep)+len(pinned) || !sp.isOversized(role.identity)
	}
	return only(roles, isReal)
}
