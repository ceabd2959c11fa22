package ddre

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
)

const (
	// membersPerRole are sampled from each current role at an Effort of 1, and
	// leastMembersPerRole at any. More tell closer ratios apart, in as much more time.
	membersPerRole      = 64
	leastMembersPerRole = 24

	// logsPerTable is the most users on whom one candidate's use is judged. It keeps
	// a candidate that spans many roles about as cheap as one that spans four.
	logsPerTable = 256

	// stepsPerLookup is the cost of finding a name in a map, in memory accesses.
	stepsPerLookup = 20
)

// Users with and without a log are sampled apart, so that a log of a few people is
// not missed.
const (
	unlogged = iota
	logged
	strata
)

// A sample is the users on whom candidates are scored, in groups that share a
// row. Small roles are in it whole.
type sample struct {
	*fitted
	groups  []group
	holders [][]int32 // permission → groups
	members [][]int32 // current role → groups
	sizes   []float64 // current role → the weight of its members
	heldBy  [][]int32 // permission → the current roles whose members all hold it; one of those with the same members
}

type group struct {
	held   []int32 // permissions
	roles  []int32 // current ones, the inherited included
	weight float64 // the number of users that it stands for
	logs   []log
}

// A log is what one user did.
type log struct {
	counts []float64 // in the order of the group's permissions
	total  float64
}

// draw takes the sample. It is nil if the run ends meanwhile.
func draw(run *search.Run, f *fitted, used matrix.Usage) *sample {
	stratumOf := make([]int8, len(f.m.UserNames))
	members := make([][strata]float64, len(f.roles)) // role → how many it has in each stratum
	over := run.Poll()
	for row, users := range f.m.Users {
		if over.Stop(len(users) * (stepsPerLookup + len(f.reached[row]))) {
			return nil
		}
		for _, u := range users {
			stratumOf[u] = unlogged
			if len(used[f.m.UserNames[u]]) > 0 {
				stratumOf[u] = logged
			}
			for _, r := range f.reached[row] {
				members[r][stratumOf[u]]++
			}
		}
	}
	s := &sample{fitted: f}
	random := run.Rand(search.DDRESample)
	quota := max(membersPerRole*run.Effort(), leastMembersPerRole)
	for row, users := range f.m.Users {
		g := group{held: f.m.Rows[row], roles: f.reached[row]}
		var chance [strata]float64 // what the smallest of its roles needs to fill the quota
		for _, r := range g.roles {
			for stratum, n := range members[r] {
				chance[stratum] = max(chance[stratum], min(quota/n, 1))
			}
		}
		for _, u := range users {
			p := chance[stratumOf[u]]
			if random.Float64() < p {
				g.weight += 1 / p
				s.record(&g, used[f.m.UserNames[u]])
			}
		}
		if over.Stop(len(users) + len(g.roles) + stepsPerLookup*len(g.logs)*len(g.held)) {
			return nil
		}
		if g.weight > 0 {
			s.groups = append(s.groups, g)
		}
	}
	s.index(over)
	if run.Over() {
		return nil
	}
	return s
}

// record adds one user's counts to a group, unless they show no use.
func (s *sample) record(g *group, counts map[string]float64) {
	l := log{total: usage.Total(counts)}
	if l.total > 0 {
		l.counts = make([]float64, len(g.held))
		for i, p := range g.held {
			l.counts[i] = counts[s.m.PermissionNames[s.m.Permissions[p][0]]]
		}
		g.logs = append(g.logs, l)
	}
}

// index derives the other fields from the groups.
func (s *sample) index(over *poll.Poll) {
	held := make([][]int32, len(s.groups))
	roles := make([][]int32, len(s.groups))
	s.sizes = make([]float64, len(s.roles))
	for i, g := range s.groups {
		held[i] = g.held
		roles[i] = g.roles
		for _, r := range g.roles {
			s.sizes[r] += g.weight
		}
	}
	s.holders = sets.Invert(held, len(s.m.Columns))
	s.members = sets.Invert(roles, len(s.roles))
	shared := make([][]int32, len(s.roles))
	var distinct sets.Index
	for r, members := range s.members {
		if _, isNew := distinct.Adopt(members); isNew && !over.Stop(len(members)) {
			shared[r] = s.shared(members)
			over.Stop(len(members) * len(shared[r]))
		}
	}
	s.heldBy = sets.Invert(shared, len(s.m.Columns))
}

// shared returns the permissions that all the groups hold.
func (s *sample) shared(groups []int32) []int32 {
	if len(groups) == 0 {
		return nil
	}
	// It starts from the shortest and looks up the rest, so that one who holds everything costs little.
	shortest := slices.MinFunc(groups, func(a, b int32) int { return len(s.groups[a].held) - len(s.groups[b].held) })
	shared := slices.Clone(s.groups[shortest].held)
	for _, g := range groups {
		shared = slices.DeleteFunc(shared, func(p int32) bool { return !sets.Has(s.groups[g].held, p) })
	}
	return shared
}
