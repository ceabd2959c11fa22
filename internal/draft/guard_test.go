package draft

import (
	"fmt"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func TestARoleCutDownForEveryoneLosesItsName(t *testing.T) {
	grants := map[string][]string{}
	for i := range 40 {
		grants[fmt.Sprint("u", i)] = []string{"mail"}
	}
	m, err := reduced.New(t.Context(), matrix.FromMap(grants))
	if err != nil {
		t.Fatal(err)
	}
	for want, carried := range map[string][]string{"Everyone: mail": {"ledger", "mail"}, "Old": {"mail"}} {
		td := &miner.TopDown{Current: &miner.Config{Roles: []miner.Role{{Name: "Old", Permissions: carried, Users: []string{"u0"}}}}}
		c, err := Config(t.Context(), m, td, []Role{{Name: "Old", Columns: []int32{0}, Rows: []int32{0}}})
		if err != nil || c.Roles[0].Name != want {
			t.Errorf("it carried %v: got %+v, %v, want the name %q", carried, c, err, want)
		}
	}
}
