package outlier

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/implied"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// reduceWithLevels returns upa with all that its grants imply, so that an administrator
// counts as a reader too. A permission that takes part in an implication has a column of
// its own. levels is nil if there are no implications.
func reduceWithLevels(
	ctx context.Context, upa *matrix.UPA, implies matrix.Implications,
) (m *reduced.Matrix, levels *implied.Placed, err error) {
	order, err := implied.New(ctx, implies)
	if err != nil {
		return nil, nil, err
	}
	if order == nil {
		m, err = reduced.New(ctx, upa)
		return m, nil, err
	}
	levels = order.On(upa.Permissions())
	closed, err := withImplied(ctx, upa, levels.Walker())
	if err != nil {
		return nil, nil, err
	}
	m, err = reduced.Grouped(ctx, closed, nil, func(p int) int32 { return bit(levels.Mentions(int32(p))) * int32(1+p) })
	return m, levels, err
}

func withImplied(ctx context.Context, upa *matrix.UPA, walker *implied.Walker) (*matrix.UPA, error) {
	// The bound keeps memory in proportion to the input. Real ladders have under ten levels.
	const mostPerGrant, alwaysAllowed = 16, 1 << 22
	most := mostPerGrant*upa.Len() + alwaysAllowed
	var (
		grants       [][2]int32
		held, weaker []int32
		users        = upa.Users()
		watch        = poll.New(ctx)
	)
	for u := range users {
		held = held[:0]
		for p := range upa.Row(u) {
			held = append(held, int32(p))
		}
		weaker = walker.Weaker(weaker, held...)
		for _, p := range sets.Union(nil, held, weaker) {
			grants = append(grants, [2]int32{int32(u), p})
		}
		if watch.Stop(len(held) + walker.Steps()) {
			return nil, ctx.Err()
		}
		if len(grants) > most {
			return nil, fmt.Errorf("%w: TopDown.Implies makes the grants over %d times as many",
				miner.ErrTooLarge, mostPerGrant)
		}
	}
	return matrix.FromIndices(users, upa.Permissions(), grants)
}

// dropLevels takes from the peers of each column those that imply it or that it implies.
// That a reader is no administrator says nothing against either level.
func dropLevels(ctx context.Context, m *reduced.Matrix, peers [][]peer, walker *implied.Walker) {
	var weaker []int32
	ordered := map[[2]int32]bool{} // a column and one of its peers
	pointing := sets.Invert(rowsOf(peers), len(peers))
	watch := poll.New(ctx)
	for c := int32(0); int(c) < len(peers) && !watch.Stop(walker.Steps()); c++ {
		weaker = walker.Weaker(weaker, m.Permissions[c][0])
		for _, p := range peers[c] {
			if sets.Has(weaker, m.Permissions[p.row][0]) {
				ordered[[2]int32{c, p.row}] = true
			}
		}
		for _, other := range pointing[c] {
			if sets.Has(weaker, m.Permissions[other][0]) {
				ordered[[2]int32{other, c}] = true
			}
		}
	}
	for c := range peers {
		peers[c] = slices.DeleteFunc(peers[c], func(p peer) bool { return ordered[[2]int32{int32(c), p.row}] })
	}
}

func rowsOf(peers [][]peer) [][]int32 {
	rows := make([][]int32, len(peers))
	for i, list := range peers {
		for _, p := range list {
			rows[i] = append(rows[i], p.row)
		}
	}
	return rows
}

// A levelFilter tells which cells of one row are no finding because of implications. Nil
// passes all. It serves one goroutine.
type levelFilter struct {
	m                     *reduced.Matrix
	walker                *implied.Walker
	held, implied, weaker []int32 // permissions
}

func newLevelFilter(m *reduced.Matrix, levels *implied.Placed) *levelFilter {
	if levels == nil {
		return nil
	}
	return &levelFilter{m: m, walker: levels.Walker()}
}

// load turns to a row.
func (f *levelFilter) load(row int32) {
	if f == nil {
		return
	}
	f.held = f.held[:0]
	for _, c := range f.m.Rows[row] {
		f.held = append(f.held, f.m.Permissions[c][0])
	}
	f.implied = f.walker.Weaker(f.implied, f.held...)
}

// excuses reports whether a held permission follows from a stronger one, so that revoking
// it would change nothing, or a missing one is above a level that the user was given.
func (f *levelFilter) excuses(permission int32, held bool) bool {
	if f == nil {
		return false
	}
	if held {
		return sets.Has(f.implied, permission)
	}
	f.weaker = f.walker.Weaker(f.weaker, permission)
	return slices.ContainsFunc(f.weaker, func(p int32) bool { return sets.Has(f.held, p) })
}
