package outlier

import (
	"math"

	"example.com/rolemine/internal/sets"
)

// A verdict is the doubt in one cell of a row.
type verdict struct {
	column int32
	held   bool
	doubt  float64

	dissent bool  // most like users differ
	apart   bool  // by far the most of the like permissions differ
	cause   int32 // the linked column that speaks most against the cell, or -1
}

// A judge has the scratch memory of one goroutine.
type judge struct {
	*access
	held, listed     *sets.Marks // columns
	holding, lacking []float64   // by column: the votes of the peers who hold it, and what they would be otherwise
	verdicts         []verdict
	place            []int32 // listed column → its verdict
}

func (a *access) newJudge() *judge {
	n := len(a.links)
	return &judge{
		access: a, held: sets.NewMarks(n), listed: sets.NewMarks(n),
		holding: make([]float64, n), lacking: make([]float64, n), place: make([]int32, n),
	}
}

// row judges the cells that a row has, and those that its peers or its
// permissions suggest. The result is valid until the next call.
func (j *judge) row(row int32) []verdict {
	j.held.Clear()
	j.listed.Clear()
	j.verdicts = j.verdicts[:0]
	j.held.AddAll(j.users.Rows[row])
	for _, c := range j.users.Rows[row] {
		j.list(c)
		for i := range j.links[c] {
			if l := &j.links[c][i]; l.forward {
				j.list(l.column)
			}
		}
	}
	var allLacking [2]float64
	for _, p := range j.users.peers[row] {
		v := j.users.vote(row, p)
		allLacking[0] += float64(v[0][0])
		allLacking[1] += float64(v[1][0])
		for _, c := range j.users.Rows[p.row] {
			j.list(c)
			has := bit(j.held.Has(c))
			j.holding[c] += float64(v[has][1])
			j.lacking[c] += float64(v[has][0])
		}
	}
	own := j.users.vote(row, peer{row, j.users.width[row]})
	for i := range j.verdicts {
		v := &j.verdicts[i]
		s, has := j.signs(v), bit(v.held)
		s.users = ballot{max(0, allLacking[has]-j.lacking[v.column]), j.holding[v.column]}
		if v.held {
			s.users = ballot{s.users.differ, s.users.agree}
		}
		s.users.agree += float64(own[has][has])
		v.doubt, v.dissent, v.apart = s.doubt(v.held), s.users.differ > s.users.agree, s.permissions.differ > 2*s.permissions.agree
	}
	j.dropEchoes()
	j.discount()
	return j.verdicts
}

// dropEchoes clears a cell whose doubt is the echo of a mistake in another. A
// stray permission makes those that go with it look missing, and the reverse;
// like users tell which of the two is the mistake.
func (j *judge) dropEchoes() {
	for i := range j.verdicts {
		v := &j.verdicts[i]
		if v.doubt < -usedShift || v.dissent || v.cause < 0 || !j.listed.Has(v.cause) {
			continue
		}
		if cause := &j.verdicts[j.place[v.cause]]; cause.doubt > 0 && cause.dissent && cause.apart {
			v.doubt = math.Inf(-1)
		}
	}
}

// discount lowers the doubt in a cell, though not below the floor, by how small
// a part it is of the row's doubt of that kind. Mistakes come singly, and a user
// with many oddities more likely has an odd job.
func (j *judge) discount() {
	var total [2]float64
	for _, v := range j.verdicts {
		total[bit(v.held)] += max(v.doubt, 0) * float64(j.users.ColumnWeight(v.column))
	}
	for i := range j.verdicts {
		if v := &j.verdicts[i]; v.doubt > 0 {
			v.doubt /= 1 + math.Log(total[bit(v.held)]/v.doubt)/2
		}
	}
}

func (j *judge) list(c int32) {
	if j.listed.Add(c) {
		j.holding[c], j.lacking[c], j.place[c] = 0, 0, int32(len(j.verdicts))
		j.verdicts = append(j.verdicts, verdict{column: c, held: j.held.Has(c), cause: -1})
	}
}

// signs returns all but those of the users, for the present row, and sets the
// cause of v.
func (j *judge) signs(v *verdict) signs {
	c, has := v.column, bit(v.held)
	causes := [2]int32{-1, -1}
	others := float32(j.permissions.width[c]-has) + 0.5
	implied, implying := others/(float32(len(j.users.RowOf))-others), 0.5/others
	var votes [2]float32 // by whether the row has the other column
	votes[has] = j.own[c][has][has]
	for i := range j.links[c] {
		if l := &j.links[c][i]; j.held.Has(l.column) {
			votes[1] += l.vote[has][1]
			if l.implied[has] > implied {
				implied, causes[0] = l.implied[has], l.column
			}
		} else {
			votes[0] += l.vote[has][0]
			if l.implying[has] > implying {
				implying, causes[1] = l.implying[has], l.column
			}
		}
	}
	v.cause = causes[has]
	return signs{permissions: ballot{float64(votes[has]), float64(votes[1-has])}, implied: float64(implied), implying: float64(implying)}
}
