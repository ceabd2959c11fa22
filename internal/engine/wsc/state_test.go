package wsc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/review"
)

// unevenWeights has 1 as its least price, so that scaling leaves it as it is.
func unevenWeights() metrics.Weights {
	return metrics.Weights{Role: 3, User: 1, Permission: 2, Hierarchy: 1.5, Direct: 2.5}
}

func plainRun(t *testing.T) *search.Run { return search.New(t.Context(), 0, 1) }

// reduce completes a problem with its matrix.
func reduce(t *testing.T, upa *matrix.UPA, p Problem) Problem {
	t.Helper()
	var err error
	if p.Matrix, err = problem.Reduce(t.Context(), upa, p.Limits, p.Current, nil, nil); err != nil {
		t.Fatal(err)
	}
	return p
}

func toConfig(t *testing.T, p Problem, roles []draft.Role) *miner.Config {
	t.Helper()
	config, err := draft.Config(t.Context(), p.Matrix, nil, roles)
	if err != nil {
		t.Fatal(err)
	}
	return config
}

// annealed loads the current roles, if any, and anneals them in one of the two ways.
// It checks the invariants on the way.
func annealed(t *testing.T, p Problem, seed uint64) *state {
	t.Helper()
	m, err := newModel(plainRun(t), p)
	if err != nil {
		t.Fatal(err)
	}
	var (
		s     *state
		start []listedRole
	)
	ctx := miner.WithProgress(t.Context(), func(progress miner.Progress) {
		if progress.Done%5 == 0 {
			checkInvariants(t, s)
		}
	})
	run := search.New(ctx, seed, 1)
	sc := m.schedule(run, 4e6, 0, "annealing")
	if m.current != nil {
		start = m.listCurrent()
	}
	s = m.load(run, m.admit(start, sc.rng))
	newWorker(s, run).enforce(run)
	checkInvariants(t, s)
	[]annealer{(*state).anneal, (*state).annealInCycles}[seed%2](s, run, sc)
	return s
}

// checkInvariants compares what a state keeps up move by move with the definitions.
func checkInvariants(t *testing.T, s *state) {
	t.Helper()
	w := newWorker(s, plainRun(t))
	members := map[int32]int32{}
	inheritors := map[int32]int32{}
	total := 0.0
	for id := range int32(len(s.nodes)) {
		if !s.isLive(id) {
			continue
		}
		checkLinks(t, s, id)
		n := &s.nodes[id]
		for _, e := range n.inside[:n.parts] {
			if s.isRow(id) {
				members[e.role] += s.weights[id]
			} else {
				inheritors[e.role]++
			}
		}
		c := w.open(id, none)
		c.tally()
		if !s.isKept(id) && math.Abs(c.cost()-n.cost) > 1e-6 || len(c.parts) > c.maxParts {
			t.Fatalf("node %v has %d parts that cost %v, but counts %v", n.set, len(c.parts), c.cost(), n.cost)
		}
		total += n.cost
	}
	if math.Abs(total-s.cost) > 1e-6*max(1, math.Abs(total)) || len(s.live) > s.MaxRoles {
		t.Fatalf("the nodes of a state with %d roles cost %v, but it counts %v", len(s.live), total, s.cost)
	}
	for _, id := range s.live {
		r := s.role(id)
		if r.members != members[id] || r.inheritors != inheritors[id] || s.minMembers > 1 && s.lacksMembers(id) {
			t.Fatalf("role %+v has %d members and %d inheritors", r, members[id], inheritors[id])
		}
		if r.origin != none && s.successors[r.origin] != id {
			t.Fatalf("current role %d has two successors", r.origin)
		}
		if r.origin != none && r.kept == none && !sets.Subset(s.nodes[id].set, s.current.Roles[r.origin].Carried) {
			t.Fatalf("current role %d has grown to %v", r.origin, s.nodes[id].set)
		}
	}
}

// checkLinks compares the entries of a node with the roles that lie inside it.
func checkLinks(t *testing.T, s *state, container int32) {
	t.Helper()
	n := &s.nodes[container]
	for _, e := range n.inside {
		r := s.role(e.role)
		if !s.isLive(e.role) || !slices.Contains(r.rows, container) && !slices.Contains(r.seniors, container) {
			t.Fatalf("node %v lists role %d, which does not know it", n.set, e.role)
		}
	}
	for _, id := range s.live {
		set, r := s.nodes[id].set, s.role(id)
		place := n.place(id)
		if place >= 0 && !slices.Equal(n.mask(place).Select(nil, n.set), set) {
			t.Fatalf("node %v has a wrong mask for role %v", n.set, set)
		}
		mayUse := s.isRow(container)
		if !mayUse {
			senior := s.role(container)
			mayUse = s.mayInherit(senior.identity, r.identity)
			if senior.isolated || len(set) == len(n.set) {
				continue
			}
		}
		if want := mayUse && sets.Subset(set, n.set); !r.isolated && want != (place >= 0) {
			t.Fatalf("node %v lists role %v at %d", n.set, set, place)
		}
	}
}

