package attribute

import (
	"slices"

	"example.com/rolemine/miner"
)

// RolesFor returns the sorted names of the roles of c whose rules select a user
// with these attributes, such as someone who joins tomorrow. The user would be a
// direct member of each; the roles that these inherit are not listed. Ordinary
// roles have no rule, and are never among them.
//
// It knows no name, so Except and Also play no part. For someone whom they may
// name, ask [miner.Rule.Admits].
func RolesFor(c *miner.Config, attributes map[string][]string) []string {
	if c == nil {
		return nil
	}
	var names []string
	for _, role := range c.Roles {
		if role.Rule.Selects(attributes) {
			names = append(names, role.Name)
		}
	}
	slices.Sort(names)
	return names
}
