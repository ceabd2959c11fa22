package ddre

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
)

// A shelf holds the sets of permissions that users can be given.
type shelf struct {
	sets     [][]int32
	byRarest [][]int32 // permission → the sets in which it has the fewest holders
}

func newShelf(m *reduced.Matrix, sets [][]int32) shelf {
	s := shelf{sets: sets, byRarest: make([][]int32, len(m.Columns))}
	for i, set := range sets {
		if len(set) > 0 {
			p := slices.MinFunc(set, func(a, b int32) int { return cmp.Compare(len(m.Columns[a]), len(m.Columns[b])) })
			s.byRarest[p] = append(s.byRarest[p], int32(i))
		}
	}
	return s
}

// within appends to dst the non-empty sets that lie within held, ascending.
func (s shelf) within(dst, held []int32) []int32 {
	for _, p := range held {
		for _, i := range s.byRarest[p] {
			if sets.Subset(s.sets[i], held) {
				dst = append(dst, i)
			}
		}
	}
	return sets.Of(dst)
}

// cover takes the option that gives most of what is wanted, the first of equals,
// until none gives any more: the paper's Algorithm 3. Then it drops those that
// later ones made needless.
func (s shelf) cover(wanted, options []int32) []int32 {
	var taken []int32
	lacking, gains := slices.Clone(wanted), make([]int, len(options))
	for i, option := range options {
		gains[i] = len(s.sets[option])
	}
	for len(lacking) > 0 {
		best, most := -1, 0
		for i, option := range options {
			if gains[i] > most { // a gain only falls, so the others cannot win
				if gains[i] = sets.Common(s.sets[option], lacking); gains[i] > most {
					best, most = i, gains[i]
				}
			}
		}
		if best < 0 {
			break
		}
		taken, lacking = append(taken, options[best]), sets.Minus(lacking[:0], lacking, s.sets[options[best]])
	}

	givers := make([]int, len(wanted))
	count := func(option int32, by int) (needed bool) {
		for _, p := range s.sets[option] {
			if i, ok := slices.BinarySearch(wanted, p); ok {
				givers[i] += by
				needed = needed || givers[i] == 0
			}
		}
		return needed
	}
	for _, option := range taken {
		count(option, 1)
	}
	return slices.DeleteFunc(taken, func(option int32) bool {
		needed := count(option, -1)
		if needed {
			count(option, 1)
		}
		return !needed
	})
}
