package review_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/stored"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// decisionsFixture returns a file of version 1. Every release must open it, so it is never edited.
func decisionsFixture(tb testing.TB) string {
	tb.Helper()
	text, err := os.ReadFile("testdata/decisions-version1.json")
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func decisionsIn(t *testing.T, text string) *review.Decisions {
	t.Helper()
	d, err := review.ReadDecisions(t.Context(), strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

type verdict struct {
	Role    string `json:"role"`
	Verdict string `json:"verdict"`
	Name    string `json:"name,omitempty"`
}

func decisionsFile(c *miner.Config, verdicts []verdict) string {
	reviewed, _ := json.Marshal(c) // both always encode
	decisions, _ := json.Marshal(verdicts)
	return fmt.Sprintf(
		`{"format": "rolemine decisions", "version": 1, "fingerprint": %q, "decisions": %s, "reviewed": %s}`,
		stored.Fingerprint(context.Background(), c), decisions, reviewed)
}

func TestDecisionsOfVersion1(t *testing.T) {
	d := decisionsIn(t, decisionsFixture(t))
	accepted := &miner.Config{
		Roles: []miner.Role{{
			Name: "Staff", Permissions: []string{"mail"}, Users: []string{"ann", "bob", "cy", "dee"},
			Rule: &miner.Rule{}, Labels: map[string]string{"owner": "Zoë <it@example.com>"},
		}, {
			Name: "Sales", Permissions: []string{"crm:edit", "crm:read", "quote"}, Users: []string{"ann", "bob"},
			Rule: &miner.Rule{
				All:    []miner.Condition{{Attribute: "department", Value: "Sales"}},
				Except: []string{"dee"}, Also: []string{"bob"},
			},
			ID: "R-7", Labels: map[string]string{"description": "Sells"},
		}},
		Exceptions: []miner.Exception{
			{User: "bob", Permission: "crm:edit", Deny: true}, {User: "cy", Permission: "crm:edit"},
			{User: "cy", Permission: "crm:read"}, {User: "cy", Permission: "vpn"}, {User: "dee", Permission: "door"},
		},
	}
	undecided := []miner.Role{
		{Name: "Night shift", Permissions: []string{"door"}, Labels: map[string]string{"owner": "=1+1"}},
	}
	rejected := [][]string{{"print:a3", "print:colour"}, {"crm:edit", "crm:read"}}
	diff := cmp.Diff(accepted, d.Accepted) + cmp.Diff(undecided, d.Undecided) + cmp.Diff(rejected, d.Reject())
	if diff != "" {
		t.Error(diff)
	}
}

func TestDecisionsThatAreRefused(t *testing.T) {
	for _, test := range []struct{ old, edited, want string }{
		{`"version": 1`, `"version": 2, "more": 1`, "use a newer release"},
		{`"version": 1`, `"version": [1]`, "whole number"},
		{`"rolemine decisions"`, `"other"`, "not a decisions file"},
		{`{`, `user,permission`, "not a decisions file"},
		{`"reviewed": {`, `"reviewed": {{`, "line 15, column 16: not valid JSON"},
		{`"rejectedBefore"`, `"rejected"`, `line 12, column 3: unknown field "rejected"`},
		{`"verdict":"reject"`, `"verdict":"no"`, `line 9, column 29: "verdict" must be "accept", "reject" or "undecided"`},
		{`"verdict":"reject"`, `"verdict":"reject","name":"x"`, `"crm" has a new name, but is not accepted`},
		{`"role":"crm"`, `"role":"erp"`, `line 9: the reviewed roles have no role "erp"`},
		{`"role":"crm"`, `"role":"Sales"`, `line 9: role "Sales" has a second decision`},
		{`"name":"Staff"`, `"name":"Sales"`, `roles "Everyone" and "Sales" would both be called "Sales"`},
		{`"name":"Staff"`, `"name":""`, "new name of a role is empty"},
		{`"name":"Staff"`, `"name":"\ud800"`, "half of a surrogate pair"},
		{`"inherits":["crm"]`, `"inherits":["erp"]`, "line 18: malformed Config"},
		{`["quote"]`, `["quote","admin"]`, "made for other roles"},
		{`"value":"Sales"`, `"value":"IT"`, "made for other roles"},
	} {
		text := strings.Replace(decisionsFixture(t), test.old, test.edited, 1)
		_, err := review.ReadDecisions(t.Context(), strings.NewReader(text))
		if err == nil || !strings.Contains(err.Error(), test.want) ||
			errors.Is(err, review.ErrOtherRoles) != strings.Contains(test.want, "other roles") {
			t.Errorf("with %s: got %v, want an error with %s", test.edited, err, test.want)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestDecisionsThatAreTooLarge(t *testing.T) {
	dataset.Slow(t)
	chain := strings.NewReader(decisionsFile(shapes.Deep(15_000).TopDown.Current, nil))
	for _, file := range []io.Reader{endless{}, chain} {
		if _, err := review.ReadDecisions(t.Context(), file); !errors.Is(err, miner.ErrTooLarge) {
			t.Errorf("%T: %v", file, err)
		}
	}
}

func TestResumeRefusesOtherRolesAndOtherAccess(t *testing.T) {
	d := decisionsIn(t, decisionsFixture(t))
	var file struct{ Reviewed *miner.Config }
	if err := json.Unmarshal([]byte(decisionsFixture(t)), &file); err != nil {
		t.Fatal(err)
	}
	slices.Reverse(file.Reviewed.Roles)
	role := func(permission string) *miner.Config {
		return &miner.Config{Roles: []miner.Role{{Name: "Old", Permissions: []string{permission}, Users: []string{"eve"}}}}
	}
	later := map[string][]string{"dee": {"mail", "wiki"}, "eve": {"mail"}}
	for name, test := range map[string]struct {
		current *miner.Config
		grants  map[string][]string
		fits    bool
	}{
		"no current roles":   {nil, later, true},
		"the reviewed roles": {file.Reviewed, later, true},
		"the accepted roles": {d.Accepted, later, true},
		"the roles in force": {role("mail"), later, true},
		"other roles":        {role("wiki"), later, false},
		"other people":       {nil, map[string][]string{"eve": {"mail"}}, false},
		"another system":     {nil, map[string][]string{"ann": {"mail", "git"}, "bob": {"git"}}, false},
	} {
		td := &miner.TopDown{Current: test.current}
		next, err := d.Resume(t.Context(), matrix.FromMap(test.grants), td)
		if test.fits && (err != nil || !cmp.Equal(next.Current, d.Accepted) || td.Current != test.current) ||
			!test.fits && !errors.Is(err, review.ErrOtherRoles) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// randomVerdicts passes the names of the accepted roles round among them.
func randomVerdicts(rng *rand.Rand, c *miner.Config) []verdict {
	var verdicts []verdict
	var renamed []int
	for r, role := range c.Roles {
		v := verdict{Role: role.Name, Verdict: []string{"accept", "accept", "reject", "undecided"}[rng.IntN(4)]}
		verdicts = append(verdicts, v)
		if v.Verdict == "accept" && role.Name != "" {
			renamed = append(renamed, r)
		}
	}
	for i, j := range rng.Perm(len(renamed)) {
		verdicts[renamed[i]].Name = verdicts[renamed[j]].Role
	}
	return verdicts
}

func TestDecisionsChangeNoAccessAndNoAcceptedRole(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 5))
	for range 150 {
		c := configtest.Random(rng, 12, configtest.AwkwardNames())
		verdicts := randomVerdicts(rng, c)
		d := decisionsIn(t, decisionsFile(c, verdicts))
		upa, err1 := c.Grants()
		before, err2 := review.Summarize(t.Context(), c, nil)
		after, err3 := review.Summarize(t.Context(), d.Accepted, nil)
		if err := errors.Join(err1, err2, err3, d.Accepted.Verify(upa)); err != nil {
			t.Fatal(err)
		}
		want := map[string][]string{}
		for r, v := range verdicts {
			if v.Name == "" {
				v.Name = v.Role
			}
			want[v.Verdict+v.Name] = before[r].Permissions
		}
		got := map[string][]string{}
		for _, role := range after {
			got["accept"+role.Name] = role.Permissions
		}
		for kind, roles := range map[string][]miner.Role{"reject": d.Rejected, "undecided": d.Undecided} {
			for _, role := range roles {
				got[kind+role.Name] = role.Permissions
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	}
}

func TestDecisionsCanBeCancelled(t *testing.T) {
	shape := shapes.HeavyTailed(60)
	text := decisionsFile(shape.TopDown.Current, randomVerdicts(rand.New(rand.NewPCG(1, 2)), shape.TopDown.Current))
	stoptest.Everywhere(t, func(ctx context.Context) error {
		d, err := review.ReadDecisions(ctx, strings.NewReader(text))
		if err == nil {
			_, err = d.Resume(ctx, shape.UPA, shape.TopDown)
		}
		return err
	})
}

func FuzzReadDecisions(f *testing.F) {
	f.Add(decisionsFixture(f))
	f.Add(decisionsFile(&miner.Config{}, nil))
	f.Fuzz(func(t *testing.T, text string) {
		d, err := review.ReadDecisions(t.Context(), strings.NewReader(text))
		if err != nil {
			return
		}
		var file struct{ Reviewed miner.Config }
		if err := json.Unmarshal([]byte(strings.TrimPrefix(text, "\uFEFF")), &file); err != nil {
			t.Fatal(err)
		}
		upa, err := file.Reviewed.Grants()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := d.Resume(t.Context(), upa, nil); err != nil || d.Accepted.Verify(upa) != nil {
			t.Errorf("the accepted roles give other access: %v", err)
		}
	})
}
