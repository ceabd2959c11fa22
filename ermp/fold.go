package ermp

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A folder rewrites pairs of exact roles. It replaces their lists, which
// ascend, and never changes one.
type folder struct {
	m      *reduced.Matrix
	roles  []draft.Role
	budget *search.Budget
	known  sets.Index // the columns that some role has had
	latest []int32    // for each of those, the last role that had them
}

// pass offers each role those that share a member or a column with it.
func (f *folder) pass() {
	members, columns := make([][]int32, len(f.roles)), make([][]int32, len(f.roles))
	for r, role := range f.roles {
		members[r], columns[r] = role.Rows, role.Columns
		f.note(int32(r))
	}
	ofRow, ofColumn := sets.Invert(members, len(f.m.Rows)), sets.Invert(columns, len(f.m.Columns))
	shared := make([]int, len(members)) // role → the edges that folding it might save
	var guests []int32
	count := func(lines []int32, rolesOf [][]int32, weight func(int32) int) {
		for _, line := range lines {
			f.budget.Spend(1 + 2*len(rolesOf[line]))
			for _, guest := range rolesOf[line] {
				if shared[guest] == 0 {
					guests = append(guests, guest)
				}
				shared[guest] += weight(line)
			}
		}
	}
	for host := 0; host < len(members) && !f.budget.Spent(); host++ {
		guests = guests[:0]
		count(members[host], ofRow, f.m.RowWeight)
		count(columns[host], ofColumn, f.m.ColumnWeight)
		slices.SortStableFunc(guests, func(a, b int32) int { return shared[b] - shared[a] })
		for _, guest := range guests {
			if int(guest) != host && shared[guest] > 1 && !f.budget.Spent() {
				f.fold(int32(host), guest)
			}
			shared[guest] = 0
		}
	}
}

func (f *folder) note(role int32) {
	if id, isNew := f.known.Adopt(f.roles[role].Columns); isNew {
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
		d.role, present = f.latest[id], f.roles[f.latest[id]]
	}
	for _, row := range rows {
		switch held := f.held(row, columns); {
		case held == len(columns) || sets.Has(present.Denied, row):
		case held > 0 || sets.Has(present.Rows, row) || d.cost > limit:
			return d, false
		default:
			d.rows, d.cost = append(d.rows, row), d.cost+f.m.RowWeight(row)
		}
	}
	if len(d.rows) > 0 && d.role < 0 {
		d.cost += f.m.Width(columns)
	}
	return d, true
}

func (f *folder) held(row int32, columns []int32) int {
	f.budget.Spend(10 + len(columns) + len(f.m.Rows[row]))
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

// fold adds the columns of a guest to a host, if that saves edges. Members of
// both leave the guest, and the host's others are denied what they lack. If it
// pays, the guest's others join the host in the same way, and the guest goes.
func (f *folder) fold(host, guest int32) {
	h, g := f.roles[host], f.roles[guest]
	if len(h.Rows) == 0 || len(g.Rows) == 0 {
		return
	}
	f.budget.Spend(100 + 3*(len(h.Rows)+len(g.Rows)+len(h.Columns)+len(g.Columns)))
	added, others := sets.Minus(nil, g.Columns, h.Columns), sets.Minus(nil, g.Rows, h.Rows)
	gain, width := f.m.Height(g.Rows)-f.m.Height(others)-f.m.Width(added), f.m.Width(g.Columns)
	first, ok := f.deny(added, sets.Minus(nil, h.Rows, g.Rows), gain+width)
	if !ok || slices.ContainsFunc(h.Denied, func(row int32) bool { return f.held(row, added) > 0 }) {
		return
	}
	gain -= first.cost
	var second denial
	dissolve := len(g.Denied) == 0 && (first.role != guest || len(first.rows) == 0) && sets.Common(others, h.Denied) == 0
	if dissolve {
		second, dissolve = f.deny(sets.Minus(nil, h.Columns, g.Columns), others, min(width, gain+width))
		dissolve = dissolve && second.cost < width && (second.role != host || len(second.rows) == 0)
	}
	if dissolve {
		gain += width - second.cost
	}
	if gain <= 0 {
		return
	}
	f.apply(first)
	f.roles[host].Columns, f.roles[guest].Rows = sets.Union(nil, h.Columns, added), others
	if f.note(host); dissolve {
		f.apply(second)
		f.roles[host].Rows, f.roles[guest] = sets.Union(nil, h.Rows, others), draft.Role{}
	}
}
