package ddre

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
)

const (
	membersPerRole = 64  // sampled from each current role, at an Effort of 1
	logsPerTable   = 256 // the most users on whom one candidate's use is judged
)

// A sample is the users on whom candidates are scored, in groups that share a
// row. Small roles are in it whole.
type sample struct {
	*today
	groups  []group
	holders [][]int32 // permission → groups
	members [][]int32 // current role → groups
	sizes   []float64 // current role → the weight of its members
	homes   [][]int32 // permission → the current roles whose members all hold it
}

type group struct {
	held, roles []int32
	weight      float64 // the number of users that it stands for
	logs        []log
}

// A log is what one user did.
type log struct {
	counts []float64 // in the order of the group's permissions
	total  float64
}

// draw takes the sample. It is nil if the run ends meanwhile.
func draw(run *search.Run, t *today, used matrix.Usage) *sample {
	// Users with and without a log are drawn apart, so that a log of a few
	// people is not missed.
	kind := make([]int8, len(t.m.UserNames))
	census := make([][2]float64, len(t.roles))
	for row, users := range t.m.Users {
		if row%1024 == 0 && run.Over() {
			return nil
		}
		for _, u := range users {
			kind[u] = int8(min(len(used[t.m.UserNames[u]]), 1))
			for _, r := range t.reached[row] {
				census[r][kind[u]]++
			}
		}
	}
	s, random, quota := &sample{today: t}, run.Rand(search.DDRESample), max(membersPerRole*run.Effort(), 24)
	for row, users := range t.m.Users {
		if row%64 == 0 && run.Over() {
			return nil
		}
		g := group{held: t.m.Rows[row], roles: t.reached[row]}
		var chance [2]float64
		for _, r := range g.roles {
			chance = [2]float64{max(chance[0], quota/census[r][0]), max(chance[1], quota/census[r][1])}
		}
		for _, u := range users {
			if p := min(chance[kind[u]], 1); random.Float64() < p {
				g.weight += 1 / p
				s.record(&g, used[t.m.UserNames[u]])
			}
		}
		if g.weight > 0 {
			s.groups = append(s.groups, g)
		}
	}
	s.index()
	return s
}

func (s *sample) record(g *group, counts map[string]float64) {
	if l := (log{total: usage.Total(counts)}); l.total > 0 {
		l.counts = make([]float64, len(g.held))
		for i, p := range g.held {
			l.counts[i] = counts[s.m.PermissionNames[s.m.Permissions[p][0]]]
		}
		g.logs = append(g.logs, l)
	}
}

func (s *sample) index() {
	held, roles := make([][]int32, len(s.groups)), make([][]int32, len(s.groups))
	s.sizes = make([]float64, len(s.roles))
	for i, g := range s.groups {
		held[i], roles[i] = g.held, g.roles
		for _, r := range g.roles {
			s.sizes[r] += g.weight
		}
	}
	s.holders, s.members = sets.Invert(held, len(s.m.Columns)), sets.Invert(roles, len(s.roles))
	shared := make([][]int32, len(s.roles))
	for r, members := range s.members {
		shared[r] = s.shared(members)
	}
	s.homes = sets.Invert(shared, len(s.m.Columns))
}

// shared returns the permissions that all the groups hold.
func (s *sample) shared(groups []int32) []int32 {
	if len(groups) == 0 {
		return nil
	}
	shared := slices.Clone(s.groups[groups[0]].held)
	for _, g := range groups[1:] {
		shared = sets.Intersect(shared[:0], shared, s.groups[g].held)
	}
	return shared
}
