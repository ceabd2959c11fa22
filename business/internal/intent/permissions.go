package intent

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A tally counts, by permission, what a group of users holds.
type tally struct {
	size    int
	touched []int32
	of      []column
}

// A column is what a group has of one permission.
type column struct {
	held     int32
	strays   int32   // held, and given by no role
	gaps     int32   // not held, and given by a role already
	activity float32 // summed over the strays
}

func newTally(permissions int) tally { return tally{of: make([]column, permissions)} }

// count fills in the tally. It may miss a permission that under half of the users hold.
func (s *state) count(users []int32) {
	t := &s.tally
	for _, p := range t.touched {
		t.of[p] = column{}
	}
	t.touched = t.touched[:0]
	t.size = len(users)

	// Long rows are only asked about what the others hold, so that an administrator
	// costs no more than anyone else.
	var long []int32
	longest := s.usualLength(users)
	for _, u := range users {
		if len(s.rows[u]) > longest {
			long = append(long, u)
			continue
		}
		s.budget.Spend(stepsPerUser + len(s.rows[u]))
		if s.cancel.Stop(len(s.rows[u])) {
			return
		}
		covers := s.covers[u]
		for at, p := range s.rows[u] {
			if t.of[p].held == 0 {
				t.touched = append(t.touched, p)
			}
			t.of[p].add(covers[at] == 0, s.activity[u])
		}
	}
	for _, u := range long {
		s.countAmongTouched(u)
	}
	for _, u := range users {
		for i, p := range s.gaps[u] {
			if t.of[p].held > 0 && (i == 0 || s.gaps[u][i-1] != p) {
				t.of[p].gaps++
			}
		}
	}
}

// searchSteps is how many cells a scan reads in the time of one search in a long row.
const searchSteps = 32

// countAmongTouched adds to the tally what a user holds of the permissions that it has.
func (s *state) countAmongTouched(u int32) {
	t := &s.tally
	row := s.rows[u]
	steps := min(len(row), searchSteps*len(t.touched))
	s.budget.Spend(steps)
	if s.cancel.Stop(steps) {
		return
	}
	if steps == len(row) {
		for at, p := range row {
			if t.of[p].held > 0 {
				t.of[p].add(s.covers[u][at] == 0, s.activity[u])
			}
		}
		return
	}
	for _, p := range t.touched {
		if at, holds := slices.BinarySearch(row, p); holds {
			t.of[p].add(s.covers[u][at] == 0, s.activity[u])
		}
	}
}

func (c *column) add(isStray bool, activity float32) {
	c.held++
	if isStray {
		c.strays++
		c.activity += activity
	}
}

// usualLength returns a length that half of the users' rows, or nearly, do not exceed.
func (s *state) usualLength(users []int32) int {
	const (
		sampled = 15
		slack   = 16 // a search in a row costs about as much as a scan of so many cells
	)
	var lengths []int
	for _, u := range evenSample(users, sampled) {
		lengths = append(lengths, len(s.rows[u]))
	}
	if len(lengths) == 0 {
		return 0
	}
	slices.Sort(lengths)
	return slack * lengths[(len(lengths)-1)/2]
}

// saving is what it saves to give a permission to the counted group.
func (s *state) saving(permission int32) float64 {
	c := s.tally.of[permission]
	strays := int(s.strays[permission])
	uncovered := int(s.uncovered[permission])
	explained := int(c.strays)
	gaps := s.tally.size - int(c.held+c.gaps)
	if s.cancel.Stop(0) { // the counts may be incomplete
		return 0
	}
	return s.subset(uncovered, strays) - s.subset(uncovered-explained-gaps, strays-explained) -
		float64(explained)*s.held - float64(gaps)*s.gap - float64(c.activity)
}

// An offer is a permission that a role could carry.
type offer struct {
	permission int32
	saving     float64
}

