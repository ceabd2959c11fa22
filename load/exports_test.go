package load_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

func readFile(tb testing.TB, path string) []byte {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func exports(tb testing.TB) []string {
	tb.Helper()
	paths, err := filepath.Glob("testdata/exports/*.csv")
	if err != nil || len(paths) == 0 {
		tb.Fatal("no exports:", err)
	}
	return paths
}

// wantError checks the type of err, and that its message has all the parts.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	e, ok := errors.AsType[*load.Error](err)
	if !ok {
		t.Fatalf("got error %v, want a *load.Error with %q", err, parts)
	}
	if e.Option != "" && !strings.Contains(e.Cause, "Options."+e.Option) {
		t.Errorf("%q does not name its option, %s", e, e.Option)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func TestExports(t *testing.T) {
	// Each .error file says in prose what these parts check.
	messages := map[string][]string{
		"missing-user":    {"line 3", "a permission and no user"},
		"two-spellings":   {`"u1" on line 2`, `"U1" on line 3`, "Options.Case", "FoldCase", "KeepCase"},
		"unjoined-list":   {"line 2", ".NET type name", "join the values"},
		"unknown-columns": {"cannot tell which columns", `"alpha", "beta", "gamma"`, "Options.UserColumn", "Options.PermissionColumns"},
		"unknown-mark":    {"line 2", `column "wiki"`, `"pending" is neither yes nor no`},
	}
	for _, path := range exports(t) {
		base := strings.TrimSuffix(path, ".csv")
		t.Run(filepath.Base(base), func(t *testing.T) {
			upa, err := load.Grants(bytes.NewReader(readFile(t, path)), nil)
			if parts, ok := messages[filepath.Base(base)]; ok {
				if wantError(t, err, parts...); upa != nil {
					t.Error("a matrix came with the error")
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			var got strings.Builder
			for g := range upa.All() {
				got.WriteString(g.User + "\t" + g.Permission + "\n")
			}
			if diff := cmp.Diff(string(readFile(t, base+".want")), got.String()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

// TestPublicSets compares with the plainest reading of these plain files.
func TestPublicSets(t *testing.T) {
	root := dataset.Path(t, "")
	for _, pattern := range []string{"hp/*.txt", "rmplib/*.rmp", "worked/*.txt", "kubernetes-teams/grants.csv"} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		if len(paths) == 0 {
			t.Errorf("nothing matches %s", pattern)
		}
		for _, path := range paths {
			text := readFile(t, path)
			var b matrix.Builder
			for line := range strings.Lines(strings.TrimPrefix(strings.TrimPrefix(string(text), "\uFEFF"), "user,permission")) {
				if names := strings.Fields(strings.ReplaceAll(line, ",", " ")); len(names) > 0 && line[0] != '#' {
					b.Add(names[0], names[1:]...)
				}
			}
			want := b.Build()
			if got, err := load.Grants(bytes.NewReader(text), nil); err != nil || !got.Equal(want) || !cmp.Equal(got.Users(), want.Users()) {
				t.Errorf("%s is misread; error: %v", path, err)
			}
		}
	}
}

func TestKubernetesTeams(t *testing.T) {
	open := func(name string) *os.File { return dataset.Open(t, "kubernetes-teams/"+name+".csv") }
	c, err := load.Roles(open("team_members"), open("team_permissions"), open("team_inherits"), nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Verify(dataset.Grants(t, "kubernetes-teams")); err != nil {
		t.Error(err)
	}
	users, err := load.Attributes(open("users"), nil)
	if err != nil {
		t.Fatal(err)
	}
	if orgs := users["u0001"]["org"]; len(orgs) < 2 || orgs[0] != "kubernetes" || orgs[1] != "kubernetes-nightly" {
		t.Errorf("u0001 is in %q", orgs)
	}
}

func TestRMPlibConflicts(t *testing.T) {
	conflicts, err := load.Conflicts(dataset.Open(t, "rmplib/CMPL_500_1.cmpl"), nil)
	if err != nil {
		t.Fatal(err)
	}
	if len(conflicts) != 150 || !cmp.Equal(conflicts[0], []string{"p147", "p307"}) {
		t.Errorf("got %d conflicts, of which the first is %q", len(conflicts), conflicts[0])
	}
}
