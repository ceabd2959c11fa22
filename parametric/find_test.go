package parametric_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric"
)

func find(tb testing.TB, c *miner.Config, td *miner.TopDown) []parametric.Template {
	tb.Helper()
	templates, err := parametric.Find(tb.Context(), c, td)
	if err != nil {
		tb.Fatal(err)
	}
	return templates
}

func describe(t parametric.Template) string {
	return fmt.Sprintf("%s [%d] %s -> %s", t.Name, len(t.Roles), t.Members(), t.Permissions)
}

func describeAll(templates []parametric.Template) []string {
	var lines []string
	for _, t := range templates {
		lines = append(lines, describe(t))
	}
	return lines
}

func teams(tb testing.TB) *miner.Config {
	tb.Helper()
	open := func(name string) *os.File { return dataset.Open(tb, "kubernetes-teams/"+name+".csv") }
	c, err := load.Roles(open("team_members"), open("team_permissions"), open("team_inherits"), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func TestTenTemplatesHoldMostKubernetesTeams(t *testing.T) {
	c := teams(t)
	templates := find(t, c, nil)
	held := 0
	for i, template := range templates {
		t.Log(describe(template), template.Near)
		if i < 10 {
			held += len(template.Roles)
		}
	}
	if held < 480 {
		t.Errorf("the ten largest templates hold %d teams, want 480", held)
	}
	names := []string{templates[0].Name, templates[1].Name}
	if want := []string{"{name}-admins", "{name}-maintainers"}; !slices.Equal(names, want) {
		t.Errorf("the largest are %q, want %q", names, want)
	}
}

var courses = []string{"algebra", "botany", "chemistry", "drama", "ethics", "french"}

// lecturers has a role for each course, and one for each permission that belongs to none.
func lecturers(name func(int) string, permissions func(course string) []string) *miner.Config {
	c := &miner.Config{Roles: []miner.Role{{Name: "staff", Permissions: []string{"mail", "wiki"}}}}
	for i, course := range courses {
		c.Roles = append(c.Roles, miner.Role{Name: name(i), Permissions: permissions(course), Users: []string{"dr " + course}})
	}
	return c
}

func TestFind(t *testing.T) {
	numbered := func(i int) string { return fmt.Sprint("role ", i) }
	named := func(i int) string { return courses[i] + "-staff" }
	structured := func(course string) []string {
		return []string{"course/" + course + ":grade", "course/" + course + ":read", "library"}
	}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}, PermissionAttributes: matrix.Attributes{}}
	for _, course := range courses {
		td.UserAttributes["dr "+course] = map[string][]string{"subject": {course}, "title": {"lecturer"}}
		td.UserAttributes["pupil "+course] = map[string][]string{"subject": {course}, "title": {"student"}}
	}
	opaque := func(course string) []string {
		var own []string
		for _, action := range []string{"grade", "read"}[:2] {
			for range len(course) / 2 {
				id := fmt.Sprint("P", len(td.PermissionAttributes))
				td.PermissionAttributes[id] = map[string][]string{"course": {course}, "action": {action}, "id": {id}}
				own = append(own, id)
			}
		}
		return own
	}
	for name, c := range map[string]struct {
		config *miner.Config
		td     *miner.TopDown
		want   string
	}{
		"names": {lecturers(named, structured), nil,
			"{course}-staff [6]  -> [course/{course}:grade course/{course}:read library]"},
		"numbered roles": {lecturers(numbered, structured), nil,
			"Course {course}: grade/read library [6]  -> [course/{course}:grade course/{course}:read library]"},
		"bound": {lecturers(named, structured), td,
			"{subject}-staff [6] title=lecturer & subject={subject} -> [course/{subject}:grade course/{subject}:read library]"},
		"attributes": {lecturers(numbered, opaque), &miner.TopDown{PermissionAttributes: td.PermissionAttributes},
			"Course {course}: grade/read [6]  -> [action=grade & course={course} action=read & course={course}]"},
		"another case": {lecturers(named, func(course string) []string { return []string{"GRADE_" + strings.ToUpper(course)} }),
			nil, "{grade}-staff [6]  -> [GRADE_{grade:upper}]"},
		"braces": {lecturers(named, func(course string) []string { return []string{"{*}x:" + course} }), nil,
			"{x}-staff [6]  -> [{{*}x:{x}]"},
	} {
		t.Run(name, func(t *testing.T) {
			templates := find(t, c.config, c.td)
			if diff := cmp.Diff([]string{c.want}, describeAll(templates)); diff != "" {
				t.Fatal(diff)
			}
			for i, name := range templates[0].Roles {
				role, err := templates[0].Instantiate(t.Context(), nil, c.td, templates[0].Values[i]...)
				want := slices.Sorted(slices.Values(roleNamed(c.config, name).Permissions))
				if err != nil || !slices.Equal(role.Permissions, want) {
					t.Errorf("the instance for %s carries %q, %v; want %q", name, role.Permissions, err, want)
				}
			}
			slices.Reverse(c.config.Roles)
			if diff := cmp.Diff(templates, find(t, c.config, c.td)); diff != "" {
				t.Errorf("with the roles reversed: %s", diff)
			}
		})
	}
}

