package cli

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
)

func TestNoOutputReplacesAnInput(t *testing.T) {
	enterOffice(t)
	rolemine(t, "mine -o roles.json grants.csv", statusDone)
	roles := contentOf(t, "roles.json")
	if err := os.Mkdir("out", 0o700); err != nil {
		t.Fatal(err)
	}
	writeFile(t, "out/policy.csv", office["grants.csv"])
	for _, line := range []string{
		"mine -o grants.csv grants.csv",
		"mine -o people.csv -attributes people.csv grants.csv",
		"mine -current roles.json -plan -format text -o roles.json grants.csv",
		"mine -current roles.json -format html -o roles.json grants.csv",
		"mine -format casbin -o out out/policy.csv",
		"mine -o members.csv grants.csv" + currentRoles,
		"explain -user ann -current roles.json -o roles.json",
		"drift -current roles.json -o roles.json grants.csv",
		"suggest -current roles.json -o roles.json",
		"templates -current roles.json -o roles.json",
		"recommend -user ann -current roles.json -o roles.json grants.csv",
		"inspect -o ./out/../grants.csv grants.csv",
	} {
		_, stderr := rolemine(t, line, statusBadInput)
		contains(t, stderr, "is also an input")
	}
	if contentOf(t, "roles.json") != roles || contentOf(t, "out/policy.csv") != office["grants.csv"] {
		t.Error("an input has changed")
	}
	rolemine(t, "mine -current roles.json -o roles.json grants.csv", statusDone)
	rolemine(t, "suggest -accept all -current roles.json -o roles.json", statusDone)
}

func TestStandardStreamsCountAsFiles(t *testing.T) {
	enterOffice(t)
	file, err := os.OpenFile("grants.csv", os.O_RDWR|os.O_APPEND, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	var stderr bytes.Buffer
	fromIt := Mine(t.Context(), []string{"-o", "grants.csv", "-"}, file, io.Discard, &stderr)
	intoIt := Mine(t.Context(), []string{"grants.csv"}, strings.NewReader(""), file, &stderr)
	if fromIt != statusBadInput || intoIt != statusBadInput || contentOf(t, "grants.csv") != office["grants.csv"] {
		t.Errorf("exit statuses %d and %d\n%s", fromIt, intoIt, &stderr)
	}
}
