package promises

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"example.com/rolemine/attribute"
	"example.com/rolemine/business"
	"example.com/rolemine/ddm"
	"example.com/rolemine/ddre"
	"example.com/rolemine/ermp"
	"example.com/rolemine/fca"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
	"example.com/rolemine/partition"
	"example.com/rolemine/review"
	"example.com/rolemine/rmp"
)

var (
	jobs    = flag.Uint64("jobs", 600, "the number of random jobs for a miner with limits; the others get a tenth")
	onlyJob = flag.Int64("job", -1, "run only the job of this seed, and print it")
)

// effort is low, since a promise must not depend on a long search.
const effort = 0.01

// A subject is one miner, and what it promises beyond exactness and names.
type subject struct {
	name     string
	miner    func(*job) miner.Miner
	cost     func(*job, *miner.Config) float64 // its objective, if it takes the job's weights
	remines  bool                              // it takes the job's limits and ChangeCost
	approves bool                              // it takes limits, keeps Current, and may set Except and Also
	fixed    bool                              // it follows a fixed procedure, and may be worse than no roles
}

func wsc(j *job, c *miner.Config) float64 { return metrics.WSC(c, j.weights) }
func wsca(j *job, c *miner.Config) float64 {
	return metrics.WSCA(c, j.upa, j.td.UserAttributes, j.weights)
}

func plain(m miner.Miner) func(*job) miner.Miner { return func(*job) miner.Miner { return m } }

func subjects() []subject {
	return []subject{
		{name: "fca.Miner", cost: wsc, remines: true, miner: func(j *job) miner.Miner {
			return fca.Miner{
				Weights: j.weights, Limits: j.limits, ChangeCost: j.changeCost,
				Seed: j.seed, Effort: effort, TimeLimit: j.timeLimit,
			}
		}},
		{name: "attribute.Miner", cost: wsca, remines: true, miner: func(j *job) miner.Miner {
			return attribute.Miner{
				Weights: j.weights, Limits: j.limits, ChangeCost: j.changeCost,
				Seed: j.seed, Effort: effort, TimeLimit: j.timeLimit,
			}
		}},
		{name: "business.Miner", approves: true, miner: func(j *job) miner.Miner {
			return business.Miner{Limits: j.limits, NoDeny: j.seed%2 == 0, Seed: j.seed, TimeLimit: j.timeLimit}
		}},
		{name: "parametric.Miner", approves: true, miner: func(j *job) miner.Miner {
			j.limits = miner.Limits{} // it has none
			return parametric.Miner{Seed: j.seed, TimeLimit: j.timeLimit}
		}},
		{name: "fca.Optimal", cost: wsc, miner: func(j *job) miner.Miner { return fca.Optimal{Weights: j.weights} }},
		{name: "fca.Hierarchical", cost: wsc, fixed: true, miner: func(j *job) miner.Miner {
			return fca.Hierarchical{Weights: j.weights}
		}},
		{name: "attribute.Greedy", cost: wsca, fixed: true, miner: func(j *job) miner.Miner {
			return attribute.Greedy{Weights: j.weights}
		}},
		{name: "attribute.Miner.Tolerance", miner: plain(attribute.Miner{Tolerance: 0.3, Effort: effort})},
		{name: "rmp.FewestRoles", miner: plain(rmp.Miner{Effort: effort})},
		{name: "rmp.FewestEdges", miner: plain(rmp.Miner{Objective: rmp.FewestEdges, Effort: effort})},
		{name: "rmp.FewestErrors", miner: plain(rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 2, Effort: effort})},
		{name: "ermp.Miner", miner: plain(ermp.Miner{Effort: effort / 10})},
		{name: "ermp.Alternating", miner: plain(ermp.Alternating{Effort: effort / 10})},
		{name: "mac.Miner", miner: plain(mac.Miner{Effort: effort})},
		{name: "ddm.Miner", miner: plain(ddm.Miner{Effort: effort})},
		{name: "ddre.Miner", miner: func(j *job) miner.Miner {
			return ddre.Miner{Alpha: float64(j.seed%3) / 2, Effort: effort, TimeLimit: j.timeLimit}
		}},
		{name: "partition.Miner", miner: plain(partition.Miner{Effort: effort})},
	}
}