func TestTheStateCountsTheWSC(t *testing.T) {
	for seed := range uint64(12) {
		data := dataset.Generate(t, minertest.Planted{Seed: seed, Users: 60, Permissions: 90, Noise: 0.03})
		p := reduce(t, data.UPA, Problem{Prices: cost.Weights(unevenWeights())})
		s := annealed(t, p, seed)
		counted := s.cost
		config := toConfig(t, p, s.drafts(plainRun(t), s.save(plainRun(t))))
		if wsc := metrics.WSC(config, unevenWeights()); math.Abs(wsc-counted) > 1e-6 || len(config.Roles) == 0 {
			t.Errorf("seed %d: the search counts %v, but its %d roles have a WSC of %v", seed, counted, len(config.Roles), wsc)
		}
	}
}

// staleProblem has random limits, and current roles that were mined before some grants changed.
func staleProblem(t *testing.T, seed uint64) (*matrix.UPA, *miner.Config, Problem) {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 1))
	planted := minertest.Planted{Seed: seed, Users: 30, Permissions: 24, Roles: 6}
	before := reduce(t, dataset.Generate(t, planted).UPA, Problem{Prices: cost.Weights(unevenWeights())})
	roles, err := Minimize(search.New(t.Context(), seed, 0.01), before)
	if err != nil {
		t.Fatal(err)
	}
	planted.Noise = 0.08
	upa := dataset.Generate(t, planted).UPA
	p := Problem{Prices: before.Prices, Change: []float64{0.2, 0.5, 0.9}[seed%3]}
	stale := toConfig(t, before, roles)
	if p.Current, err = current.Resolve(stale); err != nil {
		t.Fatal(err)
	}
	if l := configtest.RandomLimits(rng, upa.Permissions()); seed%4 > 0 && limits.Check(l) == nil {
		p.Limits = l
	}
	return upa, stale, reduce(t, upa, p)
}

// elements lists what the price of change is paid for, with the weight of each.
func elements(c *miner.Config, w metrics.Weights) map[string]float64 {
	all := map[string]float64{}
	for _, role := range c.Roles {
		all["role "+role.Name] = w.Role
		for _, user := range role.Users {
			all[fmt.Sprint("member ", role.Name, "/", user)] = w.User
		}
		for _, permission := range role.Permissions {
			all[fmt.Sprint("permission ", role.Name, "/", permission)] = w.Permission
		}
		for _, junior := range role.Inherits {
			all[fmt.Sprint("junior ", role.Name, "/", junior)] = w.Hierarchy
		}
	}
	for _, e := range c.Exceptions {
		all[fmt.Sprint("grant ", e.User, "/", e.Permission)] = w.Direct
	}
	return all
}

func TestTheStateKeepsLimitsAndCountsChanges(t *testing.T) {
	for seed := range uint64(60) {
		upa, stale, p := staleProblem(t, seed)
		s := annealed(t, p, seed)
		counted := s.cost
		saved := s.save(plainRun(t))
		roles := s.drafts(plainRun(t), saved)
		for i, role := range saved.roles {
			if role.origin == none && role.kept == none {
				roles[i].Name = fmt.Sprint("new ", i) // the search does not count on an inherited name
			}
		}
		config := toConfig(t, p, roles)
		compliance, err := review.CheckLimits(config, p.Limits)
		if err != nil || len(compliance.Violations) > 0 || config.Verify(upa) != nil {
			t.Fatalf("seed %d: %v, %+v", seed, err, compliance)
		}
		if len(s.keep)+len(s.Barred) > 0 {
			continue // they cost the same in every state, and are not counted
		}
		// The search leaves out the price of removing everything, which is the same for all states.
		want := 0.0
		before := elements(stale, unevenWeights())
		for element, weight := range elements(config, unevenWeights()) {
			if _, existed := before[element]; existed {
				want += weight - p.Change
			} else {
				want += weight + p.Change
			}
		}
		if math.Abs(want-counted) > 1e-2 {
			t.Errorf("seed %d: the search counts %v, but WSC and changes come to %v", seed, counted, want)
		}
	}
}
