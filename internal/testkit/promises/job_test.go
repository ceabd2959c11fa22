package promises

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// A job is a small random input, and the options for the miners that take them.
type job struct {
	seed   uint64
	grants map[string][]string
	upa    *matrix.UPA
	td     *miner.TopDown

	weights    metrics.Weights
	limits     miner.Limits
	changeCost float64
	timeLimit  time.Duration
}

func (j *job) String() string {
	current, _ := json.Marshal(j.td.Current) // a Config always encodes
	return fmt.Sprintf("weights %+v\nlimits %+v\nChangeCost %v, TimeLimit %v\ngrants %v\nattributes %v\ncurrent %s",
		j.weights, j.limits, j.changeCost, j.timeLimit, j.grants, j.td.UserAttributes, current)
}

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

// some keeps each name with a chance of one in n.
func (d dice) some(names []string, n int) []string {
	return slices.DeleteFunc(slices.Clone(names), func(string) bool { return !d.oneIn(n) })
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i)
	}
	return names
}

func newJob(seed uint64) (*job, error) {
	d := dice{rand.New(rand.NewPCG(seed, 0))}
	users := numbered("u", 1+d.IntN(12))
	permissions := numbered("p", 1+d.IntN(9))
	j := &job{seed: seed, grants: map[string][]string{}}
	j.td = &miner.TopDown{UserAttributes: matrix.Attributes{}, Usage: matrix.Usage{}}
	for _, user := range users {
		j.td.UserAttributes[user] = d.attributes()
		j.grants[user] = nil
	}
	j.td.Current = d.config(users, permissions, j.td.UserAttributes)
	// A sequence of its own leaves the rest of each job as it is.
	dice{rand.New(rand.NewPCG(seed, 1))}.annotate(j.td.Current, users)
	granted, err := j.td.Current.Grants()
	if err != nil {
		return nil, err
	}
	for g := range granted.All() {
		j.grants[g.User] = append(j.grants[g.User], g.Permission)
	}
	if d.oneIn(2) {
		d.age(j, users, permissions)
	}
	j.upa = matrix.FromMap(j.grants)
	for g := range j.upa.All() {
		if j.td.Usage[g.User] == nil {
			j.td.Usage[g.User] = map[string]float64{}
		}
		j.td.Usage[g.User][g.Permission] = pick(d, 0.0, 1, 20)
	}
	d.options(j, permissions)
	if d.oneIn(6) {
		j.td.Current = nil
	}
	return j, nil
}

func (d dice) attributes() map[string][]string {
	return map[string][]string{"department": {pick(d, "d0", "d1", "d2")}, "site": {pick(d, "s0", "s1")}}
}

// config returns roles whose rules hold, some of them under names that a miner would make up.
func (d dice) config(users, permissions []string, directory matrix.Attributes) *miner.Config {
	var (
		c     miner.Config
		names []string
	)
	for r := range d.IntN(7) {
		role := miner.Role{
			Name:        pick(d, fmt.Sprint("job", r), pick(d, permissions...)+pick(d, "", " +1", " +2")),
			Permissions: d.some(permissions, 3),
			Inherits:    d.some(names, 4),
			Users:       d.some(users, 3),
		}
		switch {
		case d.oneIn(3):
			role.Rule = d.rule()
			role.Name = pick(d, role.Rule.String(), role.Rule.String(), fmt.Sprint("job", r))
			role.Users = slices.DeleteFunc(slices.Clone(users), func(user string) bool {
				return !role.Rule.Selects(directory[user])
			})
		case r > 0 && d.oneIn(4):
			role.Users = c.Roles[r-1].Users // merging the two would widen one
		}
		if !slices.Contains(names, role.Name) {
			names = append(names, role.Name)
		} else {
			role.Name = fmt.Sprint("job", r)
		}
		c.Roles = append(c.Roles, role)
	}
	for _, user := range d.some(users, 4) {
		c.Exceptions = append(c.Exceptions, miner.Exception{User: user, Permission: pick(d, permissions...)})
	}
	return &c
}

// annotate gives some roles an ID and a label, and some rules people who go against them.
func (d dice) annotate(c *miner.Config, users []string) {
	for r := range c.Roles {
		role := &c.Roles[r]
		if d.oneIn(2) {
			role.ID = fmt.Sprint(r)
			role.Labels = map[string]string{"owner": pick(d, users...)}
		}
		if role.Rule == nil || !d.oneIn(4) {
			continue
		}
		user := pick(d, users...)
		if i := slices.Index(role.Users, user); i >= 0 {
			role.Users = slices.Delete(slices.Clone(role.Users), i, i+1)
			role.Rule.Except = []string{user}
		} else {
			role.Users = append(slices.Clone(role.Users), user)
			role.Rule.Also = []string{user}
		}
	}
}

func (d dice) rule() *miner.Rule {
	var rule miner.Rule
	described := d.attributes()
	for _, attribute := range d.some([]string{"department", "site"}, 2) {
		rule.All = append(rule.All, miner.Condition{Attribute: attribute, Value: described[attribute][0]})
	}
	return &rule
}

// age lets the matrix and the attributes move away from the current roles.
func (d dice) age(j *job, users, permissions []string) {
	for range 1 + d.IntN(4) {
		user := pick(d, users...)
		pick(d,
			func() { delete(j.grants, user) },
			func() { j.grants[user] = nil },
			func() { j.grants[user] = d.some(j.grants[user], 2) },
			func() { j.grants[user] = append(j.grants[user], d.some(permissions, 3)...) },
			func() { j.td.UserAttributes[user] = d.attributes() },
			func() {
				j.grants["joiner"] = d.some(j.grants[user], pick(d, 1, 2, 100))
				j.td.UserAttributes["joiner"] = d.attributes()
			},
			func() {
				for _, holder := range users {
					if held := j.grants[holder]; slices.Contains(held, "p0") {
						j.grants[holder] = append(held, "new")
					}
				}
			},
		)()
	}
}

func (d dice) options(j *job, permissions []string) {
	weight := func() float64 { return pick(d, 0, 0, 0, 0, 0, 0.5, 3, 30, 1e8, metrics.Free, math.Inf(1)) }
	if !d.oneIn(4) {
		j.weights = metrics.Weights{
			Role: weight(), User: weight(), Permission: weight(),
			Hierarchy: weight(), Direct: weight(), Condition: weight(),
		}
	}
	switch {
	case d.oneIn(3):
		j.limits = configtest.RandomLimits(d.Rand, permissions)
	case d.oneIn(3):
		j.limits.MaxRolesPerUser = 1 + d.IntN(2)
	case d.oneIn(6):
		j.limits.Keep = []miner.Role{{Name: "job0", Permissions: d.some(permissions, 2), ID: pick(d, "", "1", "kept")}}
	}
	j.changeCost = pick(d, 0, 0, 0.1, 3, metrics.Free, math.Inf(1))
	if d.oneIn(6) {
		j.timeLimit = time.Nanosecond
	}
}
