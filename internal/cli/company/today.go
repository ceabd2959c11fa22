package company

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A State is the company with a past, on a day when its directory is ahead of its
// access: HR has a joiner and a mover, and has dropped a leaver.
type State struct {
	UPA     *matrix.UPA
	TopDown *miner.TopDown // with a History and LastUse, and without Current

	// Three sets of roles, each of which gives exactly the access of UPA.
	Untidy   *miner.Config // as in AsFound
	Intended *miner.Config // those that the access was made from
	Approved *miner.Config // the intended ones as of a year ago, with some wear

	Joiner, Mover, Leaver string
	Leftovers             []matrix.Grant // that earlier movers kept from their old jobs
}

// today is the latest date in the logs.
var today = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

func daysAgo(days int) time.Time { return today.AddDate(0, 0, -days) }

// A story is a State under construction.
type story struct {
	State
	random *rand.Rand
	held   map[string][]string
	cast   map[string]bool // who has a part in it already
}

// Today returns the company of AsFound, and what has happened to it.
func Today() State {
	upa, td := AsFound()
	s := &story{random: rand.New(rand.NewPCG(3, 4)), held: map[string][]string{}, cast: map[string]bool{}}
	s.Untidy = td.Current
	s.TopDown = &miner.TopDown{UserAttributes: td.UserAttributes, Usage: td.Usage, LastUse: matrix.LastUse{}}
	users, permissions := upa.Users(), upa.Permissions()
	for row, user := range users {
		for column := range upa.Row(row) {
			s.held[user] = append(s.held[user], permissions[column])
		}
	}
	s.Intended = s.intendedRoles()

	for _, m := range pastMoves {
		s.move(m)
	}
	for _, user := range users {
		if !s.cast[user] {
			s.log(user, s.held[user], s.hiringDay(), false)
		}
	}
	s.rollOut()
	s.recordLastUse()
	s.changeDirectory()

	var grants matrix.Builder
	for user, held := range s.held {
		grants.Add(user, held...)
	}
	s.UPA = grants.Build()
	s.Approved = s.worn(s.Intended)
	for _, c := range []*miner.Config{s.Untidy, s.Intended, s.Approved} {
		s.makeExact(c)
	}
	return s.State
}

// hiringDay draws a day before any move, within about six years.
func (s *story) hiringDay() time.Time { return daysAgo(700 + s.random.IntN(1500)) }

// pick gives a part to a person with a title who has none, and no mistake.
func (s *story) pick(title string) string {
	users := slices.Sorted(maps.Keys(s.held))
	for _, i := range s.random.Perm(len(users)) {
		user := users[i]
		fits := slices.Equal(s.TopDown.UserAttributes[user]["title"], []string{title})
		if fits && !s.cast[user] && slices.Equal(s.held[user], given(s.Intended, user)) {
			s.cast[user] = true
			return user
		}
	}
	panic("company: nobody is left with the title " + title) // the facts contradict each other
}

func (s *story) log(user string, permissions []string, day time.Time, revoked bool) {
	for _, permission := range permissions {
		change := matrix.Change{Time: day, User: user, Permission: permission, Revoked: revoked}
		s.TopDown.History = append(s.TopDown.History, change)
	}
}

// move gives someone an earlier job.
func (s *story) move(m pastMove) {
	user := s.pick(m.to)
	oldJob, newJob := jobHolds(m.from), jobHolds(m.to)
	gained := without(newJob, oldJob)
	obsolete := without(oldJob, s.held[user])
	s.log(user, append(without(s.held[user], gained), obsolete...), s.hiringDay(), false)
	s.log(user, gained, daysAgo(m.daysAgo), false)
	if !m.kept {
		s.log(user, obsolete, daysAgo(m.daysAgo), true)
		return
	}
	s.held[user] = words(append(obsolete, s.held[user]...)...)
	s.TopDown.LastUse[user] = map[string]time.Time{}
	for _, permission := range obsolete {
		s.Leftovers = append(s.Leftovers, matrix.Grant{User: user, Permission: permission})
		s.TopDown.LastUse[user][permission] = daysAgo(m.daysAgo)
		s.TopDown.Usage[user][permission] = 0
	}
	oldDepartment, _ := jobOf(m.from)
	for _, name := range []string{oldDepartment, positionName(oldDepartment, m.from)} {
		role := roleNamed(s.Intended, name)
		role.Users = words(append(role.Users, user)...)
		role.Rule.Also = append(role.Rule.Also, user)
	}
}

// rollOut grants the new tools.
func (s *story) rollOut() {
	for _, tool := range newTools {
		department, _ := jobOf(tool.title)
		role := roleNamed(s.Intended, positionName(department, tool.title))
		for i, user := range role.Users {
			if i%10 < tool.tenths {
				s.held[user] = words(append(s.held[user], tool.permission)...)
				s.TopDown.Usage[user][tool.permission] = float64(1 + s.random.IntN(50))
				s.log(user, []string{tool.permission}, daysAgo(tool.daysAgo), false)
			}
		}
		if tool.tenths == 10 {
			role.Permissions = words(append(role.Permissions, tool.permission)...)
		}
	}
}

// recordLastUse dates what was used this quarter within the last two weeks.
func (s *story) recordLastUse() {
	for _, user := range slices.Sorted(maps.Keys(s.held)) {
		last := map[string]time.Time{}
		for _, permission := range s.held[user] {
			last[permission] = s.TopDown.LastUse[user][permission] // never, unless it is a leftover
			if s.TopDown.Usage[user][permission] > 0 {
				last[permission] = daysAgo(s.random.IntN(14))
			}
		}
		s.TopDown.LastUse[user] = last
	}
}

// changeDirectory enters the joiner, the mover and the leaver, whose access has yet to follow.
func (s *story) changeDirectory() {
	clear(s.cast)
	for _, leftover := range s.Leftovers {
		s.cast[leftover.User] = true
	}
	directory := s.TopDown.UserAttributes
	s.Leaver = s.pick("Picker")
	delete(directory, s.Leaver)

	s.Mover = s.pick("Technician")
	directory[s.Mover]["department"] = []string{"Engineering"}
	directory[s.Mover]["title"] = []string{"Reliability Engineer"}

	s.Joiner = "zoe.lindqvist"
	directory[s.Joiner] = map[string][]string{
		"department": {"Finance"}, "title": {"Payables Clerk"}, "site": {"Lisbon"}, "employment": {"Employee"},
	}
}

// jobOf finds a title that only one department has.
func jobOf(title string) (department, holds string) {
	for _, d := range departments {
		for _, p := range d.positions {
			if p.title == title {
				return d.name, d.holds + " " + p.holds
			}
		}
	}
	panic("company: no department has the title " + title) // the facts contradict each other
}

func jobHolds(title string) []string {
	_, holds := jobOf(title)
	return words(holds)
}

// without returns the names that are not among others.
func without(names, others []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) })
}

func positionName(department, title string) string {
	if title == "Manager" {
		return department + " managers"
	}
	return strings.ToUpper(title[:1]) + strings.ToLower(title[1:]) + "s"
}
