package review

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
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
	return CheckLimitsContext(context.Background(), c, l)
}

// CheckLimitsContext is like [CheckLimits], but returns the context's error if it ends.
func CheckLimitsContext(ctx context.Context, c *miner.Config, l miner.Limits) (*Compliance, error) {
	g, err := graphOf(ctx, c, "the Config")
	if err != nil {
		return nil, err
	}
	kept, err := limits.Validate(l)
	if err != nil {
		return nil, fmt.Errorf("review: %w", err)
	}
	found, err := limits.Violations(ctx, g, l)
	if err != nil {
		return nil, err
	}
	var violations []Violation
	for _, v := range found {
		violations = append(violations, Violation{
			Limit:  string(v.Limit),
			Role:   v.Role,
			User:   v.User,
			Reason: reason(v),
		})
	}
	departed, err := departures(ctx, kept, g)
	holders := conflicted(poll.New(ctx), g, l.Conflicts)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return &Compliance{Violations: append(violations, departed...), Conflicted: holders}, nil
}

// reason words a violation for people to read.
func reason(v limits.Violation) string {
	role := "role " + phrase.Name(v.Role)
	switch v.Limit {
	case limits.MinUsersPerRole:
		return fmt.Sprintf("%s has %s, fewer than %d", role, phrase.Count(v.Count, "member"), v.Bound)
	case limits.MaxRolesPerUser:
		return fmt.Sprintf("user %s has %d roles, more than %d", phrase.Name(v.User), v.Count, v.Bound)
	case limits.MaxPermissionsPerRole:
		return fmt.Sprintf("%s carries %d permissions, more than %d", role, v.Count, v.Bound)
	case limits.MaxRoles:
		return fmt.Sprintf("there are %d roles, more than %d", v.Count, v.Bound)
	case limits.MaxDepth:
		return fmt.Sprintf("%s heads a chain of %d roles, more than %d", role, v.Count, v.Bound)
	case limits.Conflicts:
		return role + " carries all of " + list(v.Permissions)
	default: // Exclude
		return role + " carries " + list(v.Permissions)
	}
}

// departures lists how the roles of g differ from the kept ones.
func departures(ctx context.Context, kept, g *rolegraph.Graph) ([]Violation, error) {
	if len(kept.Roles) == 0 {
		return nil, nil
	}
	inKept := rolegraph.Namesakes(kept, g)
	inConfig := rolegraph.Namesakes(g, kept)
	gained, err := rolegraph.Gains(ctx, kept, g, inKept)
	if err != nil {
		return nil, err
	}
	lost, err := rolegraph.Gains(ctx, g, kept, inConfig)
	if err != nil {
		return nil, err
	}
	var found []Violation
	for k, role := range kept.Roles {
		blame := func(fault string) {
			text := "role " + phrase.Name(role.Name) + " " + fault
			found = append(found, Violation{Limit: string(limits.Keep), Role: role.Name, Reason: text})
		}
		r := inConfig[k]
		if r == rolegraph.NoRole {
			blame("is missing")
			continue
		}
		if len(lost[k]) > 0 {
			blame("no longer carries " + list(sets.Names(lost[k], kept.PermissionNames)))
		}
		if len(gained[r]) > 0 {
			blame("also carries " + list(sets.Names(gained[r], g.PermissionNames)))
		}
		for _, j := range g.Roles[r].Juniors {
			if inKept[j] == rolegraph.NoRole {
				blame("inherits from " + phrase.Name(g.Roles[j].Name) + ", which is not kept")
			}
		}
	}
	return found, nil
}

// conflicted lists the users who hold a whole conflict, until watch stops.
func conflicted(watch *poll.Poll, g *rolegraph.Graph, conflicts [][]string) []HeldConflict {
	if len(conflicts) == 0 {
		return nil
	}
	var (
		found []HeldConflict
		held  []int32
	)
	index := limits.NewConflictIndex(g.PermissionNames, conflicts)
	w := g.Walker()
	for u, user := range g.UserNames {
		held = w.Held(held, int32(u))
		if watch.Stop(w.Steps() + len(conflicts)) {
			break
		}
		for _, i := range index.Within(held) {
			found = append(found, HeldConflict{User: user, Conflict: i, Permissions: index.Names(i)})
		}
	}
	return found
}
