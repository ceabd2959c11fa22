package business

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"example.com/rolemine/business/internal/intent"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/implied"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A job is one call of Mine, by index.
type job struct {
	intent.Problem
	td       *miner.TopDown
	approved *current.Config // with the kept roles
	rowNames []string
}

func (m Miner) newJob(run *search.Run, upa *matrix.UPA, td *miner.TopDown) (*job, error) {
	ctx := run.Context()
	j := &job{td: cmp.Or(td, &miner.TopDown{})}
	j.NoDeny = m.NoDeny
	j.Ignored = m.Ignore
	if err := m.checkLists(j.td.UserAttributes); err != nil {
		return nil, err
	}
	_, err := implied.New(ctx, j.td.Implies) // only names use it, and they cannot fail
	if err != nil {
		return nil, err
	}
	if j.approved, err = approvedRoles(ctx, j.td.Current, m.Limits); err != nil {
		return nil, err
	}
	if j.Matrix, err = reduced.Unmerged(ctx, upa); err != nil {
		return nil, err
	}
	addUnheld(j.Matrix, j.approved.Graph.PermissionNames)
	j.Bounds = limits.On(j.Matrix, m.Limits)
	for _, set := range m.Reject {
		columns, unheld := j.Matrix.ColumnsOf(slices.Compact(slices.Sorted(slices.Values(set))))
		j.Rejected = append(j.Rejected, intent.Rejected{Permissions: columns, Size: len(columns) + len(unheld)})
	}
	j.rowNames = make([]string, len(j.Matrix.Users))
	for row, users := range j.Matrix.Users {
		j.rowNames[row] = j.Matrix.UserNames[users[0]]
	}
	if err := j.indexPeople(run); err != nil {
		return nil, err
	}
	if err := j.placeApproved(ctx); err != nil {
		return nil, err
	}
	inTime, cancel := run.Bounded()
	defer cancel()
	j.Batches, err = batches(inTime, upa, j.td.History, j.Matrix)
	if inTime.Err() != nil {
		return j, ctx.Err()
	}
	return j, err
}

// checkLists checks Ignore and Reject.
func (m Miner) checkLists(attributes matrix.Attributes) error {
	if i := slices.IndexFunc(m.Reject, func(set []string) bool { return len(set) == 0 }); i >= 0 {
		return fmt.Errorf("Reject[%d] is empty: it needs the permissions of the role that was turned down", i)
	}
	known := map[string]bool{}
	unknown := slices.Clone(m.Ignore)
	for _, described := range attributes {
		if len(unknown) == 0 {
			break
		}
		for attribute := range described {
			known[attribute] = true
		}
		unknown = slices.DeleteFunc(unknown, func(attribute string) bool { return known[attribute] })
	}
	switch {
	case len(unknown) == 0:
		return nil
	case len(known) == 0:
		return fmt.Errorf("Ignore names %q, but TopDown.UserAttributes has no attributes", unknown[0])
	}
	return fmt.Errorf("Ignore names %q, which no user has: the attributes are %q",
		unknown[0], slices.Sorted(maps.Keys(known)))
}

// indexPeople indexes the attributes. If the time runs out first the job does without,
// unless an approved rule needs them.
func (j *job) indexPeople(run *search.Run) error {
	if slices.ContainsFunc(j.approved.Source, func(r miner.Role) bool { return r.Rule != nil }) {
		run = run.Untimed()
	}
	if len(j.td.UserAttributes) == 0 {
		return nil
	}
	ctx, cancel := run.Bounded()
	defer cancel()
	if people, err := directory.New(ctx, j.td.UserAttributes, j.rowNames); err == nil && len(people.Conditions) > 0 {
		j.People = people
	}
	return run.Err()
}

// addUnheld gives m an empty column for each of the sorted permissions that it lacks. An
// approved role then keeps its members when one of its permissions is retired, with a
// gap each.
func addUnheld(m *reduced.Matrix, permissions []string) {
	_, unheld := sets.Number(m.PermissionNames, permissions)
	if len(unheld) == 0 {
		return
	}
	byColumn := slices.Concat(m.PermissionNames, unheld)
	m.PermissionNames = slices.Sorted(slices.Values(byColumn))
	m.Columns = append(m.Columns, make([][]int32, len(unheld))...)
	m.Permissions = make([][]int32, len(byColumn))
	m.ColumnOf = make([]int32, len(byColumn))
	for column, p := range sets.Places(m.PermissionNames, byColumn) {
		m.Permissions[column] = []int32{p}
		m.ColumnOf[p] = int32(column)
	}
}

// rowsOf returns the row of each named user, or -1.
func (j *job) rowsOf(users []string) []int32 { return sets.Places(j.rowNames, users) }

// selected returns the rows that a rule selects.
func (j *job) selected(rule *miner.Rule) []int32 {
	switch {
	case rule == nil:
		return nil
	case len(rule.All) == 0:
		all := make([]int32, len(j.rowNames))
		for row := range all {
			all[row] = int32(row)
		}
		return all
	case j.People == nil:
		return nil
	}
	if conditions, isMet := j.People.Number(rule); isMet {
		return j.People.Select(conditions)
	}
	return nil
}
