package miner

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Clone returns a copy of c that shares no memory with it. That of nil is nil.
func (c *Config) Clone() *Config {
	if c == nil {
		return nil
	}
	clone := &Config{Roles: slices.Clone(c.Roles), Exceptions: slices.Clone(c.Exceptions)}
	for i := range clone.Roles {
		role := &clone.Roles[i]
		role.Permissions = slices.Clone(role.Permissions)
		role.Inherits = slices.Clone(role.Inherits)
		role.Users = slices.Clone(role.Users)
		role.Denied = slices.Clone(role.Denied)
		role.Rule = role.Rule.Clone()
		role.Labels = maps.Clone(role.Labels)
	}
	return clone
}

// Clone returns a copy of r that shares no memory with it. That of nil is nil.
func (r *Rule) Clone() *Rule {
	if r == nil {
		return nil
	}
	return &Rule{All: slices.Clone(r.All), Except: slices.Clone(r.Except), Also: slices.Clone(r.Also)}
}

// Rename returns a copy of c in which the role from is called to, also where others
// inherit it. It keeps its place, ID and Labels, and nobody's access changes.
//
// It is an error if c is malformed, has no role from, or has another role to, and if
// to is empty.
func (c *Config) Rename(from, to string) (*Config, error) {
	g, err := c.graph(context.Background())
	if err != nil {
		return nil, err
	}
	places := g.RolePlaces()
	r, exists := places[from]
	_, taken := places[to]
	switch {
	case !exists:
		return nil, fmt.Errorf("miner: the Config has no role %q", from)
	case to == "":
		return nil, errors.New("miner: the new name of a role is empty")
	case taken && to != from:
		return nil, fmt.Errorf("miner: role %q cannot be renamed: the Config has a role %q already", from, to)
	}
	renamed := c.Clone()
	renamed.Roles[r].Name = to
	for _, senior := range renamed.Roles {
		wasSorted := slices.IsSorted(senior.Inherits)
		for i, junior := range senior.Inherits {
			if junior == from {
				senior.Inherits[i] = to
			}
		}
		if wasSorted {
			slices.Sort(senior.Inherits)
		}
	}
	return renamed, nil
}
