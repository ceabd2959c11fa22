package similarity

import (
	"context"
	"fmt"
	"math"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// A Part is a set of grants: for each of its users, the ascending indices of
// their permissions in the whole matrix. It is read-only.
type Part [][]int32

// Whole returns the grants of upa, with an empty row for a user who holds nothing.
func Whole(ctx context.Context, upa *matrix.UPA) Part {
	rows := make(Part, len(upa.Users()))
	block := make([]int32, 0, upa.Len())
	watch := poll.New(ctx)
	for u := range rows {
		from := len(block)
		for p := range upa.Row(u) {
			block = append(block, int32(p))
		}
		rows[u] = block[from:len(block):len(block)]
		if watch.Stop(len(rows[u])) {
			break
		}
	}
	return rows
}

// Grants returns the number of grants in p.
func (p Part) Grants() int {
	n := 0
	for _, row := range p {
		n += len(row)
	}
	return n
}

// An Index is Similarity or Minability.
type Index int

// The two indices.
const (
	Similarity Index = iota
	Minability
)

// weight is the share of a part in a conditioned index: its pairs of users,
// where a lone user counts as one, or its grants.
func (ix Index) weight(p Part) float64 {
	if ix == Minability {
		return float64(p.Grants())
	}
	if len(p) == 1 {
		return 1
	}
	return pairs(len(p))
}

func pairs(n int) float64 { return float64(n) * float64(n-1) / 2 }

// A Split is a partition of grants.
type Split struct {
	Parts      []Part
	Importance []float64 // part → the weight of its risk; nil means all 1
}

// CheckImportance returns an error unless the named part may have this importance.
func CheckImportance(part string, importance float64) error {
	if importance < 0 || math.IsNaN(importance) || math.IsInf(importance, 0) {
		return fmt.Errorf("the Importance of %q is %v: it must be finite and not negative", part, importance)
	}
	return nil
}

func (s Split) importance(part int) float64 {
	if s.Importance == nil {
		return 1
	}
	return s.Importance[part]
}

// A Value is an index conditioned on a Split, and the risk that goes with it.
// Where there is nothing to measure, the index is 1 and the risk 0.
type Value struct{ Index, Risk float64 }

// A Meter measures splits of one matrix. It holds scratch memory, so each
// goroutine needs its own.
type Meter struct {
	ctx   context.Context
	watch *poll.Poll

	// byPermission is zero between calls. Within one it holds a count of holders
	// or a new number, as the function that fills it says.
	byPermission []int32
}

// NewMeter returns a Meter for a matrix with the given number of permissions.
func NewMeter(ctx context.Context, permissions int) *Meter {
	return &Meter{ctx: ctx, watch: poll.New(ctx), byPermission: make([]int32, permissions)}
}

// Exact returns the weighted mean of an index over the parts of s.
func (m *Meter) Exact(ix Index, s Split) Value {
	var total, shortfall, risk float64
	for i, part := range s.Parts {
		if m.ctx.Err() != nil {
			break
		}
		weight := ix.weight(part)
		total += weight
		if len(part) < 2 || weight == 0 {
			continue
		}
		measure := m.similarity
		if ix == Minability {
			measure = m.minability
		}
		short := weight * min(max(1-measure(part), 0), 1)
		shortfall += short
		risk += short * s.importance(i)
	}
	return mean(shortfall, risk, total)
}

func mean(shortfall, risk, total float64) Value {
	if total == 0 {
		return Value{Index: 1}
	}
	return Value{Index: 1 - shortfall/total, Risk: risk / total}
}

// Affords reports whether both exact indices of s take no more than about the
// given number of steps. It takes fewer than that itself.
func (m *Meter) Affords(s Split, steps float64) bool {
	const setUp = 100 // steps to renumber, merge and sort each grant, for both indices
	for _, part := range s.Parts {
		steps -= setUp * float64(part.Grants())
	}
	for _, part := range s.Parts {
		if steps < 0 {
			break
		}
		var byRows, byColumns float64
		for _, row := range part {
			byRows += cube(len(row))
		}
		held := m.countHolders(part)
		for _, p := range held {
			steps -= float64(m.byPermission[p]) * float64(m.byPermission[p])
			byColumns += cube(int(m.byPermission[p]))
		}
		m.forget(held)
		steps -= min(byRows, byColumns) / 3 // a sixth of the cube are triples, each visited twice
	}
	return steps >= 0
}

func cube(n int) float64 { return float64(n) * float64(n) * float64(n) }

// Permissions returns the permissions that are held in a part, ascending.
func (m *Meter) Permissions(part Part) []int32 {
	held := m.countHolders(part)
	m.forget(held)
	return sets.Of(held)
}

// countHolders returns the permissions in a part, and leaves the number of
// holders of each in m.byPermission.
func (m *Meter) countHolders(part Part) (held []int32) {
	for _, row := range part {
		for _, p := range row {
			if m.byPermission[p] == 0 {
				held = append(held, p)
			}
			m.byPermission[p]++
		}
	}
	return held
}

func (m *Meter) forget(permissions []int32) {
	for _, p := range permissions {
		m.byPermission[p] = 0
	}
}
