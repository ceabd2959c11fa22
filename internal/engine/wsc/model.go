package wsc

import (
	"math"
	"math/bits"
	"slices"

	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// tiny is the difference under which two costs are equal. Prices are scaled so
// that the least of them is 1.
const tiny = 1e-9

// A model is what stays fixed during a search.
type model struct {
	*bounds
	prices
	today *today // nil when starting afresh

	rows    [][]int32 // row → the columns that a role may carry
	columns [][]int32 // column → its rows
	dense   []mask    // column → its rows as bits, if it has enough of them
	weights []int32   // row → its users
	extra   []int32   // column → its permissions, less one
	given   [][]int32 // as in Problem
	taken   []int32   // as in Problem
	cells   int
}

// prices are finite and positive, unlike the weights that they stand for.
type prices struct {
	cost.Weights
	change    float64
	noDirect  bool    // Direct stands for infinity
	frozen    bool    // change stands for infinity
	ownRoles  bool    // see tariff.ownRole
	hot, cold float64 // temperatures
}

// newPrices makes a free element cost next to nothing, so that none is needless,
// and a forbidden one more than anything else could save on so many grants.
func newPrices(w cost.Weights, change float64, grants int) prices {
	p := prices{Weights: w, change: change, noDirect: math.IsInf(w.Direct, 1), frozen: math.IsInf(change, 1)}
	all := []*float64{&p.Role, &p.User, &p.Permission, &p.Hierarchy, &p.Direct}
	var usual []float64
	for _, price := range all {
		if *price > 0 && !math.IsInf(*price, 1) {
			usual = append(usual, *price)
		}
	}
	if len(usual) == 0 {
		usual = []float64{1}
	}
	const free, dearestChange = 1e-6, 1e4
	forbidden := 1e4 + 4*float64(grants)
	most := slices.Max(usual)
	unit := max(slices.Min(usual), most*1e-9)
	most /= unit
	p.change = min(change/unit, dearestChange*most)
	mean := 0.0
	for _, price := range usual {
		mean += price / unit / float64(len(usual))
	}
	for _, price := range all {
		*price = min(max(*price/unit, free), forbidden*(most+p.change))
	}
	p.hot, p.cold = hottest*min(mean, 30), coldest
	return p
}

// index fills in the columns from the rows.
func (m *model) index(columns [][]int32) {
	if m.columns = columns; columns == nil {
		m.columns = sets.Invert(m.rows, len(m.extra))
	}
	m.cells = 0
	for _, rows := range m.columns {
		m.cells += len(rows)
	}
	words := (len(m.rows) + 63) >> 6
	m.dense = make([]mask, len(m.columns))
	search.Spans(len(m.columns), 64, func() func(from, to int) {
		return func(from, to int) {
			for c := from; c < to; c++ {
				if 3*len(m.columns[c]) >= words {
					m.dense[c] = make(mask, words)
					for _, row := range m.columns[c] {
						m.dense[c].set(int(row))
					}
				}
			}
		}
	})
}

// holders appends to dst the rows that have all of a non-empty set of columns,
// and says how many steps that took.
func (m *model) holders(dst, set []int32) ([]int32, int) {
	rarest := set[0]
	for _, c := range set {
		if len(m.columns[c]) < len(m.columns[rarest]) {
			rarest = c
		}
	}
	steps, before := 2*len(set), len(dst)
	if m.dense[rarest] == nil {
		for _, row := range m.columns[rarest] {
			if m.holds(row, set) {
				dst = append(dst, row)
			}
		}
		return dst, steps + (20+len(set))*len(m.columns[rarest])
	}
	// Blocks of words let the loops run without a branch, and still end early.
	var block [16]uint64
	for at, all := 0, m.dense[rarest]; at < len(all); at += len(block) {
		words := block[:copy(block[:], all[at:])]
		for _, c := range set {
			var some uint64
			for i, word := range m.dense[c][at : at+len(words)] {
				words[i] &= word
				some |= words[i]
			}
			if steps += 4 + len(words); some == 0 {
				break
			}
		}
		for i, word := range words {
			for ; word != 0; word &= word - 1 {
				dst = append(dst, int32((at+i)<<6+bits.TrailingZeros64(word)))
			}
		}
	}
	return dst, steps + 2*(len(dst)-before)
}

func (m *model) holds(row int32, set []int32) bool {
	for _, c := range set {
		if m.dense[c] != nil {
			if !m.dense[c].has(int(row)) {
				return false
			}
		} else if !sets.Has(m.columns[c], row) {
			return false
		}
	}
	return true
}

func (m *model) width(set []int32) int {
	n := len(set)
	for _, c := range set {
		n += int(m.extra[c])
	}
	return n
}

// Keeping an element of the current roles avoids a change and adding one makes a
// change, so the first is cheaper by the price of change and the second dearer.

func (m *model) rowTariff(t *tariff, row int32) {
	users := float64(m.weights[row])
	*t = tariff{
		edge: users * (m.User + m.change), edgeToday: users * (m.User - m.change),
		column: users * (m.Direct + m.change), ownRole: math.Inf(1), most: m.maxParts,
	}
	if m.today != nil && !m.noDirect {
		t.rebate = min(1, 2*m.change/(m.Direct+m.change))
	}
	if m.ownRoles {
		t.ownRole, t.ownColumn = m.Role+m.change+t.edge, m.Permission+m.change
	}
	if m.taken != nil {
		t.most = max(0, t.most-int(m.taken[row]))
	}
}

func (m *model) roleTariff(t *tariff, origin int32) {
	*t = tariff{
		base: m.Role + m.change, edge: m.Hierarchy + m.change, edgeToday: m.Hierarchy - m.change,
		column: m.Permission + m.change, ownRole: math.Inf(1), most: math.MaxInt,
	}
	if origin != none {
		t.base, t.rebate = m.Role-m.change, min(1, 2*m.change/t.column)
	}
}

// head starts a node over its set, with no role inside. The given columns need
// no cover, and it holds the own ones by itself today.
func (m *model) head(n *node, given, own []int32) {
	n.inside, n.parts = n.inside[:0], 0
	n.masks = mask(n.masks).blank(headers * n.words())
	need, several, today := n.header(needed), n.header(heavy), n.header(held)
	for i, c := range n.set {
		if len(given) == 0 || !sets.Has(given, c) {
			need.set(i)
		}
		if m.extra[c] > 0 {
			several.set(i)
		}
		if len(own) > 0 && sets.Has(own, c) {
			today.set(i)
		}
	}
}
