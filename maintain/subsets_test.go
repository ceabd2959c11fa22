package maintain_test

import (
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/maintain"
	"example.com/rolemine/miner"
)

// One idea takes people out of "sales", since its twin or a senior role gives them the same.
// Another merges the twin into "sales", where dee seems to be already. Both together would
// leave her with neither.
func TestAMergeDoesNotRelyOnAMemberWhoIsTakenOut(t *testing.T) {
	crm := []string{"crm:edit", "crm:read"}
	current := &miner.Config{Roles: []miner.Role{
		{Name: "sales", Permissions: crm, Users: strings.Fields("ann bob cy dee eve fay gus")},
		{Name: "twin", Permissions: crm, Users: strings.Fields("dee hal")},
		{Name: "leads", Permissions: []string{"quotes"}, Inherits: []string{"sales"}, Users: strings.Fields("ann bob cy eve fay")},
	}}
	upa, err := current.Grants()
	if err != nil {
		t.Fatal(err)
	}
	suggestions, err := maintain.Suggest(t.Context(), upa, &miner.TopDown{Current: current})
	if err != nil || len(suggestions) == 0 {
		t.Fatal(suggestions, err)
	}
	for range 2 {
		config := current
		for _, s := range suggestions {
			if config, err = s.Plan.Apply(config); err != nil {
				t.Fatalf("%s: %v", s.Reason, err)
			}
		}
		if err := config.Verify(upa); err != nil {
			t.Error(err)
		}
		slices.Reverse(suggestions)
	}
}
