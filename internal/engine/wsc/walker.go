package wsc

import (
	"slices"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A walker works out what listed roles carry. For a large role, which has no set, it
// follows the juniors. Once the context has ended its answers are quick and wrong.
type walker struct {
	*model
	roles            []listedRole
	cancel           *poll.Poll
	columns, visited *sets.Marks
	list             []int32
}

func (m *model) newWalker(run *search.Run, roles []listedRole) *walker {
	return &walker{
		model:   m,
		roles:   roles,
		cancel:  poll.New(run.Context()),
		columns: sets.NewMarks(len(m.extra)),
		visited: sets.NewMarks(len(roles)),
	}
}

// expand returns some columns and roles that together carry what a role does.
func (w *walker) expand(r int32) (columns, juniors []int32) {
	role := &w.roles[r]
	if w.isLarge(role.identity) {
		return w.ownNow(role.origin), role.juniors
	}
	return role.set, nil
}

// visit calls do with columns that together are what the roles carry.
func (w *walker) visit(roles []int32, do func(columns []int32)) {
	for _, r := range roles {
		if !w.visited.Add(r) {
			continue
		}
		columns, juniors := w.expand(r)
		if w.cancel.Stop(len(columns)) {
			return
		}
		do(columns)
		w.visit(juniors, do)
	}
}

// uncovered returns the columns of set that are neither given nor in a part. They last
// until the walker's next call.
func (w *walker) uncovered(set, given, parts []int32) []int32 {
	w.list = w.list[:0]
	if w.cancel.Stop(len(set)) {
		return w.list
	}
	w.columns.Clear()
	w.columns.AddAll(given)
	w.visited.Clear()
	w.visit(parts, w.columns.AddAll)
	for _, c := range set {
		if !w.columns.Has(c) {
			w.list = append(w.list, c)
		}
	}
	return w.list
}

// own returns the columns that a role needs of its own. They last until the walker's
// next call.
func (w *walker) own(r int32) []int32 {
	role := &w.roles[r]
	if w.isLarge(role.identity) {
		return w.ownNow(role.origin)
	}
	return w.uncovered(role.set, nil, role.juniors)
}

func (w *walker) costOfRole(r int32) float64 {
	role := &w.roles[r]
	if role.kept != none {
		return 0
	}
	var of rates
	w.setRoleRates(&of, role.origin)
	sum := of.base + of.permission*w.rebated(&of, w.own(r), w.ownNow(role.origin))
	for _, junior := range role.juniors {
		sum += of.ofPart(entry{isCurrent: w.inheritsNow(role.origin, w.roles[junior].origin)})
	}
	return sum
}

// mayBeCarried reports whether the limits allow the columns of a role whose juniors
// they allow.
func (w *walker) mayBeCarried(r int32) bool {
	columns, juniors := w.expand(r)
	if len(juniors) > 0 && (len(w.Conflicts) > 0 || w.MaxPermissionsPerRole != limits.None) {
		w.list = w.list[:0]
		w.visited.Clear()
		w.visit([]int32{r}, func(columns []int32) { w.list = append(w.list, columns...) })
		columns = sets.Of(w.list)
	}
	return w.mayCarry(columns)
}

// keepValidMembers leaves in each allowed role the rows that hold all of it, while
// they may have more roles.
func (w *walker) keepValidMembers(isAllowed []bool) {
	isHeld := make([]bool, len(w.roles)) // by the row, for the visited roles
	var lacks func(r int32) bool
	lacks = func(r int32) bool {
		if w.visited.Add(r) {
			columns, juniors := w.expand(r)
			isHeld[r] = !w.cancel.Stop(len(columns)) && w.columns.HasAll(columns) &&
				!slices.ContainsFunc(juniors, lacks)
		}
		return !isHeld[r]
	}
	var r rates
	for row, assigned := range w.takeMembers(w.roles) {
		w.visited.Clear()
		w.columns.Clear()
		w.columns.AddAll(w.rows[row])
		w.setRowRates(&r, int32(row))
		room := r.maxParts
		for _, place := range assigned {
			role := &w.roles[place]
			if room > 0 && isAllowed[place] && !w.isClosed(role.identity) && !lacks(place) {
				role.rows = append(role.rows, int32(row))
				room--
			}
		}
	}
}

// inUse returns the allowed roles, without those that have no senior and either too
// few members, or none and a cost. It overwrites isAllowed.
func (w *walker) inUse(isAllowed []bool) []listedRole {
	seniors := make([]int, len(w.roles))
	for r, role := range w.roles {
		for _, junior := range role.juniors {
			if isAllowed[r] {
				seniors[junior]++
			}
		}
	}
	var review func(r int32)
	review = func(r int32) {
		role := &w.roles[r]
		if !isAllowed[r] || seniors[r] > 0 || role.kept != none {
			return
		}
		members := 0
		for _, row := range role.rows {
			members += int(w.weights[row])
		}
		if members >= w.minMembers || w.MinUsersPerRole == 0 && w.costOfRole(r) <= 0 {
			return
		}
		isAllowed[r] = false
		for _, junior := range role.juniors {
			seniors[junior]--
			review(junior)
		}
	}
	for r := range w.roles {
		review(int32(r))
	}
	return only(w.roles, isAllowed)
}

// only returns the chosen roles, which inherit only from each other.
func only(roles []listedRole, isChosen []bool) []listedRole {
	var chosen []listedRole
	places := make([]int32, len(roles))
	for r, role := range roles {
		if isChosen[r] {
			places[r] = int32(len(chosen))
			chosen = append(chosen, role)
		}
	}
	for i := range chosen {
		chosen[i].juniors = sets.Map(chosen[i].juniors, places)
	}
	return chosen
}
