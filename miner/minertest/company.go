package minertest

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Company generates an organisation whose access follows business rules.
//
// Each user has a "department", a "site", a "title" and up to two values of
// "project". There is a role for everyone, one for each value of those
// attributes, and one for many pairs of a department with a site or a title.
// A user is thus in about six roles, and the department explains the most. The
// roles are flat, have a Rule each, and share about a tenth of their permissions.
//
// Time and memory grow with the grants. Attributes and usage take several
// times the memory of the matrix, so they come only on request. Asking for
// them changes neither the matrix nor the roles.
type Company struct {
	Seed          uint64
	Users         int // 0 means 3,000
	Roles         int // 0 means 100; one whose rule selects nobody is left out
	GrantsPerUser int // on average, roughly; 0 means 30, and no role has under two permissions

	// Permissions is the number to draw from, and 0 means as many as the roles
	// need. Those that no role takes become stray grants, so all are held if
	// there are enough of these.
	Permissions int

	Strays float64 // the fraction of users with one to three grants that no role of theirs gives
	Gaps   float64 // the fraction of users who lack one permission that their roles give

	WithAttributes  bool // fill in TopDown.UserAttributes
	ExtraAttributes int  // attributes beyond the four, which say nothing about access; implies WithAttributes
	WithUsage       bool // fill in TopDown.Usage: each permission has its rate, and strays go unused
}

// Generate returns the data, or names the field that is out of range.
func (c Company) Generate() (*Data, error) {
	if err := errors.Join(
		checkCount("Users", c.Users), checkCount("Roles", c.Roles), checkCount("GrantsPerUser", c.GrantsPerUser),
		checkCount("Permissions", c.Permissions), checkCount("ExtraAttributes", c.ExtraAttributes),
		checkFraction("Strays", c.Strays), checkFraction("Gaps", c.Gaps),
	); err != nil {
		return nil, err
	}
	structure := stream(c.Seed, structureStream)
	noise := stream(c.Seed, noiseStream)
	extras := stream(c.Seed, extrasStream)
	use := stream(c.Seed, usageStream)
	o := newOrganisation(cmp.Or(c.Roles, 100), structure)
	permissions := deck{size: cmp.Or(c.Permissions, math.MaxInt32)}
	carried := o.dealPermissions(float64(cmp.Or(c.GrantsPerUser, 30)), &permissions, structure)
	permissions.size = cmp.Or(c.Permissions, permissions.dealt)

	// The names are shuffled so that their order does not betray the roles.
	column := structure.Perm(permissions.size)
	l := ledger{permissions: numbered("p", permissions.size)}
	for r, role := range carried {
		for i, p := range role {
			role[i] = int32(column[p])
		}
		rule := o.rule(r)
		l.truth.Roles = append(l.truth.Roles, miner.Role{
			Name:        rule.String(),
			Rule:        rule,
			Permissions: sets.Names(sets.Of(role), l.permissions),
		})
	}

	td := c.emptyTopDown()
	irrelevant := irrelevantAttributes(c.ExtraAttributes)
	var roles, given, held []int32
	for _, user := range numbered("u", cmp.Or(c.Users, 3000)) {
		person := o.drawPerson(structure)
		roles = o.rolesOf(roles[:0], person)
		given = given[:0]
		for _, r := range roles {
			given = append(given, carried[r]...)
		}
		given = sets.Of(given)
		held = append(held[:0], given...)
		if noise.Float64() < c.Gaps {
			gap := noise.IntN(len(held))
			held = slices.Delete(held, gap, gap+1)
		}
		if noise.Float64() < c.Strays {
			for range 1 + noise.IntN(3) {
				held = append(held, int32(column[permissions.deal(noise)]))
			}
			held = sets.Of(held)
		}
		l.add(user, roles, given, held)
		if td.UserAttributes != nil {
			td.UserAttributes[user] = o.describe(person, irrelevant, extras)
		}
		if td.Usage != nil {
			td.Usage[user] = usageOf(sets.Intersect(nil, given, held), l.permissions, use)
		}
	}
	return l.data(td), nil
}

func (c Company) emptyTopDown() *miner.TopDown {
	var td miner.TopDown
	if c.WithAttributes || c.ExtraAttributes > 0 {
		td.UserAttributes = matrix.Attributes{}
	}
	if c.WithUsage {
		td.Usage = matrix.Usage{}
	}
	return &td
}

// usageOf gives each permission a rate from 1 to 64 that is the same for all
// users, and varies it by up to a half.
func usageOf(used []int32, names []string, random *rand.Rand) map[string]float64 {
	counts := make(map[string]float64, len(used))
	for _, p := range used {
		rate := float64(int(1) << (sets.Mix(uint64(p)) % 7))
		counts[names[p]] = math.Ceil(rate * (0.5 + random.Float64()))
	}
	return counts
}

// A deck hands out the permissions 0..size-1.
type deck struct{ size, dealt int }

// deal returns a new permission nine times in ten, as long as there are any,
// and otherwise one that was dealt before.
func (d *deck) deal(random *rand.Rand) int32 {
	if d.dealt == 0 || d.dealt < d.size && random.IntN(10) > 0 {
		d.dealt++
		return int32(d.dealt - 1)
	}
	return int32(random.IntN(d.dealt))
}
