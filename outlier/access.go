package outlier

import (
	"context"
	"math"

	"example.com/rolemine/internal/problem/implied"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A ballot weighs the peers that agree with a cell against those that differ.
type ballot struct{ agree, differ float64 }

// features are what access alone says of one cell. None counts the cell itself.
type features struct {
	users       ballot  // do like users hold the permission?
	permissions ballot  // does the user hold like permissions?
	implied     float64 // the best odds of holding it, given one permission that the user holds
	implying    float64 // the best odds that its holders have one permission that the user lacks
}

// prior is added to the votes on each side, so that none at all is finite.
const prior = 0.03

// models turn the logarithms of the features into suspicion, for a cell that is not
// held and for one that is. The weights are half those of a logistic regression
// on public and generated matrices with random mistakes put in. The matrices of
// the recall test were not among them. The constants set the floor.
var models = [2]struct {
	weights  features
	constant float64
}{
	{
		weights: features{
			users:       ballot{-0.19, 0.22},
			permissions: ballot{-0.48, 0.57},
			implied:     0.42,
			implying:    -0.14,
		},
		constant: -1.9,
	},
	{
		weights: features{
			users:       ballot{-0.29, 0.26},
			permissions: ballot{-0.58, 0.43},
			implied:     -0.21,
			implying:    0.48,
		},
		constant: -1.6,
	},
}

// byPermissions is the suspicion of a cell, apart from what like users add.
func (f features) byPermissions(held bool) float64 {
	m := &models[bit(held)]
	return m.constant + f.permissions.weigh(m.weights.permissions) +
		m.weights.implied*math.Log(f.implied) + m.weights.implying*math.Log(f.implying)
}

// byUsers is what the ballot of like users adds.
func (b ballot) byUsers(held bool) float64 { return b.weigh(models[bit(held)].weights.users) }

func (b ballot) weigh(weights ballot) float64 {
	return weights.agree*math.Log(b.agree+prior) + weights.differ*math.Log(b.differ+prior)
}

func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// odds are those of a thing seen so many times with and without, and lean
// toward without.
func odds(with, without int32) float64 { return (float64(with) + 0.1) / (float64(without) + 1) }

// A vote is the weight of a peer on one column, by whether the row has the
// column and by whether the peer has it.
type vote [2][2]float32

// vote falls steeply as the rest of the two rows differs. A row is its own peer
// for the other users in it.
func (n *neighbourhood) vote(row int32, p peer) (v vote) {
	members := float64(n.RowWeight(p.row) - int(bit(p.row == row)))
	for has := range int32(2) {
		for peerHas := range int32(2) {
			common := float64(p.common - has&peerHas)
			either := float64(n.width[row] + n.width[p.row] - p.common - (has | peerHas))
			if common > 0 && either >= common {
				alike := common / (either + 1)
				v[has][peerHas] = float32(members * alike * alike * alike * alike / math.Sqrt(1+either-common))
			}
		}
	}
	return v
}

// A link joins a column to a like one.
type link struct {
	column   int32
	vote     vote
	implied  [2]float32 // the odds of this column given the other, by whether the user has this
	implying [2]float32 // and of the other given this
}

// A link is followed in search of missing grants if it has this vote or these odds.
// Weaker ones would add cells to judge, of which hardly any reach the floor.
const (
	leastForwardVote = 0.05
	leastForwardOdds = 8
)

// access judges cells by the matrix alone.
type access struct {
	users, permissions *neighbourhood
	columnPeers        [][]peer
	links              [][]link  // by column
	forward            [][]int32 // column → those that a user who has it is likely to have
	own                []vote    // of the other permissions in each column
}

// newAccess is incomplete if ctx ends.
func newAccess(ctx context.Context, m *reduced.Matrix, levels *implied.Placed) *access {
	a := new(access)
	search.Each(2, func(task int) {
		if task == 0 {
			a.users = newNeighbourhood(ctx, m)
		} else {
			a.permissions = newNeighbourhood(ctx, m.Transposed())
		}
	})
	if ctx.Err() != nil {
		return a
	}
	a.columnPeers = a.permissions.allPeers(ctx)
	if levels != nil {
		dropLevels(ctx, m, a.columnPeers, levels.Walker())
	}
	holders := a.permissions.width
	a.links = make([][]link, len(holders))
	a.forward = make([][]int32, len(holders))
	a.own = make([]vote, len(holders))
	for c := int32(0); int(c) < len(holders) && ctx.Err() == nil; c++ {
		a.own[c] = a.permissions.vote(c, peer{c, holders[c]})
		a.links[c] = make([]link, len(a.columnPeers[c]))
		for i, p := range a.columnPeers[c] {
			l := link{column: p.row, vote: a.permissions.vote(c, p)}
			for has := range int32(2) {
				l.implied[has] = float32(odds(p.common-has, max(0, holders[p.row]-1-p.common+has)))
				l.implying[has] = float32(odds(p.common, max(0, holders[c]-has-p.common)))
			}
			if l.vote[1][0] > leastForwardVote || l.implying[1] > leastForwardOdds {
				a.forward[c] = append(a.forward[c], p.row)
			}
			a.links[c][i] = l
		}
	}
	return a
}
