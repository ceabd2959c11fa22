package ermp

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// cbc solves a program with the real solver. It returns the optimum, or -1 if
// there is no solution, and the variables that are 1.
func cbc(t *testing.T, p Program, upa *matrix.UPA, c *miner.Config) (optimum int, ones []string) {
	t.Helper()
	if _, err := exec.LookPath("cbc"); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip("install cbc (coinor-cbc) to solve the LP files")
	}
	var program bytes.Buffer
	if err := p.WriteLP(t.Context(), &program, upa, c); err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	in, out := filepath.Join(folder, "program.lp"), filepath.Join(folder, "solution.txt")
	if err := os.WriteFile(in, program.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	log, err := exec.CommandContext(t.Context(), "cbc", in, "solve", "solution", out).CombinedOutput()
	text, readErr := os.ReadFile(out)
	if err != nil || readErr != nil || bytes.Contains(log, []byte("ERROR")) {
		t.Fatalf("cbc: %v, %v\n%s\n%s", err, readErr, log, &program)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	if strings.Contains(strings.ToLower(lines[0]), "infeasible") {
		return -1, nil
	}
	value, err := strconv.ParseFloat(strings.TrimPrefix(lines[0], "Optimal - objective value "), 64)
	if err != nil {
		t.Fatalf("cbc says %q", lines[0])
	}
	for _, line := range lines[1:] {
		fields := strings.Fields(line)
		if x, _ := strconv.ParseFloat(fields[2], 64); x > 0.5 {
			ones = append(ones, fields[1])
		}
	}
	return int(math.Round(value)), ones
}

// decode reads a solution as the documentation of WriteLP says to.
func decode(p Program, upa *matrix.UPA, given *miner.Config, ones []string) *miner.Config {
	users, permissions := upa.Users(), upa.Permissions()
	c := &miner.Config{Roles: slices.Clone(given.Roles)}
	for i := range c.Roles {
		if r := &c.Roles[i]; p.Reverse {
			r.Permissions = nil
		} else {
			r.Users, r.Denied = nil, nil
		}
	}
	for _, name := range ones {
		parts := strings.Split(name, "_")
		i, _ := strconv.Atoi(parts[1])
		j, _ := strconv.Atoi(parts[len(parts)-1])
		switch parts[0] {
		case "take":
			c.Roles[j].Users = append(c.Roles[j].Users, users[i])
		case "deny":
			c.Roles[j].Denied = append(c.Roles[j].Denied, users[i])
		case "carry":
			c.Roles[i].Permissions = append(c.Roles[i].Permissions, permissions[j])
		case "wrong":
			c.Exceptions = append(c.Exceptions, miner.Exception{User: users[i], Permission: permissions[j], Deny: !upa.Has(users[i], permissions[j])})
		}
	}
	return c
}

// A fixture is a random matrix with exact roles, of both signs and more than needed.
type fixture struct {
	run   *search.Run
	upa   *matrix.UPA
	m     *reduced.Matrix
	roles []draft.Role
}

func newFixture(t *testing.T, seed uint64) fixture {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 1))
	rows := flattest.Random(random, 6, 5, 0.55)
	for u, row := range rows { // equal permissions and equal users, which get weights
		rows[u] = row<<1 | row&1
	}
	f := fixture{run: search.New(t.Context(), seed, 1), upa: append(rows, rows[0], rows[0], rows[1]).UPA()}
	var err error
	if f.m, err = reduced.New(t.Context(), f.upa); err != nil {
		t.Fatal(err)
	}
	if f.roles, err = greedyTiles(f.run, f.m); err != nil {
		t.Fatal(err)
	}
	f.roles = slices.Concat(f.roles, shrink(f.run.Scaled(0.1), f.m, f.roles, 0).roles)
	return f
}

