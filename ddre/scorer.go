package ddre

import (
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/usage"
)

// A candidate is a set of permissions, with everyone who holds them all as its
// members.
type candidate struct {
	permissions []int32
	groups      []int32
	heldBy      []int32 // the current roles whose members are all among them
	nearest     int32   // of the current roles
	distance    float64 // to the nearest
	score       float64
}

// The cost of scoring, in steps of about one memory access.
const (
	stepsPerPosition  = 6 // a short binary search
	stepsPerTableRow  = 8
	stepsPerTableCell = 3
)

// A scorer has the scratch memory of one goroutine.
type scorer struct {
	*sample
	steps int // since they were last charged to a budget

	overlap  []float64   // current role → the weight of the members that it shares; all zero between calls
	touched  []int32     // the roles whose overlap is not zero
	at       []int       // the result of positions
	gathered usage.Table // the result of table
}

func (s *sample) scorer() *scorer { return &scorer{sample: s, overlap: make([]float64, len(s.roles))} }

// scorerCount is the most cores that scoring can use. It is fixed, so that the work
// is shared out in the same way, and gives the same result, on every machine.
const scorerCount = 16

// scorers work side by side.
type scorers []*scorer

func (s *sample) scorers() scorers {
	all := make(scorers, scorerCount)
	for i := range all {
		all[i] = s.scorer()
	}
	return all
}

// each does the tasks 0..n-1, and charges their steps to the budget.
func (all scorers) each(budget *search.Budget, n int, do func(s *scorer, task int)) {
	search.Each(min(n, len(all)), func(i int) {
		for task := i; task < n; task += len(all) {
			do(all[i], task)
		}
	})
	for _, s := range all {
		budget.Spend(s.steps)
		s.steps = 0
	}
}

// findNearest finds the current role whose grants have the least Jaccard distance
// from those of c.
func (s *scorer) findNearest(c *candidate) {
	var weight float64
	s.touched = s.touched[:0]
	for _, i := range c.groups {
		g := &s.groups[i]
		weight += g.weight
		for _, r := range g.roles {
			if s.overlap[r] == 0 {
				s.touched = append(s.touched, r)
			}
			s.overlap[r] += g.weight
		}
		s.steps += 2 + len(g.roles)
	}
	c.distance = math.Inf(1)
	size := weight * float64(len(c.permissions))
	for _, r := range s.touched {
		carried := s.roles[r].Carried
		users := s.overlap[r]
		s.overlap[r] = 0
		distance := func(common int) float64 {
			both := users * float64(common)
			return max(0, 1-both/(size+s.sizes[r]*float64(len(carried))-both))
		}
		if distance(min(len(carried), len(c.permissions))) < c.distance {
			s.steps += len(carried) + len(c.permissions)
			if d := distance(sets.Common(carried, c.permissions)); d < c.distance {
				c.nearest = r
				c.distance = d
			}
		}
	}
}

// positions returns where the permissions stand among those of a group that holds
// them. The result is valid until the next call.
func (s *scorer) positions(permissions []int32, g int32) []int {
	held := s.groups[g].held
	i := 0
	s.at = s.at[:0]
	for _, p := range permissions {
		if held[i] != p {
			skip, _ := slices.BinarySearch(held[i:], p)
			i += skip
		}
		s.at = append(s.at, i)
		i++
	}
	s.steps += stepsPerPosition * len(permissions)
	return s.at
}

// table returns the use of the permissions by up to logsPerTable users, taken
// evenly from the groups: as counts, or as shares of each user's total. It is
// valid until the next call.
func (s *scorer) table(permissions, groups []int32, asShares bool) usage.Table {
	logs := 0
	for _, g := range groups {
		logs += len(s.groups[g].logs)
	}
	t := usage.Table{Width: len(permissions), Cells: s.gathered.Cells[:0]}
	stride := max(1, (logs+logsPerTable-1)/logsPerTable)
	next := 0 // the log to take, counted from the first of the group
	for _, g := range groups {
		logs := s.groups[g].logs
		if next < len(logs) {
			at := s.positions(permissions, g)
			for ; next < len(logs); next += stride {
				unit := 1.0
				if asShares {
					unit = logs[next].total
				}
				for _, i := range at {
					t.Cells = append(t.Cells, logs[next].counts[i]/unit)
				}
				t.EndRow()
				s.steps += stepsPerTableRow + stepsPerTableCell*len(at)
			}
		}
		next -= len(logs)
	}
	s.gathered = t
	return t
}

// homogeneity also reports whether it rests on evidence. With one user, or one
// permission in use, it is 0 whatever the use.
func (s *scorer) homogeneity(permissions, groups []int32) (value float64, evident bool) {
	t := s.table(permissions, groups, true)
	sums := t.Sums()
	inUse := 0
	for _, sum := range sums {
		if sum > 0 {
			inUse++
		}
	}
	return t.Spread(sums), t.Len() > 1 && inUse > 1
}
