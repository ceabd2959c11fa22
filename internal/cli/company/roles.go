package company

import (
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/miner"
)

// intendedRoles returns a role for each of the facts, without exceptions.
func (s *story) intendedRoles() *miner.Config {
	c := &miner.Config{}
	users := slices.Sorted(maps.Keys(s.held))
	byRule := func(name, holds string, conditions ...miner.Condition) {
		role := miner.Role{Name: name, Permissions: words(holds), Rule: &miner.Rule{All: conditions}}
		for _, user := range users {
			if role.Rule.Selects(s.TopDown.UserAttributes[user]) {
				role.Users = append(role.Users, user)
			}
		}
		c.Roles = append(c.Roles, role)
	}
	byRule("Everyone", everyoneHolds)
	byRule("Employees", employeesHold, miner.Condition{Attribute: "employment", Value: "Employee"})
	byRule("Managers", managersHold, miner.Condition{Attribute: "title", Value: "Manager"})
	for _, site := range sites {
		byRule("Site "+site.name, site.holds, miner.Condition{Attribute: "site", Value: site.name})
	}
	for _, d := range departments {
		department := miner.Condition{Attribute: "department", Value: d.name}
		byRule(d.name, d.holds, department)
		for _, p := range d.positions {
			title := miner.Condition{Attribute: "title", Value: p.title}
			byRule(positionName(d.name, p.title), p.holds, department, title)
		}
	}
	for _, project := range projects {
		role := miner.Role{Name: project.name, Permissions: words(project.holds)}
		for _, user := range users {
			if slices.Contains(s.held[user], role.Permissions[0]) {
				role.Users = append(role.Users, user)
			}
		}
		c.Roles = append(c.Roles, role)
	}
	return c
}

// worn returns the roles as a year leaves them: they lack the new tools and the
// latest project, one has outlived its members, and one has a twin.
func (s *story) worn(intended *miner.Config) *miner.Config {
	c := intended.Clone()
	latest := projects[len(projects)-1].name
	c.Roles = slices.DeleteFunc(c.Roles, func(r miner.Role) bool { return r.Name == latest })
	for _, tool := range newTools {
		for i := range c.Roles {
			c.Roles[i].Permissions = without(c.Roles[i].Permissions, []string{tool.permission})
		}
	}
	twin := *roleNamed(c.Clone(), projects[0].name)
	twin.Name += " (copy)"
	c.Roles = append(c.Roles, twin, miner.Role{Name: "Trade fair", Permissions: words("crm:read assets:read")})
	return c
}

// makeExact gives roles without a hierarchy the exceptions that they need.
func (s *story) makeExact(c *miner.Config) {
	c.Exceptions = nil
	for _, user := range slices.Sorted(maps.Keys(s.held)) {
		byRoles := given(c, user)
		for _, permission := range words(strings.Join(byRoles, " "), strings.Join(s.held[user], " ")) {
			isGiven := slices.Contains(byRoles, permission)
			if isGiven != slices.Contains(s.held[user], permission) {
				c.Exceptions = append(c.Exceptions, miner.Exception{User: user, Permission: permission, Deny: isGiven})
			}
		}
	}
}

// given returns what roles without a hierarchy give a user, sorted.
func given(c *miner.Config, user string) []string {
	var all []string
	for _, role := range c.Roles {
		if slices.Contains(role.Users, user) {
			all = append(all, role.Permissions...)
		}
	}
	return words(all...)
}

func roleNamed(c *miner.Config, name string) *miner.Role {
	return &c.Roles[slices.IndexFunc(c.Roles, func(r miner.Role) bool { return r.Name == name })]
}
