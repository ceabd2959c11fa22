package ermp

import (
	"iter"
	"math/bits"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// windowRoles is the most roles that are searched together, so that a set of
// them is one word.
const windowRoles = 64

// A roleSet has a bit for each role of a window.
type roleSet uint64

func (s roleSet) len() int { return bits.OnesCount64(uint64(s)) }

func (s roleSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; s != 0 && yield(bits.TrailingZeros64(uint64(s))); s &= s - 1 {
		}
	}
}

// A duty is the cells of one row that some roles are to give.
type duty struct {
	row     int32
	columns []int32 // ascending
}

// A window is the part of a matrix that some roles are responsible for. They
// deny a row only what it does not hold, and whatever they give it in excess
// they deny themselves, so that windows cannot disturb each other.
//
// It numbers its columns afresh, and merges rows that look alike within them.
type window struct {
	columns []int32   // column → that of the matrix
	holders [][]int32 // column → the patterns that hold it
	rows    []pattern
}

type pattern struct {
	held, needed []int32 // needed is a part of held
	rows         []int32 // of the matrix
}

// newWindow returns the window over the columns of the duties, or nil if stop
// says so.
func newWindow(m *reduced.Matrix, duties []duty, stop func() bool) *window {
	w := &window{}
	local := make([]int32, len(m.Columns)) // one more than the place
	for _, d := range duties {
		for _, c := range d.columns {
			local[c] = 1
		}
	}
	for c, inside := range local {
		if inside != 0 {
			w.columns = append(w.columns, int32(c))
			local[c] = int32(len(w.columns))
		}
	}
	var (
		known sets.Index
		key   []int32 // the held columns, then the needed ones, shifted past them
		held  [][]int32
	)
	for i, d := range duties {
		if i%1024 == 0 && stop() {
			return nil
		}
		key = key[:0]
		for _, c := range m.Rows[d.row] {
			if local[c] != 0 {
				key = append(key, local[c]-1)
			}
		}
		holds := len(key)
		for _, c := range d.columns {
			key = append(key, local[c]-1+int32(len(w.columns)))
		}
		id, isNew := known.Add(key)
		if isNew {
			p := pattern{held: known.Sets[id][:holds], needed: slices.Clone(key[holds:])}
			for j := range p.needed {
				p.needed[j] -= int32(len(w.columns))
			}
			w.rows, held = append(w.rows, p), append(held, p.held)
		}
		w.rows[id].rows = append(w.rows[id].rows, d.row)
	}
	w.holders = sets.Invert(held, len(w.columns))
	return w
}

// codes returns, for each column of the window, the roles that carry it.
func (w *window) codes(roles []draft.Role) []roleSet {
	codes := make([]roleSet, len(w.columns))
	for r, role := range roles {
		for _, c := range role.Columns {
			if place, found := slices.BinarySearch(w.columns, c); found {
				codes[place] |= 1 << r
			}
		}
	}
	return codes
}

// roles turns codes into roles of the matrix. Each row takes and is denied few
// of them, and gets every needed column that it can.
func (w *window) roles(run *search.Run, codes []roleSet) []draft.Role {
	a := newAnnealer(w, codes, nil, run.Budget(0))
	roles := make([]draft.Role, windowRoles)
	for c, code := range codes {
		for r := range code.all() {
			roles[r].Columns = append(roles[r].Columns, w.columns[c])
		}
	}
	picker, offers := sets.NewPicker(len(codes)), make([][]int32, windowRoles)
	pick := func(columns []int32, among roleSet) (picked roleSet) {
		var candidates []int32
		for r := range among.all() {
			candidates, offers[r] = append(candidates, int32(r)), offers[r][:0]
		}
		for _, c := range columns {
			for r := range (codes[c] & among).all() {
				offers[r] = append(offers[r], c)
			}
		}
		for _, r := range picker.Pick(offers, candidates) {
			picked |= 1 << r
		}
		return picked
	}
	var excess []int32
	for i, p := range w.rows {
		taken := pick(p.needed, a.states[i].takeable)
		excess = a.carriedBy(taken, excess[:0])
		for r := range taken.all() {
			roles[r].Rows = append(roles[r].Rows, p.rows...)
		}
		for r := range pick(excess, a.live&^a.states[i].touched).all() {
			roles[r].Denied = append(roles[r].Denied, p.rows...)
		}
	}
	return inUse(roles)
}
