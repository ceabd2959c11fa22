package outlier

import (
	"context"
	"fmt"
	"math"

	"example.com/rolemine/internal/intset"
	"example.com/rolemine/internal/reduced"
)

// tuning
var tuned = [2][12]float64{
	{4, 0.5, 1, 0.3, 2, 1, 4, 0.5, 1, 0.3, 2, 1},
	{4, 0.5, 1, 0.3, 2, 1, 4, 0.5, 1, 0.3, 2, 1},
}
var bias = [2]float64{-1, -1}

// A ballot weighs the peers that agree with a cell against those that differ.
type ballot struct{ agree, differ float64 }

func (b ballot) doubt(held bool, side int) float64 {
	p := tuned[bit(held)][side*6:]
	return p[5] * math.Log((b.differ+p[3])/(p[4]*b.agree+p[3]))
}

func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

func (n *neighbourhood) say(r int32, p peer, held, peerHolds bool, side int) float64 {
	q := tuned[bit(held)][side*6:]
	common := float64(p.common - bit(held && peerHolds))
	either := float64(n.width[r] + n.width[p.row] - p.common - bit(held || peerHolds))
	if common <= 0 || either < common {
		return 0
	}
	members := n.RowWeight(p.row) - int(bit(p.row == r))
	return float64(members) * math.Pow(common/(either+q[2]), q[0]) * math.Pow(1+either-common, -q[1])
}

type access struct {
	users, permissions *neighbourhood
	says               [][][2][2]float32
}

func newAccess(ctx context.Context, m *reduced.Matrix) *access {
	a := &access{users: newNeighbourhood(ctx, m), permissions: newNeighbourhood(ctx, m.Transposed())}
	a.weigh()
	return a
}

func (a *access) weigh() {
	a.says = make([][][2][2]float32, len(a.permissions.peers))
	for c, peers := range a.permissions.peers {
		a.says[c] = make([][2][2]float32, len(peers))
		for i, p := range peers {
			for h := range 2 {
				for g := range 2 {
					a.says[c][i][h][g] = float32(a.permissions.say(int32(c), p, h == 1, g == 1, 1))
				}
			}
		}
	}
}

type verdict struct {
	column                 int32
	held                   bool
	byUsers, byPermissions float64
}

func (v verdict) doubt() float64 { return v.byUsers + v.byPermissions + bias[bit(v.held)] }

type judge struct {
	*access
	own, seen        *intset.Marks
	holding, lacking []float64
	verdicts         []verdict
}

func (a *access) newJudge() *judge {
	n := len(a.users.Columns)
	return &judge{access: a, own: intset.NewMarks(n), seen: intset.NewMarks(n), holding: make([]float64, n), lacking: make([]float64, n)}
}

func (j *judge) row(r int32) []verdict {
	j.own.Clear()
	j.seen.Clear()
	j.verdicts = j.verdicts[:0]
	row := j.users.Rows[r]
	j.own.AddAll(row)
	consider := func(c int32) {
		if j.seen.Add(c) {
			j.verdicts = append(j.verdicts, verdict{column: c, held: j.own.Has(c)})
			j.holding[c], j.lacking[c] = 0, 0
		}
	}
	for _, c := range row {
		consider(c)
		for i, p := range j.permissions.peers[c] {
			if j.says[c][i][1][0] > 0.05 {
				consider(p.row)
			}
		}
	}
	var lacking [2]float64
	for _, p := range j.users.peers[r] {
		var say [2][2]float64
		for h := range 2 {
			for g := range 2 {
				say[h][g] = j.users.say(r, p, h == 1, g == 1, 0)
			}
			lacking[h] += say[h][0]
		}
		for _, c := range j.users.Rows[p.row] {
			consider(c)
			h := bit(j.own.Has(c))
			j.holding[c] += say[h][1]
			j.lacking[c] -= say[h][0]
		}
	}
	for i := range j.verdicts {
		v := &j.verdicts[i]
		c, h := v.column, bit(v.held)
		b := ballot{max(0, lacking[h]+j.lacking[c]), j.holding[c]}
		if v.held {
			b.agree, b.differ = b.differ, b.agree
		}
		b.agree += j.users.say(r, peer{r, j.users.width[r]}, v.held, v.held, 0)
		v.byUsers = b.doubt(v.held, 0)
		b = ballot{agree: j.permissions.say(c, peer{c, j.permissions.width[c]}, v.held, v.held, 1)}
		for i, p := range j.permissions.peers[c] {
			if g := bit(j.own.Has(p.row)); g == h {
				b.agree += float64(j.says[c][i][h][g])
			} else {
				b.differ += float64(j.says[c][i][h][g])
			}
		}
		v.byPermissions = b.doubt(v.held, 1)
	}
	return j.verdicts
}

func (n *neighbourhood) count(r, c int32) (holding, all int) {
	all = n.RowWeight(r)
	if intset.Has(n.Rows[r], c) {
		holding = all
	}
	for _, p := range n.peers[r] {
		if p.common*10 < n.peers[r][0].common*9 {
			break
		}
		all += n.RowWeight(p.row)
		if intset.Has(n.Rows[p.row], c) {
			holding += n.RowWeight(p.row)
		}
	}
	return holding, all
}

func (a *access) reason(r int32, v verdict) string {
	if v.byUsers >= v.byPermissions {
		holding, all := a.users.count(r, v.column)
		verb := "hold"
		if holding == 1 {
			verb = "holds"
		}
		return fmt.Sprintf("%d of %d users with nearly the same access %s this", holding, all, verb)
	}
	holding, all := a.permissions.count(v.column, r)
	return fmt.Sprintf("the user holds %d of %d permissions that usually go together", holding, all)
}
