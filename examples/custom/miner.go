package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/complete"
)

// Lookalikes makes a role of each set of permissions that enough users hold
// exactly. Everyone else keeps direct grants. It never denies.
type Lookalikes struct {
	MinUsers int // the fewest members of a role; 0 means 2
}

// Mine implements [miner.Miner].
func (m Lookalikes) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	// Bad input gets an error that names the cause, never a panic.
	if upa == nil {
		return nil, errors.New("Lookalikes: the UPA is nil")
	}
	if m.MinUsers < 0 {
		return nil, fmt.Errorf("Lookalikes: MinUsers is %d: it must not be negative", m.MinUsers)
	}
	groups, err := groupUsers(ctx, upa)
	if err != nil {
		return nil, err
	}
	roles := slices.DeleteFunc(groups, func(group miner.Role) bool {
		return len(group.Users) < cmp.Or(m.MinUsers, 2) // the zero value works
	})
	// What no role explains becomes an exception, so nobody loses access. The roles
	// are put in order, and one that has no Name gets one.
	return complete.Config(ctx, upa, td, roles)
}

// groupUsers returns a role for each distinct set of permissions. The matrix
// is sorted by name, so walking it in order gives sorted lists and the same
// result every time; ranging over a map would not.
func groupUsers(ctx context.Context, upa *matrix.UPA) ([]miner.Role, error) {
	var groups []miner.Role
	place := map[string]int{}
	users, permissions := upa.Users(), upa.Permissions()
	for u, user := range users {
		if u%1000 == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			miner.Report(ctx, miner.Progress{Stage: "grouping users", Done: u, Total: len(users)})
		}
		row := slices.Collect(upa.Row(u)) // only what the user holds, so memory grows with the grants
		if len(row) == 0 {
			continue
		}
		key := fmt.Sprint(row)
		if _, known := place[key]; !known {
			group := miner.Role{Name: "like " + user}
			for _, p := range row {
				group.Permissions = append(group.Permissions, permissions[p])
			}
			place[key] = len(groups)
			groups = append(groups, group)
		}
		group := &groups[place[key]]
		group.Users = append(group.Users, user)
	}
	return groups, ctx.Err()
}
