package draft

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// span is the number of rows or users in one parallel task. Fewer would let the handing
// out show in profiles; more would leave a core idle on a small matrix.
const span = 1024

// facts is what a list of roles amounts to on a matrix.
type facts struct {
	columns *rolegraph.Closure // that each role carries
	width   []int              // role → permissions carried
	members []int              // role → users, direct or through a senior
	seniors [][]int32
	wrong   [][]int32 // row → the columns in which the roles differ from it
}

// tally returns facts that are incomplete if ctx has ended.
func tally(ctx context.Context, m *reduced.Matrix, roles []Role) *facts {
	n := len(roles)
	f := &facts{members: make([]int, n), wrong: make([][]int32, len(m.Rows))}
	assigned := make([][]int32, n)
	denied := make([][]int32, n)
	juniors := make([][]int32, n)
	own := make([][]int32, n)
	for r, role := range roles {
		assigned[r] = role.Rows
		denied[r] = role.Denied
		juniors[r] = role.Juniors
		own[r] = role.Columns
	}
	columns, err := rolegraph.Close(ctx, juniors, own, len(m.Columns))
	if err != nil {
		return f
	}
	f.columns = columns
	f.width = rolegraph.Sums(columns, m.ColumnWeight)
	for r, role := range roles {
		f.width[r] += len(role.Foreign)
	}
	f.seniors = sets.Invert(juniors, n)
	assigned = sets.Invert(assigned, len(m.Rows))
	denied = sets.Invert(denied, len(m.Rows))

	var (
		mu      sync.Mutex
		tallies [][]int
	)
	search.Spans(len(m.Rows), span, func() func(from, to int) {
		w := newWalker(m, roles)
		members := make([]int, n)
		mu.Lock()
		defer mu.Unlock()
		tallies = append(tallies, members)
		return func(from, to int) {
			for row := from; row < to && ctx.Err() == nil; row++ {
				f.wrong[row] = w.differences(m.Rows[row], assigned[row], denied[row])
				for _, r := range w.reached {
					members[r] += len(m.Users[row])
				}
			}
		}
	})
	for _, members := range tallies {
		for r, count := range members {
			f.members[r] += count
		}
	}
	return f
}

// carried returns the columns that a role carries.
func (f *facts) carried(r int32) []int32 { return f.columns.Set(r) }

// order lists the roles by the access that they explain, most first.
func (f *facts) order() []int32 {
	order := places(len(f.width))
	slices.SortStableFunc(order, f.compare)
	return order
}

// places returns 0..n-1.
func places(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

func (f *facts) compare(a, b int32) int {
	return cmp.Compare(f.members[b]*f.width[b], f.members[a]*f.width[a])
}

func (f *facts) exceptions(ctx context.Context, m *reduced.Matrix) []miner.Exception {
	starts := make([]int, len(m.RowOf)+1) // user → the place of their first exception
	for u, row := range m.RowOf {
		starts[u+1] = starts[u]
		if row >= 0 {
			starts[u+1] += m.Width(f.wrong[row])
		}
	}
	total := starts[len(m.RowOf)]
	if total == 0 || ctx.Err() != nil {
		return nil
	}
	exceptions := make([]miner.Exception, total)
	search.Spans(len(m.RowOf), span, func() func(from, to int) {
		held := sets.NewMarks(len(m.Columns))
		var permissions []int32
		return func(from, to int) {
			for u := from; u < to && ctx.Err() == nil; u++ {
				if starts[u] == starts[u+1] {
					continue
				}
				row := m.RowOf[u]
				held.Clear()
				held.AddAll(m.Rows[row])
				permissions = expandInto(permissions, f.wrong[row], m.Permissions)
				for i, p := range permissions {
					SetException(&exceptions[starts[u]+i], m.UserNames[u], m.PermissionNames[p], !held.Has(m.ColumnOf[p]))
				}
			}
		}
	})
	return exceptions
}

// SetException fills in one of a long new list of exceptions. Deny comes first: while the
// collector runs, a pointer is read before it is written, and a fresh page of memory that
// is read first takes two faults.
func SetException(e *miner.Exception, user, permission string, deny bool) {
	e.Deny = deny
	e.User = user
	e.Permission = permission
}

// A walker follows inheritance through draft roles.
type walker struct {
	roles            []Role
	visited, columns *sets.Marks
	reached, given   []int32
	wrong, block     []int32
}

func newWalker(m *reduced.Matrix, roles []Role) *walker {
	return &walker{roles: roles, visited: sets.NewMarks(len(roles)), columns: sets.NewMarks(len(m.Columns))}
}

// unseen appends to dst the columns that the roles carry and that are not yet
// marked, and marks them. It leaves the roles that it met in reached.
func (w *walker) unseen(dst, roles []int32) []int32 {
	w.visited.Clear()
	w.visited.AddAll(roles)
	w.reached = append(w.reached[:0], roles...)
	for i := 0; i < len(w.reached); i++ {
		role := &w.roles[w.reached[i]]
		for _, c := range role.Columns {
			if w.columns.Add(c) {
				dst = append(dst, c)
			}
		}
		for _, j := range role.Juniors {
			if w.visited.Add(j) {
				w.reached = append(w.reached, j)
			}
		}
	}
	return dst
}

// differences returns the columns in which a row differs from what its roles give.
// They may be the row itself.
func (w *walker) differences(row, assigned, denied []int32) []int32 {
	w.columns.Clear()
	w.given = w.unseen(w.given[:0], denied)
	w.given = w.unseen(w.given[:0], assigned)
	if len(denied) > 0 {
		w.columns.Clear()
		w.columns.AddAll(w.given)
	}
	if len(w.given) == 0 {
		return row
	}
	wrong := w.wrong[:0]
	for _, c := range row {
		if !w.columns.Has(c) {
			wrong = append(wrong, c)
		}
	}
	if len(row)-len(wrong) < len(w.given) {
		for _, c := range w.given {
			if !sets.Has(row, c) {
				wrong = append(wrong, c)
			}
		}
	}
	w.wrong = wrong
	return w.keep(wrong)
}

// keep returns a copy of a set. It cuts it from a block, since the collector would take
// long over a million small ones.
func (w *walker) keep(set []int32) []int32 {
	const largestBlock = 1 << 18 // 1 MB
	if len(set) > cap(w.block)-len(w.block) {
		w.block = make([]int32, 0, max(len(set), min(2*cap(w.block), largestBlock)))
	}
	from := len(w.block)
	w.block = append(w.block, set...)
	return slices.Clip(w.block[from:])
}
