package maintain

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// A Request states all the access that one user should have from now on.
type Request struct {
	User        string
	Permissions []string // all of them, and not only the new ones

	// Attributes are the user's attributes today. Nil means that the rules select
	// the user as they did. With no Permissions either, the user is a leaver, of
	// whom no trace stays.
	Attributes map[string][]string

	// NoDeny is for systems that cannot deny. A user who is to lack part of a role
	// then leaves it, and holds the rest directly.
	NoDeny bool
}

// A Ledger keeps a Config tidy from one request to the next, without mining. It
// changes who is in a role and the exceptions, and never what a role carries or
// the conditions of its rule. The time that a request takes does not depend on
// the number of users.
//
// A Ledger is safe for concurrent use.
type Ledger struct {
	roles     []miner.Role       // without their users, Except and Also
	graph     *rolegraph.Graph   // of roles
	carrying  *rolegraph.Closure // role → its own and inherited permissions
	sizes     []int              // role → its members at the start, to choose among equal roles
	passSteps int                // the work of rolegraph.Sums

	// Each rule is filed under its last condition, and the empty one under the zero Condition.
	rulesWith map[miner.Condition][]int32

	mutex    sync.RWMutex
	accounts map[string]account
}

// An account is all that a Config says of one user. Its lists ascend, and are never edited in place.
type account struct {
	roles, denied, excepted, added []int32  // the roles that list the user in Users, Denied, Except and Also
	granted, withheld              []string // by exception
}

func (a *account) isEmpty() bool {
	return len(a.roles)+len(a.denied)+len(a.excepted)+len(a.added)+len(a.granted)+len(a.withheld) == 0
}

// NewLedger returns a Ledger that starts from a copy of c. For a nil c, the error
// is [miner.ErrNeedsTopDown].
func NewLedger(ctx context.Context, c *miner.Config) (*Ledger, error) {
	l, err := newLedger(ctx, c)
	if err != nil {
		return nil, failure(ctx, "NewLedger", err)
	}
	return l, nil
}

func newLedger(ctx context.Context, c *miner.Config) (*Ledger, error) {
	if c == nil {
		return nil, fmt.Errorf("%w: the Config is nil", miner.ErrNeedsTopDown)
	}
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, fmt.Errorf("the Config is malformed: %w", err)
	}
	l := &Ledger{rulesWith: map[miner.Condition][]int32{}, accounts: make(map[string]account, len(g.Users))}
	stop := poll.New(ctx)
	for u, user := range g.Users {
		if stop.Stop(lookUpSteps + len(user.Granted)) {
			return nil, ctx.Err()
		}
		l.accounts[g.UserNames[u]] = account{
			roles:    user.Roles,
			denied:   user.DeniedRoles,
			granted:  sets.Names(user.Granted, g.PermissionNames),
			withheld: sets.Names(user.Withheld, g.PermissionNames),
		}
	}
	for r, role := range c.Roles {
		if stop.Stop(lookUpSteps * (1 + len(role.Permissions) + len(role.Inherits) + len(role.Users))) {
			return nil, ctx.Err()
		}
		l.roles = append(l.roles, definition(role))
		l.sizes = append(l.sizes, len(g.Roles[r].Members))
		if role.Rule != nil {
			l.fileRule(int32(r), role.Rule)
			l.roles[r].Rule = &miner.Rule{All: slices.Clone(role.Rule.All)}
		}
	}
	if l.graph, err = resolve.DefinitionsContext(ctx, l.roles); err != nil {
		return nil, err
	}
	if l.carrying, err = l.graph.Carrying(ctx); err != nil {
		return nil, err
	}
	for r := range int32(len(l.roles)) {
		l.passSteps += 1 + len(l.carrying.Added(r))
	}
	return l, ctx.Err()
}

// lookUpSteps is the work of one look-up in a map, for the poll.
const lookUpSteps = 20

// definition returns a copy of a role without its Users and Denied, as a Plan lists it.
func definition(role miner.Role) miner.Role {
	role.Permissions = sorted(role.Permissions)
	role.Inherits = sorted(role.Inherits)
	role.Labels = maps.Clone(role.Labels)
	role.Rule = role.Rule.Clone()
	role.Users = nil
	role.Denied = nil
	return role
}

