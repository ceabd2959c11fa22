package similarity

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"example.com/rolemine/internal/sets"
)

// stepsPerDraw is about what a random number and a binary search cost.
const stepsPerDraw = 32

// Samples returns how many samples keep a mean of values between 0 and 1
// within the given error of the truth with the given probability, by
// Hoeffding's inequality.
func Samples(maxError, confidence float64) float64 {
	return math.Ceil(math.Log(2/(1-confidence)) / (2 * maxError * maxError))
}

// Sample estimates what Exact computes. Each sample comes from a part that is
// drawn by its weight, so the samples are independent and have the conditioned
// index as their mean, however many parts there are.
func (m *Meter) Sample(ix Index, s Split, samples int, rng *rand.Rand) Value {
	upTo := make([]float64, len(s.Parts)) // the weights so far
	var total float64
	for i, part := range s.Parts {
		total += ix.weight(part)
		upTo[i] = total
	}
	if total == 0 {
		return mean(0, 0, 0)
	}
	draws := make([]int, len(s.Parts))
	for i := 0; i < samples && !m.watch.Stop(stepsPerDraw); i++ {
		draws[sort.SearchFloat64s(upTo, (1-rng.Float64())*total)]++
	}
	draw := m.drawPairs
	if ix == Minability {
		draw = m.drawTriples
	}
	var shortfall, risk float64
	for i, part := range s.Parts {
		if draws[i] > 0 && len(part) > 1 && m.ctx.Err() == nil {
			short := draw(part, draws[i], rng)
			shortfall += short
			risk += short * s.importance(i)
		}
	}
	return mean(shortfall, risk, float64(samples))
}

// drawPairs sums 1 minus the Jaccard coefficient over random pairs of users.
func (m *Meter) drawPairs(part Part, draws int, rng *rand.Rand) (shortfall float64) {
	for range draws {
		u, v := rng.IntN(len(part)), rng.IntN(len(part)-1)
		if v >= u {
			v++
		}
		if m.watch.Stop(stepsPerDraw + len(part[u]) + len(part[v])) {
			break
		}
		common := sets.Common(part[u], part[v])
		if either := len(part[u]) + len(part[v]) - common; either > 0 {
			shortfall += 1 - float64(common)/float64(either)
		}
	}
	return shortfall
}

// A grant is a row of a part and a permission.
type grant struct{ user, permission int32 }

// drawTriples draws grants, and for each two others that can share a role with
// it. It counts the times that those two cannot share one with each other.
func (m *Meter) drawTriples(part Part, draws int, rng *rand.Rand) (misses float64) {
	const batch = 1 << 18          // draws at a time: each batch reads the whole part, and a larger one takes more memory
	upTo := make([]int, len(part)) // the grants so far
	grants := 0
	for u, row := range part {
		grants += len(row)
		upTo[u] = grants
	}
	for ; draws > 0 && m.ctx.Err() == nil; draws -= batch {
		centres := make([]grant, min(draws, batch))
		for i := range centres {
			g := rng.IntN(grants)
			u, _ := slices.BinarySearch(upTo, g+1)
			centres[i] = grant{int32(u), part[u][upTo[u]-1-g]}
		}
		permissions, holders := m.holders(part, centres)
		for _, centre := range centres {
			if m.ctx.Err() == nil && !part.drawsTriangle(centre, holders[m.byPermission[centre.permission]], rng) {
				misses++
			}
		}
		m.forget(permissions)
	}
	return misses
}

// holders lists the users of the permissions in the given grants, and leaves
// the place of each list in m.byPermission.
func (m *Meter) holders(part Part, grants []grant) (permissions []int32, holders [][]int32) {
	for _, g := range grants {
		if m.byPermission[g.permission] == 0 {
			permissions = append(permissions, g.permission)
			m.byPermission[g.permission] = int32(len(permissions))
		}
	}
	sizes := make([]int32, len(permissions)+1) // the first list stands for all other permissions
	for _, row := range part {
		for _, p := range row {
			sizes[m.byPermission[p]]++
		}
	}
	sizes[0] = 0
	holders = sets.Carve(sizes)
	for u, row := range part {
		if m.watch.Stop(len(row)) {
			break
		}
		for _, p := range row {
			if i := m.byPermission[p]; i != 0 {
				holders[i] = append(holders[i], int32(u))
			}
		}
	}
	return permissions, holders
}

// drawsTriangle draws two different grants that can share a role with centre, and
// reports whether they can share one with each other.
//
// Such grants fill some cells of the rectangle of the permission's holders and
// the user's permissions, among them a whole row and a whole column. So random
// cells find one in no more tries, on average, than its shorter side is long.
func (p Part) drawsTriangle(centre grant, holders []int32, rng *rand.Rand) bool {
	held := p[centre.user]
	if len(holders) == 1 || len(held) == 1 {
		return true
	}
	drawOther := func(taken grant) grant {
		for {
			g := grant{holders[rng.IntN(len(holders))], held[rng.IntN(len(held))]}
			if g != centre && g != taken && sets.Has(p[g.user], g.permission) {
				return g
			}
		}
	}
	a := drawOther(centre)
	b := drawOther(a)
	return sets.Has(p[a.user], b.permission) && sets.Has(p[b.user], a.permission)
}
