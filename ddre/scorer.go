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
	homes       []int32 // the current roles whose members are all among them
	origin      int32   // the nearest current role
	distance    float64 // to the origin
	score       float64
}

// A scorer has the scratch memory of one goroutine.
type scorer struct {
	*sample
	steps    int
	overlap  []float64 // current role → weight; all zero between calls
	touched  []int32
	at       []int
	gathered usage.Table
}

func (s *sample) scorer() *scorer { return &scorer{sample: s, overlap: make([]float64, len(s.roles))} }

// A crew is scorers that share out work in the same way on any number of cores.
type crew []*scorer

func (s *sample) crew() crew {
	c := make(crew, 16)
	for i := range c {
		c[i] = s.scorer()
	}
	return c
}

// each does the tasks 0..n-1, and charges their steps to the budget.
func (c crew) each(budget *search.Budget, n int, do func(s *scorer, task int)) {
	search.Each(min(n, len(c)), func(member int) {
		for task := member; task < n; task += len(c) {
			do(c[member], task)
		}
	})
	for _, s := range c {
		budget.Spend(s.steps)
		s.steps = 0
	}
}

// locate sets the origin and distance of c.
func (s *scorer) locate(c *candidate) {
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
		carried, users := s.roles[r].carried, s.overlap[r]
		s.overlap[r] = 0
		distance := func(common int) float64 {
			both := users * float64(common)
			return max(0, 1-both/(size+s.sizes[r]*float64(len(carried))-both))
		}
		if distance(min(len(carried), len(c.permissions))) < c.distance {
			s.steps += len(carried) + len(c.permissions)
			if d := distance(sets.Common(carried, c.permissions)); d < c.distance {
				c.origin, c.distance = r, d
			}
		}
	}
}

// places returns where the permissions stand among those of a group that holds
// them. The result is valid until the next call.
func (s *scorer) places(permissions []int32, g int32) []int {
	held, i := s.groups[g].held, 0
	s.at = s.at[:0]
	for _, p := range permissions {
		if held[i] != p {
			skip, _ := slices.BinarySearch(held[i:], p)
			i += skip
		}
		s.at = append(s.at, i)
		i++
	}
	s.steps += 6 * len(permissions)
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
	next, stride := 0, max(1, (logs+logsPerTable-1)/logsPerTable)
	for _, g := range groups {
		logs := s.groups[g].logs
		if next < len(logs) {
			for at := s.places(permissions, g); next < len(logs); next += stride {
				unit := 1.0
				if asShares {
					unit = logs[next].total
				}
				for _, i := range at {
					t.Cells = append(t.Cells, logs[next].counts[i]/unit)
				}
				t.EndRow()
				s.steps += 8 + 3*len(at)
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
	sums, inUse := t.Sums(), 0
	for _, sum := range sums {
		if sum > 0 {
			inUse++
		}
	}
	return t.Spread(sums), t.Len() > 1 && inUse > 1
}
