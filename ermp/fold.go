package ermp

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// The cost of trying a fold, in steps of about one memory access.
const (
	stepsPerFold       = 100 // the allocations
	stepsPerFoldedEdge = 3   // a pass each for the differences and their weights
	stepsPerRowCheck   = 10
)

// A folder rewrites pairs of exact roles so that they have fewer edges.
//
// Say that ten users have the role {a, b}, and nine of them also {c}. Folding the
// second into the first makes that {a, b, c}, and denies {c} to the tenth user: two
// new edges in place of nine.
//
// The roles stay exact, and each fold saves at least one edge. The folder replaces
// their lists, which ascend, and never changes one.
type folder struct {
	m      *reduced.Matrix
	roles  []draft.Role
	budget *search.Budget
	known  sets.Index // the columns that some role has had
	latest []int32    // for each of those, the last role that had them
}

// pass offers each role those that share a member or a column with it.
func (f *folder) pass() {
	members := make([][]int32, len(f.roles))
	columns := make([][]int32, len(f.roles))
	for r, role := range f.roles {
		members[r] = role.Rows
		columns[r] = role.Columns
		f.note(int32(r))
	}
	ofRow := sets.Invert(members, len(f.m.Rows))
	ofColumn := sets.Invert(columns, len(f.m.Columns))
	shared := make([]int, len(members)) // role → the edges that folding it might save
	var sources []int32
	count := func(lines []int32, rolesOf [][]int32, weight func(int32) int) {
		for _, line := range lines {
			f.budget.Spend(1 + 2*len(rolesOf[line]))
			for _, source := range rolesOf[line] {
				if shared[source] == 0 {
					sources = append(sources, source)
				}
				shared[source] += weight(line)
			}
		}
	}
	for target := 0; target < len(members) && !f.budget.Spent(); target++ {
		sources = sources[:0]
		count(members[target], ofRow, f.m.RowWeight)
		count(columns[target], ofColumn, f.m.ColumnWeight)
		slices.SortStableFunc(sources, func(a, b int32) int { return shared[b] - shared[a] })
		for _, source := range sources {
			if int(source) != target && shared[source] > 1 && !f.budget.Spent() {
				f.fold(int32(target), source)
			}
			shared[source] = 0
		}
	}
}

// note records the present columns of a role.
func (f *folder) note(role int32) {
	id, isNew := f.known.Adopt(f.roles[role].Columns)
	if isNew {
		f.latest = append(f.latest, role)
	} else {
		f.latest[id] = role
	}
}

// A denial takes some columns back from the rows that get them but hold none.
type denial struct {
	columns, rows []int32
	role          int32 // one that has just those columns, or -1
	cost          int
}

// deny plans to take columns back from those of the rows that lack them. It
// fails if one holds only a part, or if that costs more than limit.
func (f *folder) deny(columns, rows []int32, limit int) (d denial, ok bool) {
	d = denial{columns: columns, role: -1}
	var present draft.Role
	if id := f.known.Find(columns); id >= 0 && slices.Equal(f.roles[f.latest[id]].Columns, columns) {
		d.role = f.latest[id]
		present = f.roles[d.role]
	}
	for _, row := range rows {
		held := f.held(row, columns)
		switch {
		case held == len(columns) || sets.Has(present.Denied, row):
		case held > 0 || sets.Has(present.Rows, row) || d.cost > limit:
			return d, false
		default:
			d.rows = append(d.rows, row)
			d.cost += f.m.RowWeight(row)
		}
	}
	if len(d.rows) > 0 && d.role < 0 {
		d.cost += f.m.Width(columns)
	}
	return d, true
}

// held counts those of the columns that a row holds.
func (f *folder) held(row int32, columns []int32) int {
	f.budget.Spend(stepsPerRowCheck + len(columns) + len(f.m.Rows[row]))
	return sets.Common(columns, f.m.Rows[row])
}

func (f *folder) apply(d denial) {
	switch {
	case len(d.rows) == 0:
	case d.role < 0:
		f.roles = append(f.roles, draft.Role{Columns: d.columns, Denied: d.rows})
		f.note(int32(len(f.roles) - 1))
	default:
		f.roles[d.role].Denied = sets.Union(nil, f.roles[d.role].Denied, d.rows)
	}
}

// fold adds the columns of a source to a target, if that saves edges. Members of
// both leave the source, and the target's others are denied what they lack. If it
// pays, the source's others join the target in the same way, and the source goes.
func (f *folder) fold(target, source int32) {
	into := f.roles[target]
	from := f.roles[source]
	if len(into.Rows) == 0 || len(from.Rows) == 0 {
		return
	}
	f.budget.Spend(stepsPerFold)
	f.budget.Spend(stepsPerFoldedEdge * (len(into.Rows) + len(from.Rows) + len(into.Columns) + len(from.Columns)))
	added := sets.Minus(nil, from.Columns, into.Columns)
	others := sets.Minus(nil, from.Rows, into.Rows)
	gain := f.m.Height(from.Rows) - f.m.Height(others) - f.m.Width(added)
	width := f.m.Width(from.Columns)
	first, ok := f.deny(added, sets.Minus(nil, into.Rows, from.Rows), gain+width)
	if !ok || slices.ContainsFunc(into.Denied, func(row int32) bool { return f.held(row, added) > 0 }) {
		return
	}
	gain -= first.cost
	var second denial
	dissolve := len(from.Denied) == 0 && (first.role != source || len(first.rows) == 0) &&
		sets.Common(others, into.Denied) == 0
	if dissolve {
		second, dissolve = f.deny(sets.Minus(nil, into.Columns, from.Columns), others, min(width, gain+width))
		dissolve = dissolve && second.cost < width && (second.role != target || len(second.rows) == 0)
	}
	if dissolve {
		gain += width - second.cost
	}
	if gain <= 0 {
		return
	}
	f.apply(first)
	f.roles[target].Columns = sets.Union(nil, into.Columns, added)
	f.roles[source].Rows = others
	f.note(target)
	if dissolve {
		f.apply(second)
		f.roles[target].Rows = sets.Union(nil, into.Rows, others)
		f.roles[source] = draft.Role{}
	}
}
