package wsc

import (
	"math"

	"example.com/rolemine/internal/problem/limits"
)

// rates are what one node pays for its cover.
//
// Keeping an element of the current roles avoids a change and adding one makes a
// change, so the first is cheaper by the price of change and the second dearer.
type rates struct {
	base        float64 // for being there
	newPart     float64
	currentPart float64 // for a part that it has in the current roles
	permission  float64 // for one that it holds by itself
	rebate      float64 // the share of that which it saves if it does so in the current roles

	// A row may put its uncovered columns in a private role, which the search leaves
	// implicit. Adding or dropping one role then never has to wait for such roles to
	// be reshaped. privateRole is +Inf where that is not allowed.
	privateRole, privatePermission float64

	maxParts int
}

// ofUncovered returns the price of so many permissions that no part covers.
func (r *rates) ofUncovered(permissions float64) float64 {
	direct := r.permission * permissions
	if private := r.privateRole + r.privatePermission*permissions; private < direct {
		return private
	}
	return direct
}

func (r *rates) ofPart(e entry) float64 {
	if e.isCurrent {
		return r.currentPart
	}
	return r.newPart
}

// setRowRates fills in r, which is too large to return in the hottest loops.
func (m *model) setRowRates(r *rates, row int32) {
	users := float64(m.weights[row])
	*r = rates{
		newPart:     users * (m.User + m.Change),
		currentPart: users * (m.User - m.Change),
		permission:  users * (m.Direct + m.Change),
		privateRole: math.Inf(1),
		maxParts:    m.MaxRolesPerUser,
	}
	if m.current != nil && !m.noDirect {
		r.rebate = min(1, 2*m.Change/(m.Direct+m.Change))
	}
	if m.privateRoles {
		r.privateRole = m.Role + m.Change + r.newPart
		r.privatePermission = m.Permission + m.Change
	}
	if m.taken != nil {
		r.maxParts = max(0, r.maxParts-int(m.taken[row]))
	}
}

// setRoleRates fills in r for the successor of a current role, which may be none.
func (m *model) setRoleRates(r *rates, origin int32) {
	*r = rates{
		base:        m.Role + m.Change,
		newPart:     m.Hierarchy + m.Change,
		currentPart: m.Hierarchy - m.Change,
		permission:  m.Permission + m.Change,
		privateRole: math.Inf(1),
		maxParts:    limits.None,
	}
	if origin != none {
		foreign := len(m.current.Roles[origin].Foreign) // they are in no column
		r.base = m.Role - m.Change + float64(foreign)*(m.Permission-m.Change)
		r.rebate = min(1, 2*m.Change/r.permission)
	}
}
