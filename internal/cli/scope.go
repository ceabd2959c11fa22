package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// A selection takes those who have one of the listed values of every attribute.
type selection map[string][]string

func (s *selection) Set(condition string) error {
	attribute, value, ok := strings.Cut(condition, "=")
	if !ok || attribute == "" {
		return errors.New("it must look like department=Sales")
	}
	if *s == nil {
		*s = selection{}
	}
	(*s)[attribute] = append((*s)[attribute], value)
	return nil
}

func (s selection) String() string {
	var terms []string
	for _, attribute := range slices.Sorted(maps.Keys(s)) {
		terms = append(terms, phrase.Label(attribute+"="+strings.Join(s[attribute], "|")))
	}
	return strings.Join(terms, " & ")
}

func (s selection) takes(attributes map[string][]string) bool {
	for attribute, wanted := range s {
		isWanted := func(value string) bool { return slices.Contains(wanted, value) }
		if !slices.ContainsFunc(attributes[attribute], isWanted) {
			return false
		}
	}
	return true
}

// check names an attribute or a value that nobody has, and some that exist.
func (s selection) check(described matrix.Attributes) error {
	known := map[string][]string{}
	for _, attributes := range described {
		for attribute, values := range attributes {
			known[attribute] = append(known[attribute], values...)
		}
	}
	for _, attribute := range slices.Sorted(maps.Keys(s)) {
		if known[attribute] == nil {
			return fmt.Errorf("there is no attribute %q, only %s", attribute, some(slices.Sorted(maps.Keys(known)), 10))
		}
		values := slices.Compact(slices.Sorted(slices.Values(known[attribute])))
		for _, value := range s[attribute] {
			if !slices.Contains(values, value) {
				return fmt.Errorf("there is no %s %q, only %s", phrase.Label(attribute), value, some(values, 10))
			}
		}
	}
	return nil
}

// applications describes each permission by what stands before its first colon.
func applications(upa *matrix.UPA) matrix.Attributes {
	described := matrix.Attributes{}
	for _, permission := range upa.Permissions() {
		if application, _, ok := strings.Cut(permission, ":"); ok {
			described[permission] = map[string][]string{"application": {application}}
		}
	}
	return described
}

// narrow cuts the grants, the logs and the current roles down to the scope.
func (j *job) narrow(ctx context.Context) error {
	if j.onlyUsers == nil && j.onlyPermissions == nil {
		return nil
	}
	described := j.td.PermissionAttributes
	if described == nil {
		described = applications(j.upa)
	}
	if err := j.onlyUsers.check(j.td.UserAttributes); err != nil {
		return fmt.Errorf("-only-users: %w", err)
	}
	if err := j.onlyPermissions.check(described); err != nil {
		return fmt.Errorf("-only-permissions: %w (see -permission-attributes)", err)
	}
	otherUser := func(user string) bool { return !j.onlyUsers.takes(j.td.UserAttributes[user]) }
	otherPermission := func(permission string) bool { return !j.onlyPermissions.takes(described[permission]) }

	terms := slices.DeleteFunc([]string{j.onlyUsers.String(), j.onlyPermissions.String()}, equals(""))
	scope := strings.Join(terms, " & ")
	j.name += " (" + scope + ")"
	outside := func(user, permission string) bool { return otherUser(user) || otherPermission(permission) }
	j.upa = j.upa.Filter(func(g matrix.Grant) bool { return !outside(g.User, g.Permission) })
	if j.upa.Len() == 0 {
		return fmt.Errorf("no grant lies within %s", scope)
	}
	narrowLog(j.td.Usage, otherUser, otherPermission)
	narrowLog(j.td.LastUse, otherUser, otherPermission)
	j.td.History = slices.DeleteFunc(j.td.History, func(c matrix.Change) bool { return outside(c.User, c.Permission) })
	for _, c := range []*miner.Config{j.td.Current, j.accepted} {
		if c == nil {
			continue
		}
		for i := range c.Roles {
			role := &c.Roles[i]
			role.Users = slices.DeleteFunc(role.Users, otherUser)
			role.Denied = slices.DeleteFunc(role.Denied, otherUser)
			if role.Rule != nil {
				role.Rule.Also = slices.DeleteFunc(role.Rule.Also, otherUser)
			}
			role.Permissions = slices.DeleteFunc(role.Permissions, otherPermission)
		}
		c.Exceptions = slices.DeleteFunc(c.Exceptions, func(e miner.Exception) bool {
			return outside(e.User, e.Permission)
		})
		if err := dropIdleRoles(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

func narrowLog[V any](log map[string]map[string]V, otherUser, otherPermission func(string) bool) {
	maps.DeleteFunc(log, func(user string, entries map[string]V) bool {
		maps.DeleteFunc(entries, func(permission string, _ V) bool { return otherPermission(permission) })
		return otherUser(user)
	})
}

// dropIdleRoles removes the roles that bear on nobody's access.
func dropIdleRoles(ctx context.Context, c *miner.Config) error {
	summaries, err := review.Summarize(ctx, c, nil)
	if err != nil {
		return err
	}
	denies := slices.ContainsFunc(c.Roles, func(r miner.Role) bool { return len(r.Denied) > 0 })
	idle := map[string]bool{}
	for _, s := range summaries {
		idle[s.Name] = len(s.Permissions) == 0 || len(s.Members) == 0 && !denies
	}
	c.Roles = slices.DeleteFunc(c.Roles, func(r miner.Role) bool { return idle[r.Name] })
	for i := range c.Roles {
		c.Roles[i].Inherits = slices.DeleteFunc(c.Roles[i].Inherits, func(junior string) bool { return idle[junior] })
	}
	return nil
}
