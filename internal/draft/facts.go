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
		return func(from, to int) {
			for u := from; u < to && ctx.Err() == nil; u++ {
				if starts[u] == starts[u+1] {
					continue
				}
				row := m.RowOf[u]
				held.Clear()
				held.AddAll(m.Rows[row])
				for i, p := range expand(f.wrong[row], m.Permissions) {
					exceptions[starts[u]+i] = miner.Exception{
						User:       m.UserNames[u],
						Permission: m.PermissionNames[p],
						Deny:       !held.Has(m.ColumnOf[p]),
					}
				}
			}
		}
	})
	return exceptions
}

// A walker follows inheritance through draft roles.
type walker struct {
	roles            []Role
	visited, columns *sets.Marks
	reached, given   []int32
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
func (w *walker) differences(row, assigned, denied []int32) []int32 {
	w.columns.Clear()
	w.given = w.unseen(w.given[:0], denied)
	w.given = w.unseen(w.given[:0], assigned)
	if len(denied) > 0 {
		w.columns.Clear()
		w.columns.AddAll(w.given)
	}
	var wrong []int32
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
	return wrong
}
