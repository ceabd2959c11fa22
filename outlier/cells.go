package outlier

import (
	"context"
	"math"

	"example.com/rolemine/internal/sets"
)

// A verdict is the suspicion of one cell of a row.
type verdict struct {
	column    int32
	held      bool
	suspicion float64

	usersDiffer       bool  // most like users differ
	permissionsDiffer bool  // two thirds of the like permissions differ
	cause             int32 // the linked column that speaks most against the cell, or -1
}

// A scorer has the scratch memory of one goroutine.
type scorer struct {
	*access
	floor        float64 // the suspicion under which a cell can be no finding
	search       *peerSearch
	peers        []peer // of peersRow
	peersRow     int32
	held, listed *sets.Marks // columns
	holding      []float64   // column → the votes of the peers who hold it
	lacking      []float64   // column → what those votes would be if they lacked it
	verdicts     []verdict
	place        []int32 // listed column → its verdict
}

func (a *access) newScorer(ctx context.Context, floor float64) *scorer {
	n := len(a.links)
	return &scorer{
		access:   a,
		floor:    floor,
		search:   a.users.newSearch(ctx),
		peersRow: -1,
		held:     sets.NewMarks(n),
		listed:   sets.NewMarks(n),
		holding:  make([]float64, n),
		lacking:  make([]float64, n),
		place:    make([]int32, n),
	}
}

func (s *scorer) peersOf(row int32) []peer {
	if row != s.peersRow {
		s.peers = s.search.peers(s.peers[:0], row)
		s.peersRow = row
	}
	return s.peers
}

// row judges the cells that a row has, and those that its permissions suggest. In all but
// a large matrix its peers suggest more. The result is valid until the next call.
func (s *scorer) row(row int32) []verdict {
	s.held.Clear()
	s.listed.Clear()
	s.verdicts = s.verdicts[:0]
	s.held.AddAll(s.users.Rows[row])
	for _, c := range s.users.Rows[row] {
		s.list(c)
		for _, likely := range s.forward[c] {
			s.list(likely)
		}
	}
	if s.users.isLarge && !s.anyInDoubt() {
		return s.verdicts
	}
	allLacking := s.countVotes(row)
	own := s.users.vote(row, peer{row, s.users.width[row]})
	for i := range s.verdicts {
		v := &s.verdicts[i]
		has := bit(v.held)
		users := ballot{max(0, allLacking[has]-s.lacking[v.column]), s.holding[v.column]}
		if v.held {
			users = ballot{users.differ, users.agree}
		}
		users.agree += float64(own[has][has])
		v.usersDiffer = users.differ > users.agree
		if !s.users.isLarge || s.inDoubt(v) {
			v.suspicion += users.byUsers(v.held)
		}
	}
	s.dropSideEffects()
	s.discount()
	return s.verdicts
}

// inDoubt reports whether like users could lift a cell to the floor, from its suspicion by
// like permissions.
func (s *scorer) inDoubt(v *verdict) bool {
	const mostByUsers = 2.2 // what a hundred who are just like the user add, if all differ
	return v.suspicion+mostByUsers >= s.floor
}

func (s *scorer) anyInDoubt() bool {
	for i := range s.verdicts {
		if s.inDoubt(&s.verdicts[i]) {
			return true
		}
	}
	return false
}

// countVotes fills in holding and lacking. It returns, by whether the row has a column, the
// votes if no peer had it.
func (s *scorer) countVotes(row int32) (allLacking [2]float64) {
	for _, p := range s.peersOf(row) {
		v := s.users.vote(row, p)
		allLacking[0] += float64(v[0][0])
		allLacking[1] += float64(v[1][0])
		for _, c := range s.users.Rows[p.row] {
			if !s.users.isLarge {
				s.list(c)
			} else if !s.listed.Has(c) {
				continue
			}
			has := bit(s.held.Has(c))
			s.holding[c] += float64(v[has][1])
			s.lacking[c] += float64(v[has][0])
		}
	}
	return allLacking
}

// dropSideEffects clears a cell whose suspicion follows from a mistake in
// another. A stray permission makes those that go with it look missing, and
// the reverse; like users tell which of the two is the mistake.
func (s *scorer) dropSideEffects() {
	for i := range s.verdicts {
		v := &s.verdicts[i]
		if v.suspicion < -usedShift || v.usersDiffer || v.cause < 0 || !s.listed.Has(v.cause) {
			continue
		}
		cause := &s.verdicts[s.place[v.cause]]
		if cause.suspicion > 0 && cause.usersDiffer && cause.permissionsDiffer {
			v.suspicion = math.Inf(-1)
		}
	}
}

// discount lowers the suspicion of a cell, though not below the floor, by how small
// a part it is of the row's suspicion of that kind. Mistakes come singly, and a user
// with many oddities more likely has an odd job.
func (s *scorer) discount() {
	var total [2]float64
	for _, v := range s.verdicts {
		total[bit(v.held)] += max(v.suspicion, 0) * float64(s.users.ColumnWeight(v.column))
	}
	for i := range s.verdicts {
		if v := &s.verdicts[i]; v.suspicion > 0 {
			v.suspicion /= 1 + math.Log(total[bit(v.held)]/v.suspicion)/2
		}
	}
}

// list adds a verdict on a column, unless there is one, as like permissions alone give it.
func (s *scorer) list(c int32) {
	if !s.listed.Add(c) {
		return
	}
	s.holding[c] = 0
	s.lacking[c] = 0
	s.place[c] = int32(len(s.verdicts))
	v := verdict{column: c, held: s.held.Has(c)}
	f := s.features(&v)
	v.suspicion = f.byPermissions(v.held)
	v.permissionsDiffer = f.permissions.differ > 2*f.permissions.agree
	s.verdicts = append(s.verdicts, v)
}

// features returns all but those of the users, for the present row, and sets the
// cause of v.
func (s *scorer) features(v *verdict) features {
	c := v.column
	has := bit(v.held)
	causes := [2]int32{-1, -1}
	const smoothing = 0.5 // of a user, so that no odds are 0
	others := float32(s.permissions.width[c]-has) + smoothing
	implied := others / (float32(len(s.users.RowOf)) - others)
	implying := smoothing / others
	var votes [2]float32 // by whether the row has the other column
	votes[has] = s.own[c][has][has]
	for i := range s.links[c] {
		if l := &s.links[c][i]; s.held.Has(l.column) {
			votes[1] += l.vote[has][1]
			if l.implied[has] > implied {
				implied = l.implied[has]
				causes[0] = l.column
			}
		} else {
			votes[0] += l.vote[has][0]
			if l.implying[has] > implying {
				implying = l.implying[has]
				causes[1] = l.column
			}
		}
	}
	v.cause = causes[has]
	return features{
		permissions: ballot{float64(votes[has]), float64(votes[1-has])},
		implied:     float64(implied),
		implying:    float64(implying),
	}
}
