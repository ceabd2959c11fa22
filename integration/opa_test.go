package integration

import (
	"encoding/json"
	"os/exec"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner"
)

// opaBundle returns the program, and a folder with the export.
func opaBundle(tb testing.TB, c *miner.Config) (opa, bundle string) {
	tb.Helper()
	opa = dataset.Program(tb, "opa", installed("opa/bin/opa"))
	policy, data := exported(tb, export.OPA, c)
	bundle = tb.TempDir()
	writeFile(tb, bundle, "policy.rego", policy)
	writeFile(tb, bundle, "data.json", data)
	return opa, bundle
}

// opaAnswers asks about each user and permission. An undefined answer would
// leave its row short.
func opaAnswers(t *testing.T, c *miner.Config, input string) [][]bool {
	t.Helper()
	const query = `[row | some user in input.users; row := [answer | some permission in input.permissions
		answer := data.rolemine.allow with input as {"user": user, "permission": permission}]]`
	opa, bundle := opaBundle(t, c)
	out, err := run(exec.Command(opa, "eval", "--bundle", bundle, "--stdin-input", "--format", "raw", query), input)
	var answers [][]bool
	if err == nil {
		err = json.Unmarshal([]byte(out), &answers)
	}
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func TestOPAOnRandomConfigs(t *testing.T) {
	for i, c := range hardConfigs(24) {
		upa := must(c.Grants())
		users, permissions := questions(c)
		input := must(json.Marshal(map[string][]string{"users": users, "permissions": permissions}))
		answers := opaAnswers(t, c, string(input))
		for u, user := range users {
			for p, permission := range permissions {
				if len(answers[u]) != len(permissions) || answers[u][p] != upa.Has(user, permission) {
					t.Fatalf("Config %d: OPA is wrong about %q and %q: %v", i, user, permission, answers[u])
				}
			}
		}
	}
}

func TestOPARefusesInputThatIsNotText(t *testing.T) {
	c := &miner.Config{Roles: []miner.Role{{Name: "r", Permissions: []string{"2"}, Users: []string{"1"}}}}
	for u, row := range opaAnswers(t, c, `{"users": ["1", 1, null, ["1"]], "permissions": ["2", 2, {}]}`) {
		if len(row) != 3 || row[0] != (u == 0) || row[1] || row[2] {
			t.Errorf("user %d: %v", u, row)
		}
	}
}

func TestOPAFindsNoFaultInThePolicy(t *testing.T) {
	opa, bundle := opaBundle(t, &miner.Config{})
	for _, arguments := range [][]string{{"check", "--strict", "--bundle"}, {"fmt", "--fail", "--diff"}} {
		if _, err := run(exec.Command(opa, append(arguments, bundle)...), ""); err != nil {
			t.Error(err)
		}
	}
}
