package current

import (
	"slices"

	"example.com/rolemine/miner"
)

// DropForeign takes the permissions that nobody holds any more out of the roles that
// still have members, directly or through a senior. It takes them out of the other
// roles too if a limit looks at permissions, since bounds know only columns.
func (placed *Roles) DropForeign(c *Config, l miner.Limits) {
	isLimited := l.MaxPermissionsPerRole > 0 || len(l.Conflicts) > 0 || len(l.Exclude) > 0
	inUse := make([]bool, len(placed.Roles))
	for _, r := range slices.Backward(c.Graph.Order) {
		role := &placed.Roles[r]
		inUse[r] = inUse[r] || len(role.Rows) > 0
		if inUse[r] || isLimited {
			role.Foreign = nil
			role.Closed = false
		}
		for _, junior := range role.Juniors {
			inUse[junior] = inUse[junior] || inUse[r]
		}
	}
}