func TestRandomJobs(t *testing.T) {
	for _, s := range subjects() {
		t.Run(s.name, func(t *testing.T) {
			const mostFailures = 8
			failures := 0
			for _, seed := range s.seeds() {
				j, err := newJob(seed)
				if err != nil {
					t.Fatal(err)
				}
				if *onlyJob >= 0 {
					t.Log(j)
				}
				if err := s.check(t.Context(), j); err != nil {
					t.Errorf("-job %d: %v", seed, err)
					failures++
				}
				if failures == mostFailures {
					return
				}
			}
		})
	}
}

func (s subject) seeds() []uint64 {
	if *onlyJob >= 0 {
		return []uint64{uint64(*onlyJob)}
	}
	n := *jobs
	if !s.remines && !s.approves {
		n /= 10
	}
	seeds := make([]uint64, n)
	for i := range seeds {
		seeds[i] = uint64(i)
	}
	return seeds
}

func (s subject) check(ctx context.Context, j *job) error {
	if !s.remines && !s.approves {
		j.limits = miner.Limits{}
	}
	c, err := s.miner(j).Mine(ctx, j.upa, j.td)
	switch {
	case errors.Is(err, miner.ErrNeedsTopDown) && (j.td.Current == nil || len(j.td.Current.Roles) == 0 || j.upa.Len() == 0):
		return nil
	case errors.Is(err, miner.ErrTooLarge) && s.name == "fca.Optimal":
		return nil
	case errors.Is(err, miner.ErrInfeasible) && s.approves && !reflect.DeepEqual(j.limits, miner.Limits{}):
		return nil
	case errors.Is(err, miner.ErrInfeasible) && s.cost != nil:
		for _, rival := range s.rivals(j) {
			return fmt.Errorf("%w, although %s would do", err, rival.name)
		}
		return nil
	case err != nil:
		return err
	}
	err = errors.Join(s.valid(j, c), j.honestNames(c), j.sameIdentities(c), s.noWorse(j, c))
	if !s.approves {
		err = errors.Join(err, j.noNewPeopleInRules(c))
	}
	if err != nil && *onlyJob >= 0 {
		text, _ := json.Marshal(c) // a Config always encodes
		return fmt.Errorf("%w\nresult %s", err, text)
	}
	return err
}

// valid returns nil if c is exact, true to its rules and within the limits.
func (s subject) valid(j *job, c *miner.Config) error {
	directory := matrix.Attributes{}
	named, _ := configtest.Names(c) // someone who holds nothing may be a member, and not in the matrix
	for _, user := range append(named, j.upa.Users()...) {
		directory[user] = j.td.UserAttributes[user]
	}
	compliance, err := review.CheckLimits(c, j.limits)
	if err != nil {
		return err
	}
	for _, v := range compliance.Violations {
		isApproved := s.approves && j.td.Current != nil &&
			slices.ContainsFunc(j.td.Current.Roles, func(r miner.Role) bool { return r.Name == v.Role })
		if !isApproved || v.Limit != "MinUsersPerRole" { // which a kept role need not meet either
			return errors.New(v.String())
		}
	}
	return errors.Join(c.Verify(j.upa), c.VerifyRules(directory))
}

var spelledRule = regexp.MustCompile(`^(everyone|\w+=\w+(?: & \w+=\w+)*)(?: \(\d+\))?$`)

// honestNames returns nil if no role carries more than the current one of its name, and
// no name spells another rule than its role's.
func (j *job) honestNames(c *miner.Config) error {
	for _, role := range c.Roles {
		sameName := func(other miner.Role) bool { return other.Name == role.Name }
		spelled := spelledRule.FindStringSubmatch(role.Name)
		if spelled != nil && role.Rule != nil && spelled[1] != role.Rule.String() {
			return fmt.Errorf("role %q has the rule %q", role.Name, role.Rule)
		}
		if j.td.Current == nil || !slices.ContainsFunc(j.td.Current.Roles, sameName) ||
			slices.ContainsFunc(j.limits.Keep, sameName) {
			continue
		}
		approved := configtest.Carried(j.td.Current, role.Name)
		for _, permission := range configtest.Carried(c, role.Name) {
			if !slices.Contains(approved, permission) {
				return fmt.Errorf("role %q gains %q", role.Name, permission)
			}
		}
	}
	return nil
}

