package business

import (
	"context"
	"slices"

	"example.com/rolemine/business/internal/intent"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// config turns the roles that were found into a Config.
func (j *job) config(ctx context.Context, found []intent.Role) (*miner.Config, error) {
	roles := j.drafts(found)
	forNames := *j.td
	forNames.UserAttributes = directory.Without(j.td.UserAttributes, j.Ignored)
	if j.NoDeny {
		// The names come first, so that they are the same as with denials.
		_, names, err := draft.Named(ctx, j.Matrix, &forNames, roles)
		if err != nil {
			return nil, err
		}
		for r := range roles {
			roles[r].Name = names[r]
			roles[r].Rows = found[r].GapFree
		}
	}
	idle := sets.Names(j.Matrix.Idle, j.Matrix.UserNames)
	for _, role := range roles {
		idle = append(idle, role.Idle...)
	}
	for r := range roles {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if role := &roles[r]; role.Rule != nil {
			role.Rule = j.withExceptions(role, idle)
		}
	}
	return draft.Config(ctx, j.Matrix, &forNames, roles)
}

func (j *job) drafts(found []intent.Role) []draft.Role {
	roles := make([]draft.Role, len(found))
	own := j.ownColumns()
	idle := j.idleMembers()
	for r, role := range found {
		if r < len(j.Approved) {
			was := j.approved.Source[r]
			roles[r] = draft.Role{
				Name: was.Name, ID: was.ID, Labels: was.Labels, Kept: true, Rule: was.Rule,
				Columns: own[r], Juniors: j.approved.Graph.Roles[r].Juniors, Rows: role.Members, Idle: idle[r],
			}
			continue
		}
		roles[r] = draft.Role{Columns: role.Permissions, Rows: role.Members}
		if role.Junior >= 0 {
			roles[r].Juniors = []int32{role.Junior}
		}
		switch {
		case role.Ruled && len(role.Rule) == 0:
			roles[r].Rule = &miner.Rule{}
		case role.Ruled:
			roles[r].Rule = j.People.Rule(role.Rule)
		}
	}
	return roles
}

// withExceptions returns the role's rule with the people whom it gets wrong. idle lists
// those who hold nothing, and whom the matrix or the result names.
func (j *job) withExceptions(role *draft.Role, idle []string) *miner.Rule {
	was := role.Rule
	rule := &miner.Rule{All: was.All}
	isMember := func(user string) bool {
		return sets.Has(role.Rows, sets.Place(j.rowNames, user)) || slices.Contains(role.Idle, user)
	}
	if len(j.td.UserAttributes) == 0 && len(was.All) > 0 { // without attributes, only what is on record is known
		rule.Except = slices.DeleteFunc(slices.Clone(was.Except), isMember)
		rule.Also = slices.DeleteFunc(slices.Clone(was.Also), func(user string) bool { return !isMember(user) })
		return tidied(rule)
	}
	selected := j.selected(rule)
	rule.Except = sets.Names(sets.Minus(nil, selected, role.Rows), j.rowNames)
	rule.Also = sets.Names(sets.Minus(nil, role.Rows, selected), j.rowNames)
	selects := func(user string) bool { return rule.Selects(j.td.UserAttributes[user]) }
	for _, user := range idle {
		if selects(user) && !isMember(user) {
			rule.Except = append(rule.Except, user)
		}
	}
	for _, user := range role.Idle {
		if !selects(user) {
			rule.Also = append(rule.Also, user)
		}
	}
	// Someone who holds nothing is missing from an export, but stays on record.
	for _, user := range was.Except {
		_, isKnown := j.td.UserAttributes[user]
		if isKnown && sets.Place(j.Matrix.UserNames, user) < 0 && selects(user) && !isMember(user) {
			rule.Except = append(rule.Except, user)
		}
	}
	return tidied(rule)
}

// tidied sorts the lists of a rule, and makes an empty one nil.
func tidied(rule *miner.Rule) *miner.Rule {
	rule.Except = slices.Compact(slices.Sorted(slices.Values(rule.Except)))
	rule.Also = slices.Compact(slices.Sorted(slices.Values(rule.Also)))
	return rule
}
