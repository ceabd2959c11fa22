package current_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// The columns, the rows and the roles of the office.
const (
	read, write          = 0, 1
	ann, bob             = 0, 1
	archivists, editors  = 0, 1
	guests, interns      = 2, 3
	readers, officeRoles = 4, 5
)

// office has a member of each kind: present, holding nothing, missing from the export,
// and gone. Nobody holds fax and telex any more.
func office(t *testing.T) (*current.Config, *current.Roles) {
	t.Helper()
	c, err := current.Resolve(&miner.Config{
		Roles: []miner.Role{
			{Name: "readers", Permissions: []string{"read", "fax"}, Users: []string{"leaver"}},
			{Name: "editors", Permissions: []string{"write"}, Inherits: []string{"readers"}, Users: []string{"ann"}, Rule: &miner.Rule{}},
			{Name: "guests", Users: []string{"idle", "missing", "leaver"}},
			{Name: "interns", Users: []string{"idle"}},
			{Name: "archivists", Permissions: []string{"telex"}},
		},
		Exceptions: []miner.Exception{{User: "bob", Permission: "read"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	upa := matrix.FromMap(map[string][]string{"ann": {"read", "write"}, "bob": {"read"}, "idle": nil})
	m, err := reduced.New(t.Context(), upa)
	if err != nil {
		t.Fatal(err)
	}
	return c, c.On(m)
}

func TestOn(t *testing.T) {
	_, got := office(t)
	want := &current.Roles{
		Roles: []current.Role{
			archivists: {Name: "archivists", Depth: 1, Foreign: []string{"telex"}, Closed: true},
			editors: {
				Name: "editors", Rule: &miner.Rule{}, Own: []int32{write}, Carried: []int32{read, write},
				Juniors: []int32{readers}, Depth: 2, Rows: []int32{ann}, Closed: true,
			},
			guests:  {Name: "guests", Depth: 1, Idle: []string{"idle", "missing"}},
			interns: {Name: "interns", Depth: 1, Idle: []string{"idle"}},
			readers: {Name: "readers", Own: []int32{read}, Carried: []int32{read}, Depth: 1, Foreign: []string{"fax"}, Closed: true},
		},
		Assigned: [][]int32{ann: {editors}, bob: nil},
		Direct:   [][]int32{ann: nil, bob: {read}},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" || len(got.Roles) != officeRoles {
		t.Error(diff)
	}
}

func TestResolve(t *testing.T) {
	if c, err := current.Resolve(nil); c != nil || err != nil {
		t.Errorf("nil gives %v and %v", c, err)
	}
	_, err := current.Resolve(&miner.Config{Roles: []miner.Role{{Name: "loop", Inherits: []string{"loop"}}}})
	if err == nil || !strings.Contains(err.Error(), "TopDown.Current") || !strings.Contains(err.Error(), "loop") {
		t.Errorf("a cycle gives %v", err)
	}
}

func TestDropForeign(t *testing.T) {
	c, placed := office(t)
	placed.DropForeign(c, miner.Limits{MaxRoles: 9})
	if placed.Roles[editors].Closed || placed.Roles[readers].Foreign != nil || !placed.Roles[archivists].Closed {
		t.Errorf("only the unused role should keep what nobody holds: %+v", placed.Roles)
	}
	placed.DropForeign(c, miner.Limits{MaxPermissionsPerRole: 9})
	if placed.Roles[archivists].Closed {
		t.Error("a limit on permissions cannot count those that nobody holds")
	}
}

func TestIdleRoles(t *testing.T) {
	_, placed := office(t)
	idle := current.NewIdleRoles(1)
	if got := idle.Keep(&placed.Roles[guests], []int32{read}); got != nil {
		t.Errorf("%v would gain a permission", got)
	}
	if got := idle.Keep(&placed.Roles[interns], nil); !slices.Equal(got, []string{"idle"}) {
		t.Errorf("the interns are %v", got)
	}
	if got := idle.Keep(&placed.Roles[guests], nil); !slices.Equal(got, []string{"missing"}) {
		t.Errorf("the guests within the limit are %v", got)
	}
}

func TestPassOnNames(t *testing.T) {
	const more = 2
	both := []int32{read, write}
	for _, test := range []struct {
		mined []current.Mined
		want  []string
	}{
		{[]current.Mined{{Carried: both}, {Carried: both}, {Carried: []int32{write}}}, []string{"editors", "", ""}},
		{[]current.Mined{{Carried: both}, {Name: "editors"}}, []string{"", "editors"}},
		{[]current.Mined{{Carried: both}, {Carried: []int32{write}, Rule: &miner.Rule{}}}, []string{"", "editors"}},
		{[]current.Mined{{Carried: []int32{read, write, more}, Rule: &miner.Rule{}}}, []string{""}},
	} {
		_, placed := office(t)
		placed.PassOnNames(test.mined)
		for i, role := range test.mined {
			if role.Name != test.want[i] {
				t.Errorf("got %+v, want the names %q", test.mined, test.want)
			}
		}
	}
}
