package attribute

import (
	"context"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A company is the input by index. Nothing is merged, since attributes tell
// apart users with equal access: a user is a row of the matrix and a permission
// a column. Users who hold nothing are numbered after the last row.
type company struct {
	*people
	matrix *reduced.Matrix
	names  []string  // of the users
	held   [][]int32 // user → permissions
	grants int

	sharedBy [][]int32 // usable condition → what all who meet it hold
}

func newCompany(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*company, error) {
	var attributes matrix.Attributes
	if td != nil {
		attributes = td.UserAttributes
	}
	if err := directory.Require("UserAttributes", attributes, upa.Users()); err != nil {
		return nil, err
	}
	m, err := reduced.Unmerged(ctx, upa)
	if err != nil {
		return nil, err
	}
	c := &company{matrix: m, grants: upa.Len(), held: make([][]int32, len(m.UserNames))}
	copy(c.held, m.Rows)
	for _, users := range m.Users {
		c.names = append(c.names, m.UserNames[users[0]])
	}
	c.names = append(c.names, sets.Names(m.Idle, m.UserNames)...)
	c.people, err = newPeople(ctx, attributes, c.names)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// findShared fills in sharedBy, on first use and as far as the time allows. Only the
// listing of rules needs it, and so a search that has no time left does without.
func (c *company) findShared(run *search.Run) {
	if c.sharedBy != nil {
		return
	}
	c.sharedBy = make([][]int32, len(c.Conditions))
	search.Each(len(c.Conditions), func(condition int) {
		if c.usable[condition] && !run.Over() {
			c.sharedBy[condition] = c.common(c.Meeting[condition], nil, 0)
		}
	})
}

// user returns the number of the named user, or -1.
func (c *company) user(name string) int32 {
	u := sets.Place(c.matrix.UserNames, name)
	if u < 0 {
		return -1
	}
	if row := c.matrix.RowOf[u]; row >= 0 {
		return row
	}
	place, _ := slices.BinarySearch(c.matrix.Idle, u)
	return int32(len(c.matrix.Rows) + place)
}

// numberUsers returns the named users as a set, and the names that are not in the matrix.
func (c *company) numberUsers(names []string) (set []int32, absent []string) {
	for _, name := range names {
		if u := c.user(name); u >= 0 {
			set = append(set, u)
		} else {
			absent = append(absent, name)
		}
	}
	return sets.Of(set), absent
}

// common returns the permissions, other than the known ones, that no more than
// slack of the users lack. A group with a user who holds nothing has none.
func (c *company) common(users, known []int32, slack int) []int32 {
	if len(users) == 0 || len(c.held[users[len(users)-1]]) == 0 {
		return nil
	}
	var shared []int32
	for _, u := range users[:slack+1] {
		shared = sets.Minus(shared, c.held[u], known)
	}
	if slack > 0 {
		return c.nearlyCommon(users, sets.Of(shared), slack)
	}
	for i := 1; i < len(users) && len(shared) > 0; i++ {
		shared = sets.Intersect(shared[:0], shared, c.held[users[i]])
	}
	return shared
}

// nearlyCommon filters the permissions in place.
func (c *company) nearlyCommon(users, permissions []int32, slack int) []int32 {
	return slices.DeleteFunc(permissions, func(permission int32) bool {
		if len(c.matrix.Columns[permission]) < len(users)-slack {
			return true
		}
		lacking := 0
		for i := 0; i < len(users) && lacking <= slack; i++ {
			if !sets.Has(c.held[users[i]], permission) {
				lacking++
			}
		}
		return lacking > slack
	})
}
