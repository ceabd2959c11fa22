package minertest

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// NoWidening makes Run reject a role that carries more, inherited permissions
// included, than the role of the same name in TopDown.Current. A role in the
// Keep of the miner's field Limits is exempt.
//
// Run then also mines current roles that invite the fault: two with the same
// members, and narrower copies of the miner's own result.
func NoWidening() Option { return func(s *suite) { s.noWidening = true } }

// neverWidens checks the promise of NoWidening.
func (s *suite) neverWidens() error {
	for i, o := range s.outcomes {
		if err := s.widened(s.inputs[i], o.config); err != nil {
			return err
		}
	}
	tempting := []input{twinRoles()}
	if in, mined, ok := s.richest(); ok {
		tempting = append(tempting, narrowed(in, mined))
	}
	for _, in := range tempting {
		o := mine(context.Background(), s.miner, in.clone())
		if err := s.judge(in, o); err != nil {
			return err
		}
		if err := s.widened(in, o.config); err != nil {
			return err
		}
	}
	return nil
}

// twinRoles has two current roles with the same members, which cost less as one.
func twinRoles() input {
	members := []string{"ann", "bob", "cy", "di"}
	grants := map[string][]string{"ed": {"mail"}}
	for _, user := range members {
		grants[user] = []string{"docs:read", "docs:search", "prod:admin"}
	}
	upa := matrix.FromMap(grants)
	td := topDownFor(upa)
	td.Current = &miner.Config{Roles: []miner.Role{
		{Name: "docs-readers", Permissions: []string{"docs:read", "docs:search"}, Users: members},
		{Name: "prod-admins", Permissions: []string{"prod:admin"}, Users: members},
	}}
	return input{name: "two current roles with the same members", upa: upa, td: td}
}

// narrowed returns the input with the mined roles as the current ones, each less one
// permission. A miner that finds the same roles again must give them other names.
func narrowed(in input, mined *miner.Config) input {
	in = in.clone()
	in.name += " with narrower copies of the mined roles as the current ones"
	if in.td == nil {
		in.td = &miner.TopDown{}
	}
	in.td.Current = mined.Clone()
	for r, role := range in.td.Current.Roles {
		in.td.Current.Roles[r].Permissions = role.Permissions[min(1, len(role.Permissions)):]
	}
	return in
}

// widened names a role of c that carries more than the current role of its name.
func (s *suite) widened(in input, c *miner.Config) error {
	if c == nil || in.td == nil || in.td.Current == nil {
		return nil
	}
	before, err := resolve.Definitions(in.td.Current.Roles)
	if err != nil {
		return fmt.Errorf("on %s: the current roles: %w", in.name, err)
	}
	after, err := resolve.Definitions(c.Roles)
	if err != nil {
		return fmt.Errorf("on %s: %w", in.name, err)
	}
	limits, _ := field[miner.Limits](s.miner, "Limits")
	for r, gained := range rolegraph.Widened(before, after) {
		name := after.Roles[r].Name
		isKept := slices.ContainsFunc(limits.Keep, func(kept miner.Role) bool { return kept.Name == name })
		if len(gained) > 0 && !isKept {
			return fmt.Errorf("on %s: role %q gains %q", in.name, name, sets.Names(gained, after.PermissionNames))
		}
	}
	return nil
}
