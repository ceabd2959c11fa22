package report

import (
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// A change is a plan, with its steps gathered by role and by user.
type change struct {
	*review.Plan
	Steps []*step
}

// A step is all that happens to one role, or to the exceptions of one user.
type step struct {
	Subject, Kind    string
	OldRule, NewRule *miner.Rule
	Groups           []group
}

func listChanges(current, proposed *miner.Config) (*change, error) {
	plan, err := review.Compare(current, proposed)
	if err != nil {
		return nil, err
	}
	c := &change{Plan: plan}
	roles, users := map[string]*step{}, map[string]*step{}
	for _, role := range plan.Added {
		s := c.step(roles, role.Name, "added")
		s.NewRule = role.Rule
		s.add("Inherits", "role", role.Inherits...)
		s.add("Permissions", "permission", role.Permissions...)
	}
	for _, a := range plan.Altered {
		s := c.step(roles, a.Role, "altered")
		s.OldRule, s.NewRule = a.OldRule, a.NewRule
		s.add("Inherit", "role", a.AddInherits...)
		s.add("Stop inheriting", "role", a.RemoveInherits...)
		s.add("Add", "permission", a.AddPermissions...)
		s.add("Remove", "permission", a.RemovePermissions...)
	}
	for _, role := range plan.Removed {
		c.step(roles, role.Name, "removed")
	}
	for _, a := range plan.Assign {
		c.step(roles, a.Role, "members").add(either(a.Denied, "Deny to", "Assign"), "user", a.User)
	}
	for _, a := range plan.Unassign {
		c.step(roles, a.Role, "members").add(either(a.Denied, "Stop denying", "Unassign"), "user", a.User)
	}
	for _, e := range plan.AddExceptions {
		c.step(users, e.User, "exceptions").add(either(e.Deny, "Withhold", "Grant directly"), "permission", e.Permission)
	}
	for _, e := range plan.RemoveExceptions {
		c.step(users, e.User, "exceptions").add(either(e.Deny, "Stop withholding", "Drop direct grant"), "permission", e.Permission)
	}
	return c, nil
}

// step returns the step for the subject, and begins one of this kind if need be.
func (c *change) step(known map[string]*step, subject, kind string) *step {
	if known[subject] == nil {
		known[subject] = &step{Subject: subject, Kind: kind}
		c.Steps = append(c.Steps, known[subject])
	}
	return known[subject]
}

func (s *step) add(lead, noun string, names ...string) {
	for i := range s.Groups {
		if s.Groups[i].Lead == lead {
			s.Groups[i].Names = append(s.Groups[i].Names, names...)
			return
		}
	}
	s.Groups = append(s.Groups, group{lead, noun, names})
}

func either(negative bool, ifNegative, otherwise string) string {
	if negative {
		return ifNegative
	}
	return otherwise
}