func roleNamed(c *miner.Config, name string) miner.Role {
	return c.Roles[slices.IndexFunc(c.Roles, func(r miner.Role) bool { return r.Name == name })]
}

func TestNearFits(t *testing.T) {
	c := lecturers(func(i int) string { return courses[i] + "-staff" }, func(course string) []string {
		return []string{course + ":grade", course + ":read", course + ":write"}
	})
	c.Roles = append(c.Roles,
		miner.Role{Name: "greek-staff", Permissions: []string{"greek:read"}},
		miner.Role{Name: "historians", Permissions: []string{"history:grade", "history:read", "history:write", "payroll"}},
		miner.Role{Name: "visitors", Permissions: []string{"italian:read", "canteen"}})
	want := []parametric.NearFit{
		{Role: "greek-staff", Value: "greek", Missing: []string{"greek:grade", "greek:write"}},
		{Role: "historians", Value: "history", Extra: []string{"payroll"}},
	}
	if diff := cmp.Diff(want, find(t, c, nil)[0].Near); diff != "" {
		t.Error(diff)
	}
}

func TestFindSeesNothingInRandomRoles(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		resources, roles := 3+rng.IntN(60), 10+rng.IntN(300)
		c, td := &miner.Config{}, &miner.TopDown{PermissionAttributes: matrix.Attributes{}}
		for r := range roles {
			role := miner.Role{Name: fmt.Sprint("role", r)}
			for range 1 + rng.IntN(6) {
				resource, action := fmt.Sprint("app", rng.IntN(resources)), []string{"read", "write", "run", "own"}[rng.IntN(4)]
				role.Permissions = append(role.Permissions, resource+":"+action)
				if seed%2 == 0 {
					td.PermissionAttributes[resource+":"+action] = map[string][]string{"app": {resource}, "action": {action}}
				}
			}
			c.Roles = append(c.Roles, role)
		}
		if found := describeAll(find(t, c, td)); found != nil {
			t.Errorf("seed %d: %q", seed, found)
		}
	}
}

func TestFindRefusesBadInput(t *testing.T) {
	cycle := &miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}}
	for want, c := range map[string]*miner.Config{"nil": nil, "malformed": cycle} {
		if _, err := parametric.Find(t.Context(), c, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one that says %q", err, want)
		}
	}
}

func TestFindStopsOnEveryShape(t *testing.T) {
	for _, shape := range shapes.All(300) {
		stoptest.Everywhere(t, func(ctx context.Context) error {
			_, err := parametric.Find(ctx, shape.TopDown.Current, shape.TopDown)
			return err
		})
	}
}
