package minertest_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/miner/minertest"
)

func TestHabits(t *testing.T) {
	data, err := minertest.Habits{Volume: 20_000, Users: 40}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	if err := data.Truth.Verify(data.UPA); err != nil {
		t.Errorf("the ideal roles: %v", err)
	}
	if err := data.TopDown.Current.Verify(data.UPA); err != nil {
		t.Errorf("the current roles: %v", err)
	}
	for _, role := range data.Truth.Roles {
		share := func(user string) float64 {
			var total float64
			for _, p := range role.Permissions {
				total += data.TopDown.Usage[user][p]
			}
			return data.TopDown.Usage[user][role.Permissions[0]] / total
		}
		for _, user := range role.Users {
			if a, b := share(user), share(role.Users[0]); !(math.Abs(a-b) < 0.05) {
				t.Errorf("%s has shares of %.2f and %.2f", role.Name, a, b)
			}
		}
	}
	again, _ := minertest.Habits{Volume: 20_000, Users: 40}.Generate()
	if diff := cmp.Diff(data, again); diff != "" {
		t.Errorf("a second run differs:\n%s", diff)
	}
}

func TestHabitsNamesABadField(t *testing.T) {
	for field, h := range map[string]minertest.Habits{"Volume": {Volume: -1}, "Permissions": {Permissions: 19}} {
		if _, err := h.Generate(); err == nil || !strings.Contains(err.Error(), field) {
			t.Errorf("%+v gives %v", h, err)
		}
	}
}