func (f fixture) config(t *testing.T, roles []draft.Role) *miner.Config {
	t.Helper()
	c, err := draft.Config(t.Context(), f.m, nil, roles)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestStepsAgreeWithCBC(t *testing.T) {
	for seed := range uint64(12) {
		f := newFixture(t, seed)
		given := f.config(t, f.roles)
		for _, p := range []Program{
			{}, {Objective: rmp.FewestEdges}, {Objective: rmp.FewestErrors, MaxRoles: 1 + int(seed%3)}, {Reverse: true},
		} {
			ours, optimal := assignRows(thorough(f.run), f.m, f.roles, flat.Goal{Objective: flat.Objective(p.Objective), MaxRoles: p.MaxRoles})
			if p.Reverse {
				ours, optimal = assignColumns(thorough(f.run), f.m, f.roles, flat.Roles)
			}
			c := f.config(t, ours.roles)
			if !optimal || len(c.Exceptions) != ours.errors || p.MaxRoles > 0 && len(c.Roles) > p.MaxRoles {
				t.Errorf("seed %d, %+v: optimal is %v, with %d roles, %d errors and %d exceptions", seed, p, optimal, len(c.Roles), ours.errors, len(c.Exceptions))
			}
			want, ones := cbc(t, p, f.upa, given)
			if got := []int{len(c.Roles), flattest.Edges(c), len(c.Exceptions)}[p.Objective]; got != want {
				t.Errorf("seed %d, %+v: our optimum is %d, and CBC's is %d", seed, p, got, want)
			}
			if err := decode(p, f.upa, given, ones).Verify(f.upa); err != nil {
				t.Errorf("seed %d, %+v: CBC's solution: %v", seed, p, err)
			}
		}
	}
}

func TestCBCOnEdgeCases(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"a", "b"}, "bob": {"a"}, "idle": nil})
	both := miner.Role{Name: "both", Permissions: []string{"a", "b", "a"}, Users: []string{"ann", "bob"}}
	minus := miner.Role{Name: "minus", Permissions: []string{"b"}, Users: []string{"bob"}, Denied: []string{"bob"}}
	noise := Program{Objective: rmp.FewestErrors, MaxRoles: 1}
	for name, c := range map[string]struct {
		program Program
		upa     *matrix.UPA
		roles   []miner.Role
		want    int
	}{
		"nothing at all":       {Program{}, matrix.FromMap(nil), nil, 0},
		"no roles":             {Program{}, upa, nil, -1},
		"no roles, errors":     {noise, upa, nil, 3},
		"too few roles":        {Program{}, upa, []miner.Role{both}, -1},
		"too few, reverse":     {Program{Reverse: true}, upa, []miner.Role{both}, -1},
		"too few, errors":      {noise, upa, []miner.Role{both}, 1},
		"a repeated name":      {Program{Objective: rmp.FewestEdges}, upa, []miner.Role{both, minus, {Name: "empty"}}, 6},
		"a user of both signs": {Program{Reverse: true}, upa, []miner.Role{both, minus}, 2},
	} {
		if got, _ := cbc(t, c.program, c.upa, &miner.Config{Roles: c.roles}); got != c.want {
			t.Errorf("%s: the optimum is %d, want %d", name, got, c.want)
		}
	}
}

func TestStepsOutOfBudgetStayValid(t *testing.T) {
	for seed := range uint64(10) {
		f := newFixture(t, seed)
		for effort := 1e-9; effort < 1e-3; effort *= 3 {
			for objective := range flat.Errors + 1 {
				work := thorough(f.run.Scaled(effort))
				work.mostAssignments = seed%2 == 0
				ours, optimal := assignRows(work, f.m, f.roles, flat.Goal{Objective: objective, MaxRoles: 2})
				if got := len(f.config(t, ours.roles).Exceptions); got != ours.errors {
					t.Fatalf("seed %d, objective %d, effort %g: %d exceptions for %d errors", seed, objective, effort, got, ours.errors)
				}
				best, _ := assignRows(thorough(f.run), f.m, f.roles, flat.Goal{Objective: objective, MaxRoles: 2})
				value := func(s solution) int { return []int{len(s.roles), s.edges(), s.errors}[objective] }
				if optimal && value(ours) != value(best) {
					t.Errorf("seed %d, objective %d, effort %g: %d is called optimal, but there is %d", seed, objective, effort, value(ours), value(best))
				}
			}
		}
	}
}
