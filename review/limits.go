package review

import (
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// Compliance is the result of [CheckLimits].
type Compliance struct {
	// Violations is empty if the Config keeps every limit. It is in the order
	// of the fields of [miner.Limits].
	Violations []Violation

	// Conflicted lists, by user, those who hold a whole conflict, however they
	// come by it. That is a fault of the access and not of the roles, so it is
	// no violation.
	Conflicted []HeldConflict
}

// A Violation is one place where a Config breaks a limit.
type Violation struct {
	Limit      string // the name of the field of miner.Limits
	Role, User string // the one at fault; neither for MaxRoles
	Reason     string // for people to read
}

// String gives the limit and the reason.
func (v Violation) String() string { return v.Limit + ": " + v.Reason }

// A HeldConflict says that a user holds every permission of a conflict.
type HeldConflict struct {
	User     string
	Conflict int // its place in Limits.Conflicts

	Permissions []string // those of the conflict, sorted
}

// String gives a line for each violation and for each conflict held.
func (c *Compliance) String() string {
	var text strings.Builder
	if len(c.Violations) == 0 {
		text.WriteString("The roles keep every limit.\n")
	} else {
		fmt.Fprintf(&text, "%s:\n", phrase.Count(len(c.Violations), "violation"))
	}
	for _, v := range c.Violations {
		fmt.Fprintf(&text, "  %s\n", v)
	}
	if len(c.Conflicted) > 0 {
		text.WriteString("Users who hold a whole conflict:\n")
	}
	for _, held := range c.Conflicted {
		fmt.Fprintf(&text, "  %s: %s\n", phrase.Name(held.User), list(held.Permissions))
	}
	return text.String()
}

// CheckLimits finds every place where c breaks l, and lists apart the users who
// hold a whole conflict. Negative assignments count neither as members of a role
// nor toward MaxRolesPerUser.
//
// A broken limit is not an error. A malformed Config is, and so are a negative
// limit, an empty conflict and a malformed Keep.
func CheckLimits(c *miner.Config, l miner.Limits) (*Compliance, error) {
	g, err := graphOf(c, "the Config")
	if err != nil {
		return nil, err
	}
	if err := checkValues(l); err != nil {
		return nil, err
	}
	kept, err := graphOf(&miner.Config{Roles: l.Keep}, "Limits.Keep")
	if err != nil {
		return nil, err
	}
	a := audit{g: g, limits: l, carried: g.Carried(), kept: map[string]bool{}}
	for _, role := range l.Keep {
		a.kept[role.Name] = true
	}
	conflicts := newConflictIndex(g, l.Conflicts)
	a.members()
	a.rolesPerUser()
	a.sizes()
	a.depths()
	a.conflicts(conflicts)
	a.excluded()
	a.keep(kept)
	return &Compliance{Violations: a.found, Conflicted: conflicts.holders()}, nil
}

func checkValues(l miner.Limits) error {
	names := []string{"MinUsersPerRole", "MaxRolesPerUser", "MaxPermissionsPerRole", "MaxRoles", "MaxDepth"}
	for i, value := range []int{l.MinUsersPerRole, l.MaxRolesPerUser, l.MaxPermissionsPerRole, l.MaxRoles, l.MaxDepth} {
		if value < 0 {
			return fmt.Errorf("review: Limits.%s is negative: %d", names[i], value)
		}
	}
	if i := slices.IndexFunc(l.Conflicts, func(set []string) bool { return len(set) == 0 }); i >= 0 {
		return fmt.Errorf("review: Limits.Conflicts[%d] is empty", i)
	}
	return nil
}

// An audit collects the violations of one Config.
type audit struct {
	g       *rolegraph.Graph
	limits  miner.Limits
	carried [][]int32
	kept    map[string]bool
	found   []Violation
}

func exceeds(n, limit int) bool { return limit > 0 && n > limit }

func (a *audit) blame(limit, role, fault string) {
	a.found = append(a.found, Violation{Limit: limit, Role: role, Reason: "role " + phrase.Name(role) + " " + fault})
}

func (a *audit) members() {
	least := a.limits.MinUsersPerRole
	if least == 0 {
		return
	}
	for r, users := range a.g.Authorized() {
		if name := a.g.Roles[r].Name; len(users) < least && !a.kept[name] {
			a.blame("MinUsersPerRole", name, fmt.Sprintf("has %s, fewer than %d", phrase.Count(len(users), "member"), least))
		}
	}
}

func (a *audit) rolesPerUser() {
	for u, user := range a.g.Users {
		if most := a.limits.MaxRolesPerUser; exceeds(len(user.Roles), most) {
			name := a.g.UserNames[u]
			reason := fmt.Sprintf("user %s has %d roles, more than %d", phrase.Name(name), len(user.Roles), most)
			a.found = append(a.found, Violation{Limit: "MaxRolesPerUser", User: name, Reason: reason})
		}
	}
}

func (a *audit) sizes() {
	for r, carried := range a.carried {
		if most := a.limits.MaxPermissionsPerRole; exceeds(len(carried), most) {
			a.blame("MaxPermissionsPerRole", a.g.Roles[r].Name, fmt.Sprintf("carries %d permissions, more than %d", len(carried), most))
		}
	}
	if most := a.limits.MaxRoles; exceeds(len(a.g.Roles), most) {
		a.found = append(a.found, Violation{Limit: "MaxRoles", Reason: fmt.Sprintf("there are %d roles, more than %d", len(a.g.Roles), most)})
	}
}

func (a *audit) depths() {
	for r, depth := range a.g.Depths() {
		if most := a.limits.MaxDepth; exceeds(depth, most) {
			a.blame("MaxDepth", a.g.Roles[r].Name, fmt.Sprintf("heads a chain of %d roles, more than %d", depth, most))
		}
	}
}

func (a *audit) conflicts(index *conflictIndex) {
	for r, carried := range a.carried {
		for _, i := range index.within(carried) {
			a.blame("Conflicts", a.g.Roles[r].Name, "carries all of "+list(index.names(i)))
		}
	}
}

func (a *audit) excluded() {
	excluded, _ := permissionsOf(a.g, a.limits.Exclude)
	for r, carried := range a.carried {
		if both := sets.Intersect(nil, carried, excluded); len(both) > 0 {
			a.blame("Exclude", a.g.Roles[r].Name, "carries "+list(sets.Names(both, a.g.PermissionNames)))
		}
	}
}

func (a *audit) keep(kept *rolegraph.Graph) {
	places := a.g.RolePlaces()
	for k, carried := range kept.Carried() {
		name := kept.Roles[k].Name
		r, found := places[name]
		if !found {
			a.blame("Keep", name, "is missing")
			continue
		}
		want, got := sets.Names(carried, kept.PermissionNames), sets.Names(a.carried[r], a.g.PermissionNames)
		if lost := minus(want, got); lost != nil {
			a.blame("Keep", name, "no longer carries "+list(lost))
		}
		if gained := minus(got, want); gained != nil {
			a.blame("Keep", name, "also carries "+list(gained))
		}
		for _, j := range a.g.Roles[r].Juniors {
			if junior := a.g.Roles[j].Name; !a.kept[junior] {
				a.blame("Keep", name, "inherits from "+phrase.Name(junior)+", which is not kept")
			}
		}
	}
}

// A conflictIndex finds the conflicts that lie within a set of permissions.
type conflictIndex struct {
	g       *rolegraph.Graph
	sets    [][]int32 // conflict → its permissions
	byFirst [][]int   // permission → the conflicts that begin with it
	marks   *sets.Marks
}

func newConflictIndex(g *rolegraph.Graph, conflicts [][]string) *conflictIndex {
	n := len(g.PermissionNames)
	x := &conflictIndex{g, make([][]int32, len(conflicts)), make([][]int, n), sets.NewMarks(n)}
	for i, conflict := range conflicts {
		if set, all := permissionsOf(g, conflict); all {
			x.sets[i], x.byFirst[set[0]] = set, append(x.byFirst[set[0]], i)
		}
	}
	return x
}

func (x *conflictIndex) names(conflict int) []string {
	return sets.Names(x.sets[conflict], x.g.PermissionNames)
}

func (x *conflictIndex) within(permissions []int32) []int {
	x.marks.Clear()
	x.marks.AddAll(permissions)
	var whole []int
	for _, p := range permissions {
		for _, i := range x.byFirst[p] {
			if x.marks.HasAll(x.sets[i]) {
				whole = append(whole, i)
			}
		}
	}
	slices.Sort(whole)
	return whole
}

func (x *conflictIndex) holders() []HeldConflict {
	if len(x.sets) == 0 {
		return nil
	}
	var (
		holders []HeldConflict
		held    []int32
	)
	w := x.g.Walker()
	for u, user := range x.g.UserNames {
		held = w.Held(held, int32(u))
		for _, i := range x.within(held) {
			holders = append(holders, HeldConflict{user, i, x.names(i)})
		}
	}
	return holders
}

// permissionsOf returns those of the names that g knows, and whether that is all.
func permissionsOf(g *rolegraph.Graph, names []string) (known []int32, all bool) {
	for _, name := range names {
		if p := g.Permission(name); p >= 0 {
			known = append(known, p)
		}
	}
	return sets.Of(known), len(known) == len(names)
}