func sorted(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// without returns the names of a that b, which is sorted, lacks.
func without(a, b []string) []string {
	_, rest := sets.Number(b, a)
	return rest
}

func (l *Ledger) fileRule(r int32, rule *miner.Rule) {
	var key miner.Condition
	if len(rule.All) > 0 {
		key = rule.All[len(rule.All)-1]
	}
	l.rulesWith[key] = append(l.rulesWith[key], r)
	for _, user := range sorted(rule.Except) {
		a := l.accounts[user]
		a.excepted = append(a.excepted, r)
		l.accounts[user] = a
	}
	for _, user := range sorted(rule.Also) {
		a := l.accounts[user]
		a.added = append(a.added, r)
		l.accounts[user] = a
	}
}

// Plan returns a small change after which the user holds exactly the requested
// permissions. It changes nothing in the Ledger, touches nobody else, and applies
// to any Config that says the same of this user and these roles.
//
// The user joins a role that gives several of the permissions that are new, and
// gives up the direct grants that it covers. They stay in a role of which they
// keep most, with a Deny for the rest, and otherwise leave it. Where membership
// then differs from a rule, the plan records that in Except or Also. What the
// request does not bear on stays as it is.
func (l *Ledger) Plan(r Request) *review.Plan {
	l.mutex.RLock()
	before := l.accounts[r.User]
	l.mutex.RUnlock()
	plan, _ := l.settle(r, before)
	return plan
}

// Record is like [Ledger.Plan], and also makes the change in the Ledger.
func (l *Ledger) Record(r Request) *review.Plan {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	plan, after := l.settle(r, l.accounts[r.User])
	if after.isEmpty() {
		delete(l.accounts, r.User)
	} else {
		l.accounts[r.User] = after
	}
	return plan
}

// Config returns the roles and exceptions after all that was recorded.
func (l *Ledger) Config() *miner.Config {
	l.mutex.RLock()
	defer l.mutex.RUnlock()
	c := &miner.Config{}
	for _, role := range l.roles {
		c.Roles = append(c.Roles, definition(role))
	}
	for _, user := range slices.Sorted(maps.Keys(l.accounts)) {
		a := l.accounts[user]
		for _, r := range a.roles {
			c.Roles[r].Users = append(c.Roles[r].Users, user)
		}
		for _, r := range a.denied {
			c.Roles[r].Denied = append(c.Roles[r].Denied, user)
		}
		for _, r := range a.excepted {
			c.Roles[r].Rule.Except = append(c.Roles[r].Rule.Except, user)
		}
		for _, r := range a.added {
			c.Roles[r].Rule.Also = append(c.Roles[r].Rule.Also, user)
		}
		c.Exceptions = appendExceptions(c.Exceptions, user, a.granted, a.withheld)
	}
	return c
}

// appendExceptions appends the exceptions of one user, in the order of their permissions.
func appendExceptions(dst []miner.Exception, user string, granted, withheld []string) []miner.Exception {
	for _, p := range merged(granted, withheld) {
		dst = append(dst, miner.Exception{User: user, Permission: p, Deny: sets.Place(withheld, p) >= 0})
	}
	return dst
}

// settle returns the user's account after a request, and the plan that leads there.
func (l *Ledger) settle(r Request, before account) (*review.Plan, account) {
	wanted := sorted(r.Permissions)
	held := merged(without(l.givenByRoles(before), before.withheld), before.granted)
	var after account
	if len(wanted) > 0 || r.Attributes != nil {
		after = l.refit(r, before, held, wanted)
	}
	plan := l.steps(r.User, before, after)
	if !slices.Equal(held, wanted) {
		plan.Access = []review.AccessChange{{User: r.User, Gains: without(wanted, held), Loses: without(held, wanted)}}
	}
	return plan, after
}

// givenByRoles returns what an account gives before its exceptions.
func (l *Ledger) givenByRoles(a account) []string {
	w := l.graph.Walker()
	return sets.Names(sets.Minus(nil, w.Carried(a.roles...), w.Carried(a.denied...)), l.graph.PermissionNames)
}

// selecting returns the roles whose conditions the attributes meet.
func (l *Ledger) selecting(attributes map[string][]string) []int32 {
	roles := slices.Clone(l.rulesWith[miner.Condition{}])
	for attribute, values := range attributes {
		for _, value := range values {
			roles = append(roles, l.rulesWith[miner.Condition{Attribute: attribute, Value: value}]...)
		}
	}
	return slices.DeleteFunc(sets.Of(roles), func(r int32) bool { return !l.roles[r].Rule.Selects(attributes) })
}

// withRules returns those of the roles that have a rule.
func (l *Ledger) withRules(roles []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(roles), func(r int32) bool { return l.roles[r].Rule == nil })
}

// steps returns the steps from one account of a user to another.
func (l *Ledger) steps(user string, before, after account) *review.Plan {
	assignments := func(from, to account) (list []review.Assignment) {
		for _, r := range sets.Minus(nil, to.roles, from.roles) {
			list = append(list, review.Assignment{User: user, Role: l.roles[r].Name})
		}
		for _, r := range sets.Minus(nil, to.denied, from.denied) {
			list = append(list, review.Assignment{User: user, Role: l.roles[r].Name, Denied: true})
		}
		return list
	}
	exceptions := func(from, to account) []miner.Exception {
		return appendExceptions(nil, user, without(to.granted, from.granted), without(to.withheld, from.withheld))
	}
	plan := &review.Plan{
		Assign:           assignments(before, after),
		Unassign:         assignments(after, before),
		AddExceptions:    exceptions(before, after),
		RemoveExceptions: exceptions(after, before),
	}
	for _, r := range sets.Of(slices.Concat(before.excepted, after.excepted, before.added, after.added)) {
		entering := func(from, to []int32) []string {
			if sets.Has(to, r) && !sets.Has(from, r) {
				return []string{user}
			}
			return nil
		}
		a := review.Alteration{
			Role:         l.roles[r].Name,
			AddExcept:    entering(before.excepted, after.excepted),
			RemoveExcept: entering(after.excepted, before.excepted),
			AddAlso:      entering(before.added, after.added),
			RemoveAlso:   entering(after.added, before.added),
		}
		if len(a.AddExcept)+len(a.RemoveExcept)+len(a.AddAlso)+len(a.RemoveAlso) > 0 {
			plan.Altered = append(plan.Altered, a)
		}
	}
	return plan
}
