package problem_test

import (
	"fmt"
	"testing"

	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// All users hold all permissions, so only limits, roles and groupings tell any apart.
func TestReduceKeepsApartWhatDiffers(t *testing.T) {
	all := []string{"a", "b", "c", "d"}
	upa := matrix.FromMap(map[string][]string{"ann": all, "bob": all, "cyd": all})
	team := miner.Role{Name: "team", Permissions: []string{"a", "b", "unheld"}, Users: []string{"ann", "leaver"}}
	for _, test := range []struct {
		limits         miner.Limits
		current        *miner.Config
		users, columns string
	}{
		{users: "[[0 1 2]]", columns: "[[0 1 2 3]]"},
		{limits: miner.Limits{Exclude: []string{"d", "a"}}, users: "[[0 1 2]]", columns: "[[0 3] [1 2]]"},
		{limits: miner.Limits{Conflicts: [][]string{{"a", "d"}}}, users: "[[0 1 2]]", columns: "[[0] [1 2] [3]]"},
		{limits: miner.Limits{Keep: []miner.Role{team}}, users: "[[0 1 2]]", columns: "[[0 1] [2 3]]"},
		{limits: miner.Limits{MaxPermissionsPerRole: 24}, users: "[[0 1 2]]", columns: "[[0 1 2] [3]]"},
		{current: &miner.Config{Roles: []miner.Role{team}}, users: "[[0] [1 2]]", columns: "[[0 1] [2 3]]"},
		{
			current: &miner.Config{Exceptions: []miner.Exception{{User: "bob", Permission: "c"}}},
			users:   "[[0 2] [1]]", columns: "[[0 1 3] [2]]",
		},
	} {
		inForce, err := current.Resolve(test.current)
		if err != nil {
			t.Fatal(err)
		}
		m, err := problem.Reduce(t.Context(), upa, test.limits, inForce, nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Sprint(m.Users) != test.users || fmt.Sprint(m.Permissions) != test.columns {
			t.Errorf("%+v: got %v and %v", test, m.Users, m.Permissions)
		}
	}

	odd := func(i int) int32 { return int32(i % 2) }
	m, err := problem.Reduce(t.Context(), upa, miner.Limits{Exclude: []string{"a"}}, nil, odd, odd)
	if err != nil || fmt.Sprint(m.Users, m.Permissions) != "[[0 2] [1]] [[0] [1 3] [2]]" {
		t.Errorf("with groupings: %+v, %v", m, err)
	}
}