// sameIdentities returns nil if each role has the ID and Labels that go with its name.
func (j *job) sameIdentities(c *miner.Config) error {
	known := map[string]miner.Role{}
	if j.td.Current != nil {
		for _, role := range j.td.Current.Roles {
			known[role.Name] = role
		}
	}
	for _, kept := range j.limits.Keep {
		if kept.ID == "" {
			continue
		}
		for name, role := range known {
			if role.ID == kept.ID {
				role.ID = ""
				known[name] = role
			}
		}
		role := known[kept.Name]
		role.ID = kept.ID
		known[kept.Name] = role
	}
	for _, role := range c.Roles {
		was := known[role.Name]
		if role.ID != was.ID || !maps.Equal(role.Labels, was.Labels) {
			return fmt.Errorf("role %q has the ID %q and labels %v, want %q and %v",
				role.Name, role.ID, role.Labels, was.ID, was.Labels)
		}
	}
	return nil
}

// noNewPeopleInRules returns nil if each rule that has an Except or an Also is a current one.
func (j *job) noNewPeopleInRules(c *miner.Config) error {
	for _, role := range c.Roles {
		same := func(was miner.Role) bool { return was.Name == role.Name && reflect.DeepEqual(was.Rule, role.Rule) }
		if namesPeople(role) && (j.td.Current == nil || !slices.ContainsFunc(j.td.Current.Roles, same)) {
			return fmt.Errorf("role %q has the rule %#v, which is not its current one", role.Name, role.Rule)
		}
	}
	return nil
}

func namesPeople(r miner.Role) bool { return r.Rule != nil && len(r.Rule.Except)+len(r.Rule.Also) > 0 }

// A rival is a solution that needs no search.
type rival struct {
	name  string
	bound float64 // what the miner's result may cost at most
}

// rivals lists those that meet the job's requirements.
func (s subject) rivals(j *job) []rival {
	var rivals []rival
	add := func(name string, c *miner.Config, allowance float64) {
		if cost := s.cost(j, c); s.valid(j, c) == nil && !math.IsInf(cost, 1) {
			rivals = append(rivals, rival{name, cost + allowance})
		}
	}
	none := &miner.Config{Roles: j.limits.Keep}
	for g := range j.upa.All() {
		none.Exceptions = append(none.Exceptions, miner.Exception{User: g.User, Permission: g.Permission})
	}
	if !s.remines || j.td.Current == nil || j.changeCost == metrics.Free {
		add("no roles", none, 0)
		return rivals
	}
	// To give up the current roles is a change, for which the miner may have to pay.
	const defaultChangeCost = 0.5
	add("no roles", none, max(j.changeCost, defaultChangeCost)*(1+elements(none)+elements(j.td.Current)))
	// The miners of rules take a rule with an Except or an Also for one that no longer holds.
	if !slices.ContainsFunc(j.td.Current.Roles, namesPeople) || s.name == "fca.Miner" {
		add("the current roles", j.td.Current, 0)
	}
	return rivals
}

// elements counts everything in c that a change can touch.
func elements(c *miner.Config) float64 {
	n := len(c.Exceptions)
	for _, role := range c.Roles {
		n += 1 + len(role.Permissions) + len(role.Inherits) + len(role.Users)
		if role.Rule != nil {
			n += 1 + len(role.Rule.All)
		}
	}
	return float64(n)
}

func (s subject) noWorse(j *job, c *miner.Config) error {
	if s.cost == nil {
		return nil
	}
	cost := s.cost(j, c)
	if math.IsInf(cost, 1) {
		return errors.New("the result has an element that an infinite weight forbids")
	}
	const rounding = 1e-3
	for _, rival := range s.rivals(j) {
		if !s.fixed && cost > rival.bound+rounding {
			return fmt.Errorf("the result costs %v, and %s %v", cost, rival.name, rival.bound)
		}
	}
	return nil
}
