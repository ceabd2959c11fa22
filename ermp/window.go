package ermp

import (
	"iter"
	"math/bits"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// windowRoles is the most roles that are searched together, so that a set of
// them is one word.
const windowRoles = 64

// A roleSet has a bit for each role of a window.
type roleSet uint64

func (s roleSet) len() int { return bits.OnesCount64(uint64(s)) }

func (s roleSet) atMostOne() bool { return s&(s-1) == 0 }

// first returns the lowest role of a set that is not empty.
func (s roleSet) first() int { return bits.TrailingZeros64(uint64(s)) }

func (s roleSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; s != 0 && yield(s.first()); s &= s - 1 {
		}
	}
}

// A demand is the cells of one row that some roles are to give.
type demand struct {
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

// A pattern is the rows of the matrix that look alike within a window.
type pattern struct {
	held, needed []int32 // needed is a part of held
	rows         []int32 // of the matrix
}

// newWindow returns the window over the columns of the demands, or nil if the
// poll stops it.
func newWindow(m *reduced.Matrix, demands []demand, over *poll.Poll) *window {
	w := &window{}
	local := make([]int32, len(m.Columns)) // one more than the place
	for _, d := range demands {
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
	for _, d := range demands {
		if over.Stop(len(m.Rows[d.row])) {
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
			w.rows = append(w.rows, p)
			held = append(held, p.held)
		}
		w.rows[id].rows = append(w.rows[id].rows, d.row)
	}
	w.holders = sets.Invert(held, len(w.columns))
	return w
}

// carriers returns, for each column of the window, the roles that carry it.
func (w *window) carriers(roles []draft.Role) []roleSet {
	carriers := make([]roleSet, len(w.columns))
	for r, role := range roles {
		for _, c := range role.Columns {
			if place, found := slices.BinarySearch(w.columns, c); found {
				carriers[place] |= 1 << r
			}
		}
	}
	return carriers
}

// roles turns the carriers into roles of the matrix. Each row takes and is denied few
// of them, and gets every needed column that it can.
func (w *window) roles(run *search.Run, carriers []roleSet) []draft.Role {
	a := newAnnealer(w, carriers, nil, run.Budget(0))
	roles := make([]draft.Role, windowRoles)
	for c, carrying := range carriers {
		for r := range carrying.all() {
			roles[r].Columns = append(roles[r].Columns, w.columns[c])
		}
	}
	picker := sets.NewPicker(len(carriers))
	offers := make([][]int32, windowRoles)
	pick := func(columns []int32, among roleSet) (picked roleSet) {
		var candidates []int32
		for r := range among.all() {
			candidates = append(candidates, int32(r))
			offers[r] = offers[r][:0]
		}
		for _, c := range columns {
			for r := range (carriers[c] & among).all() {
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
