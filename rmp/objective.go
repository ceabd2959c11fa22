package rmp

import "fmt"

// An Objective is what a miner of this package, or of ermp, makes least.
type Objective int

const (
	// FewestRoles asks for the fewest roles that leave no exception: the Role
	// Mining Problem.
	FewestRoles Objective = iota

	// FewestEdges asks for the fewest assignments, of users to roles and of
	// permissions to roles together, that leave no exception: Edge RMP.
	FewestEdges

	// FewestErrors asks for the fewest exceptions that a budget of roles can
	// leave: Minimum Noise RMP.
	FewestErrors
)

// String returns the name of the constant.
func (o Objective) String() string {
	switch o {
	case FewestRoles:
		return "FewestRoles"
	case FewestEdges:
		return "FewestEdges"
	case FewestErrors:
		return "FewestErrors"
	}
	return fmt.Sprintf("Objective(%d)", int(o))
}
