package miner

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
)

// A Config is a set of roles with their members, and the exceptions to them.
//
// It is plain data: it can be built by hand and compared with go-cmp, and its
// JSON tags are those of export.JSON, so a service can store it with
// encoding/json alone.
//
// A role carries its own permissions and those of every role that it inherits,
// transitively. A user holds a permission if one of their roles carries it and
// no role that denies them carries it. An exception overrides the roles.
//
// Empty roles and needless exceptions are legal. A cycle, an unknown or
// repeated role name, a repeated ID, and opposite exceptions on one grant are
// malformed.
type Config struct {
	Roles      []Role      `json:"roles,omitempty"`
	Exceptions []Exception `json:"exceptions,omitempty"`
}

// A Role is a named set of permissions with its members.
type Role struct {
	Name        string   `json:"name"`                  // unique, readable, the same on every run
	Permissions []string `json:"permissions,omitempty"` // its own, without the inherited
	Inherits    []string `json:"inherits,omitempty"`    // names of junior roles
	Users       []string `json:"users,omitempty"`       // direct members; listed also where Rule defines them
	Denied      []string `json:"denied,omitempty"`      // users assigned negatively
	Rule        *Rule    `json:"rule,omitempty"`        // nil for an ordinary role

	// No miner invents an ID or Labels, and a role that keeps its name keeps them.
	ID     string            `json:"id,omitempty"`     // the caller's own key; unique where set
	Labels map[string]string `json:"labels,omitempty"` // owner, description and the like
}

// An Exception overrides the roles for one user and one permission.
type Exception struct {
	User       string `json:"user"`
	Permission string `json:"permission"`
	Deny       bool   `json:"deny,omitempty"` // false: granted directly; true: withheld although a role grants it
}

func (c *Config) graph(ctx context.Context) (*rolegraph.Graph, error) {
	if c == nil {
		return nil, errors.New("miner: the Config is nil")
	}
	g, err := rolegraph.Of(ctx, c.Roles, c.Exceptions, func(r *Role) rolegraph.Source {
		return rolegraph.Source{
			Name:        r.Name,
			ID:          r.ID,
			Permissions: r.Permissions,
			Inherits:    r.Inherits,
			Users:       r.Users,
			Denied:      r.Denied,
		}
	}, func(e Exception) rolegraph.Exception { return rolegraph.Exception(e) })
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("miner: malformed Config: %w", err))
	}
	return g, nil
}

// Grants returns the access that c gives, or says how c is malformed. Users
// who end up with nothing are left out.
func (c *Config) Grants() (*matrix.UPA, error) { return c.GrantsContext(context.Background()) }

// GrantsContext is like [Config.Grants], but returns the context's error if it ends.
func (c *Config) GrantsContext(ctx context.Context) (*matrix.UPA, error) {
	g, err := c.graph(ctx)
	if err != nil {
		return nil, err
	}
	var (
		users  []string
		grants [][][2]int32
		held   []int32
	)
	w := g.Walker()
	watch := poll.New(ctx)
	for u, name := range g.UserNames {
		held = w.Held(held, int32(u))
		if watch.Stop(w.Steps()) {
			return nil, ctx.Err()
		}
		if len(held) == 0 {
			continue
		}
		row := make([][2]int32, len(held))
		for i, p := range held {
			row[i] = [2]int32{int32(len(users)), p}
		}
		users = append(users, name)
		grants = append(grants, row)
	}
	upa, err := matrix.FromIndices(users, g.PermissionNames, grants...)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return upa, err
}
