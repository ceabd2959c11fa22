package intent

import "slices"

const (
	// largeHolder is how many times the mean someone holds who is far from ordinary.
	// Movers and members of many projects reach about four times.
	largeHolder = 10

	// superuserShare of all permissions makes a large holder a superuser. With less,
	// they may well have their access through many ordinary roles.
	superuserShare = 0.4

	// realPart is the share of a superuser's access that a role must give to be theirs.
	realPart = 0.25
)

func (s *state) isLargeHolder(user int32) bool {
	return float64(len(s.rows[user])) > largeHolder*s.meanRow
}

// holdsByTheWay reports whether someone holds some permissions only because they hold
// nearly all. A superuser is not in every job, and should not be listed in each.
func (s *state) holdsByTheWay(user int32, permissions []int32) bool {
	held := float64(len(s.rows[user]))
	return s.isLargeHolder(user) && held >= superuserShare*float64(s.permissions) &&
		float64(len(permissions)) < realPart*held
}

// withoutLargeHolders returns the others among the holders of a seed, if two are left.
// Large holders have most seeds, cost the most to count and tell the least. They can
// join a role once it has its permissions.
func (s *state) withoutLargeHolders(users []int32) []int32 {
	if !slices.ContainsFunc(users, s.isLargeHolder) {
		return users
	}
	if others := slices.DeleteFunc(slices.Clone(users), s.isLargeHolder); len(others) >= 2 {
		return others
	}
	// One stray holder must not make the same large holders a new seed each time.
	isSmall := func(u int32) bool { return !s.isLargeHolder(u) }
	if large := slices.DeleteFunc(slices.Clone(users), isSmall); len(large) >= 2 {
		return large
	}
	return users
}
