package intent

// fitsOnlyChance reports whether roles that were found at the lowered prices of a small
// input are no better than those that the same prices find in a random matrix. It compares
// their description at full prices with a plain list of each permission's holders.
func (s *state) fitsOnlyChance() bool {
	// The bounds lie between small generated firms and random matrices of the same size.
	// Lower, and an untidy office of a dozen loses its smaller roles.
	const (
		fewestUsers = 10  // among fewer, the two cannot be told apart
		excessShare = 1.2 // of the plain list, times the square of the discount
		excessNats  = 100 // times the discount; a handful of roles stays under it
	)
	discount := 1 - s.structure
	if discount == 0 || s.users < fewestUsers {
		return false
	}
	plain := 0.0
	withRoles := s.gap * float64(s.gapCells)
	for p, holders := range s.columns {
		plain += s.choice(s.users, len(holders))
		withRoles += s.choice(int(s.uncovered[p]), int(s.strays[p]))
	}
	for _, r := range s.mined() {
		withRoles += (s.membersPrice(r.members, r.rule) + s.definition(len(r.permissions))) / s.structure
	}
	return withRoles-plain > max(excessShare*discount*discount*plain, excessNats*discount)
}
