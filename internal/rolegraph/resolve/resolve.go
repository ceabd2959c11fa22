// Package resolve gives the packages above miner the indexed form of a Config.
package resolve

import (
	"context"
	"errors"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/miner"
)

// Config returns the graph of c, or says how c is malformed.
func Config(c *miner.Config) (*rolegraph.Graph, error) { return ConfigContext(context.Background(), c) }

// ConfigContext is like [Config], but returns the context's error if it ends.
func ConfigContext(ctx context.Context, c *miner.Config) (*rolegraph.Graph, error) {
	if c == nil {
		return nil, errors.New("the Config is nil")
	}
	return rolegraph.Of(ctx, c.Roles, c.Exceptions, func(r *miner.Role) rolegraph.Source {
		return rolegraph.Source{
			Name:        r.Name,
			ID:          r.ID,
			Permissions: r.Permissions,
			Inherits:    r.Inherits,
			Users:       r.Users,
			Denied:      r.Denied,
		}
	}, func(e miner.Exception) rolegraph.Exception { return rolegraph.Exception(e) })
}

// Definitions returns the graph of the roles without their members.
func Definitions(roles []miner.Role) (*rolegraph.Graph, error) {
	return DefinitionsContext(context.Background(), roles)
}

// DefinitionsContext is like [Definitions], but returns the context's error if it ends.
func DefinitionsContext(ctx context.Context, roles []miner.Role) (*rolegraph.Graph, error) {
	sources := make([]rolegraph.Source, len(roles))
	for i, role := range roles {
		sources[i] = rolegraph.Source{Name: role.Name, ID: role.ID, Permissions: role.Permissions, Inherits: role.Inherits}
	}
	return rolegraph.New(ctx, sources, nil)
}
