package integration

import (
	"encoding/json"
	"testing"

	"github.com/cedar-policy/cedar-go"

	"example.com/rolemine/export"
	"example.com/rolemine/miner"
)

// cedarDecider has cedar-go read the export.
func cedarDecider(tb testing.TB, c *miner.Config) func(user, permission string) bool {
	tb.Helper()
	policyText, entityText := exported(tb, export.Cedar, c)
	policies, err := cedar.NewPolicySetFromBytes("policies.cedar", []byte(policyText))
	if err != nil {
		tb.Fatalf("%v in\n%.4000s", err, policyText)
	}
	var entities cedar.EntityMap
	if err := json.Unmarshal([]byte(entityText), &entities); err != nil {
		tb.Fatalf("%v in\n%.4000s", err, entityText)
	}
	return func(user, permission string) bool {
		decision, diagnostic := cedar.Authorize(policies, entities, cedar.Request{
			Principal: cedar.NewEntityUID("User", cedar.String(user)),
			Action:    cedar.NewEntityUID("Action", "use"),
			Resource:  cedar.NewEntityUID("Permission", cedar.String(permission)),
		})
		if len(diagnostic.Errors) > 0 {
			tb.Fatalf("%q, %q: %v", user, permission, diagnostic.Errors)
		}
		return decision == cedar.Allow
	}
}

func TestCedarOnRandomConfigs(t *testing.T) {
	for i, c := range hardConfigs(150) {
		allows := cedarDecider(t, c)
		upa := must(c.Grants())
		users, permissions := questions(c)
		for _, user := range users {
			for _, permission := range permissions {
				if got := allows(user, permission); got != upa.Has(user, permission) {
					t.Fatalf("Config %d: Cedar says %v for %q and %q", i, got, user, permission)
				}
			}
		}
	}
}