// choosePermissions returns the best permissions for a role of the given members, and
// what they save beyond their price. It leaves the members counted.
func (s *state) choosePermissions(members []int32) (permissions []int32, saving float64) {
	s.count(members)
	var offers []offer
	for _, p := range s.tally.touched {
		if c := s.tally.of[p]; c.strays > 0 && isMost(int(c.held), len(members)) {
			if saving := s.saving(p); saving > 0 {
				offers = append(offers, offer{p, saving})
			}
		}
	}
	offers = s.withFewGaps(s.allowed(s.withoutOftenLacked(offers)))
	best, sum := 0, 0.0
	for i, o := range offers {
		sum += o.saving
		if net := sum - s.definition(i+1); net > saving {
			best = i + 1
			saving = net
		}
	}
	return permissionsOf(offers[:best]), saving
}

// isMost reports whether enough of a group hold a permission for it to be their role's.
// With more than a third lacking it, no estimate of gaps would make it so.
func isMost(holders, group int) bool { return 3*holders >= 2*group }

func permissionsOf(offers []offer) []int32 {
	permissions := make([]int32, len(offers))
	for i, o := range offers {
		permissions[i] = o.permission
	}
	return sets.Of(permissions)
}

// withoutOftenLacked drops the offers that too many of the group lack for that to be
// gaps: they belong to a narrower role. The yardstick is the gap rate, or the group's
// own if that is higher.
func (s *state) withoutOftenLacked(offers []offer) []offer {
	const fewestForARate = 4 // with fewer offers, all may be those of the group's main job
	lacked := func(o offer) int { return s.tally.size - int(s.tally.of[o.permission].held) }
	slices.SortFunc(offers, func(a, b offer) int { return lacked(a) - lacked(b) })
	// The lower third, since half the offers may be the narrower role's. Not the least,
	// since a group that holds a seed never lacks that.
	usual := s.gapRate * float64(s.tally.size)
	if len(offers) >= fewestForARate {
		usual = max(usual, float64(lacked(offers[(len(offers)+1)/3])))
	}
	// Half as much again allows for applications that are kept less well than others.
	most := mostByChance(usual) + usual/2 + 1
	return slices.DeleteFunc(offers, func(o offer) bool { return float64(lacked(o)) > most })
}

// withFewGaps drops those of the offers, which come the best first, that would give the
// counted group more gaps than any role has, or chance explains. Each permission alone
// may have few, as when every one is lacked by another of three people.
func (s *state) withFewGaps(offers []offer) []offer {
	cells, gaps := 0, 0
	return slices.DeleteFunc(offers, func(o offer) bool {
		lacked := s.tally.size - int(s.tally.of[o.permission].held)
		all := float64(cells + s.tally.size)
		if float64(gaps+lacked) > max(highestGapRate*all, mostByChance(s.gapRate*all)+1) {
			return true
		}
		cells += s.tally.size
		gaps += lacked
		return false
	})
}

// allowed returns the offers that one role may carry together, the best first.
func (s *state) allowed(offers []offer) []offer {
	slices.SortFunc(offers, func(a, b offer) int {
		return cmp.Or(cmp.Compare(b.saving, a.saving), cmp.Compare(a.permission, b.permission))
	})
	if len(s.Bounds.Barred)+len(s.Bounds.Conflicts) > 0 {
		var carried []int32
		offers = slices.DeleteFunc(offers, func(o offer) bool {
			if s.Bounds.Forbids(carried, o.permission) {
				return true
			}
			carried = sets.Union(nil, carried, []int32{o.permission})
			return false
		})
	}
	return offers[:min(len(offers), s.Bounds.MaxPermissionsPerRole)]
}

// mayCarry reports whether the limits let one role carry all the permissions.
func (s *state) mayCarry(permissions []int32) bool {
	return len(permissions) <= s.Bounds.MaxPermissionsPerRole &&
		!slices.ContainsFunc(permissions, func(p int32) bool { return s.Bounds.Forbids(permissions, p) })
}
