package current

// IdleRoles hands out the memberships of the users who hold nothing. They are in no
// row, so no search counts their roles.
type IdleRoles struct {
	most  int
	count map[string]int // user → the roles that they have kept
}

// NewIdleRoles lets each user keep at most the given number of roles, which is the
// MaxRolesPerUser of a limits.Bounds.
func NewIdleRoles(maxRolesPerUser int) *IdleRoles {
	return &IdleRoles{most: maxRolesPerUser, count: map[string]int{}}
}

// Keep returns the idle members of r who stay in the role that continues it and
// carries the given columns. They stay only if it gives them nothing, and only while
// they are within the limit. Call it once for each role of a result.
func (k *IdleRoles) Keep(r *Role, carried []int32) []string {
	if len(carried) > 0 || r.Closed {
		return nil
	}
	var stay []string
	for _, user := range r.Idle {
		if k.count[user] < k.most {
			k.count[user]++
			stay = append(stay, user)
		}
	}
	return stay
}
