package wsc

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A flatCover is few flat roles that give every row its columns. Where users have many
// small roles it is by far the best start: a role that few have is hard to find by moves,
// but leaves cells that only it can cover.
type flatCover struct {
	matrix *reduced.Matrix
	cover.Result

	// Unless the matrix is the model's own, these give the model's rows and columns.
	rows, columns []int32
}

// quickCover searches only briefly, since the last few roles that more work would save
// hardly lower the WSC.
func (m *model) quickCover(run *search.Run) *flatCover {
	const (
		effort    = 0.05 // at most
		timeShare = 0.4
	)
	c := m.newFlatCover()
	c.Result = cover.Fewest(run.Scaled(effort/max(1, run.Effort())).Share(timeShare).Silent(), c.matrix)
	if room := m.MaxRoles - len(m.keep); m.noDirect && len(c.Roles) > room {
		c.Result = cover.Within(run.Share(0.5).Silent(), c.matrix, room)
	}
	return c
}

// fullCover is the cover that package flat finds at the run's seed and effort.
func (m *model) fullCover(run *search.Run) *flatCover {
	c := m.newFlatCover()
	c.Result = cover.Prove(run.Share(0.5).Silent(), c.matrix)
	return c
}

// newFlatCover returns a cover without roles, whose matrix has no empty row or column.
func (m *model) newFlatCover() *flatCover {
	if m.matrix != nil {
		return &flatCover{matrix: m.matrix}
	}
	c := &flatCover{matrix: &reduced.Matrix{}}
	places := make([]int32, len(m.columns))
	for column, rows := range m.columns {
		if len(rows) > 0 {
			places[column] = int32(len(c.columns))
			c.columns = append(c.columns, int32(column))
		}
	}
	for row, set := range m.rows {
		if len(set) > 0 {
			c.rows = append(c.rows, int32(row))
			c.matrix.Rows = append(c.matrix.Rows, sets.Map(set, places))
		}
	}
	c.matrix.Columns = sets.Invert(c.matrix.Rows, len(c.columns))
	return c
}

// isNearlyLeast reports whether the bound shows that a longer search could save few roles.
func (c *flatCover) isNearlyLeast() bool {
	const margin = 1.02 // annealing gains more than this
	return float64(len(c.Roles)) <= margin*float64(c.Bound)
}

// wide returns the roles as they were found, for a state to assign.
func (c *flatCover) wide() []listedRole {
	roles := make([]draft.Role, len(c.Roles))
	for i, set := range c.Roles {
		roles[i].Columns = set
	}
	return c.list(roles)
}

// trimmed returns the roles as package flat does: with members, and without the columns
// that those get from another role too.
func (c *flatCover) trimmed(run *search.Run) []listedRole {
	if run.Over() {
		return nil
	}
	roles, err := cover.Assign(run, c.matrix, slices.Clone(c.Roles))
	if roles = cover.Used(roles); err != nil || cover.Trim(run, c.matrix, roles) != nil {
		return nil // the context has ended
	}
	return c.list(roles)
}

func (c *flatCover) list(roles []draft.Role) []listedRole {
	if c.rows != nil {
		for i, role := range roles {
			roles[i] = draft.Role{Columns: sets.Map(role.Columns, c.columns), Rows: sets.Map(role.Rows, c.rows)}
		}
	}
	return listDrafts(roles)
}
