// Package current places the roles in force, and those of Limits.Keep, on a matrix.
// It owns two rules that every miner follows: which members are still there, and
// which new role may bear an old name.
package current

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Config is well-formed roles that are not yet on a matrix.
type Config struct {
	Source []miner.Role // in the order of Graph.Roles
	Graph  *rolegraph.Graph
}

// Resolve checks TopDown.Current. It numbers the roles by name, so that their order
// decides nothing. It returns nil for nil.
func Resolve(c *miner.Config) (*Config, error) {
	if c == nil {
		return nil, nil
	}
	byName := func(a, b miner.Role) int { return cmp.Compare(a.Name, b.Name) }
	roles := slices.SortedFunc(slices.Values(c.Roles), byName)
	g, err := resolve.Config(&miner.Config{Roles: roles, Exceptions: c.Exceptions})
	if err != nil {
		return nil, fmt.Errorf("TopDown.Current is malformed: %w", err)
	}
	return &Config{Source: roles, Graph: g}, nil
}

// Roles is a Config over the rows and columns of a matrix.
type Roles struct {
	Roles    []Role    // in the order of the Config
	Assigned [][]int32 // row → the roles that it has directly
	Direct   [][]int32 // row → the columns that it is granted directly
}

// A Role is one role over the rows and columns of a matrix. Its sets ascend.
type Role struct {
	Name    string
	Rule    *miner.Rule
	Own     []int32 // columns
	Carried []int32 // columns, the inherited ones included
	Juniors []int32
	Depth   int     // roles on the longest chain that starts with it
	Rows    []int32 // direct members

	// Idle names the direct members who hold nothing. Someone who had no access
	// is missing from an export without having left, and so is among them. Anyone
	// else who is not in the matrix has left.
	Idle []string

	Foreign []string // its own permissions that nobody holds
	Closed  bool     // it carries such a permission, so nobody can be a member
}

// On places c on m. The users of one row must have the same roles and direct grants
// in c, and no column may mix permissions that c tells apart.
func (c *Config) On(m *reduced.Matrix) *Roles {
	g := c.Graph
	columnOf := sets.Places(m.PermissionNames, g.PermissionNames)
	for p, place := range columnOf {
		if place >= 0 {
			columnOf[p] = m.ColumnOf[place]
		}
	}
	isForeign := func(p int32) bool { return columnOf[p] < 0 }
	placed := &Roles{
		Roles:    make([]Role, len(g.Roles)),
		Assigned: make([][]int32, len(m.Rows)),
		Direct:   make([][]int32, len(m.Rows)),
	}
	depths := g.Depths()
	for r, carried := range g.Carried() {
		role := Role{
			Name:    g.Roles[r].Name,
			Rule:    c.Source[r].Rule,
			Own:     sets.Map(g.Roles[r].Own, columnOf),
			Carried: sets.Map(carried, columnOf),
			Juniors: g.Roles[r].Juniors,
			Depth:   depths[r],
			Closed:  slices.ContainsFunc(carried, isForeign),
		}
		for _, p := range g.Roles[r].Own {
			if isForeign(p) {
				role.Foreign = append(role.Foreign, g.PermissionNames[p])
			}
		}
		placed.Roles[r] = role
	}
	placed.addMembers(m, g, columnOf)
	return placed
}

func (placed *Roles) addMembers(m *reduced.Matrix, g *rolegraph.Graph, columnOf []int32) {
	walker := g.Walker()
	for u, user := range sets.Places(m.UserNames, g.UserNames) {
		was := &g.Users[u]
		switch {
		case user < 0 && len(walker.Held(nil, int32(u))) > 0: // has left
		case user < 0 || m.RowOf[user] < 0:
			for _, r := range was.Roles {
				placed.Roles[r].Idle = append(placed.Roles[r].Idle, g.UserNames[u])
			}
		case m.Users[m.RowOf[user]][0] == user: // the first of a row speaks for it
			placed.Assigned[m.RowOf[user]] = was.Roles
			placed.Direct[m.RowOf[user]] = sets.Map(was.Granted, columnOf)
		}
	}
	for r, rows := range sets.Invert(placed.Assigned, len(placed.Roles)) {
		placed.Roles[r].Rows = rows
	}
}
