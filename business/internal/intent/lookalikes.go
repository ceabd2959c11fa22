package intent

import "example.com/rolemine/internal/sets"

// addLookalikes gives a role to people who hold just the same permissions, two at least,
// for what other roles leave of those. It does so only among so few users that no count
// could be surprising, and being alike is all the evidence there is.
func (s *state) addLookalikes() {
	if s.users >= fewUsers {
		return
	}
	var distinct sets.Index
	alike := make([][]int32, s.users)
	for u, row := range s.rows {
		i, _ := distinct.Add(row)
		alike[i] = append(alike[i], int32(u))
	}
	for _, users := range alike {
		if len(users) < 2 || len(s.rows[users[0]]) < 2 || s.budget.Spent() {
			continue
		}
		s.count(users)
		var offers []offer
		for _, p := range s.tally.touched {
			if int(s.tally.of[p].strays) == len(users) {
				offers = append(offers, offer{p, float64(s.strays[p])})
			}
		}
		if r := (&role{permissions: permissionsOf(s.allowed(offers)), members: users}); len(r.permissions) > 0 {
			s.add(r)
			s.admitOutsiders(r, holdsAll)
			r.rule = s.rules.describing(r.members, nil)
		}
	}
}
