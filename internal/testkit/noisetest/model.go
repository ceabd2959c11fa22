package noisetest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

type suspect = struct {
	miner.Exception
	Suspicion float64
}

// Fitted is what the Models of both miners have in common.
type Fitted[S ~suspect, M ~membership] struct {
	Config      *miner.Config
	Noise       float64
	Suspects    []S
	Confidence  func(user, permission string) (float64, error)
	LikelyRoles func(permissions ...string) []M
}

// Model checks the answers of the models that fit returns for m, on the planted
// data and on matrices without noise.
func Model[S ~suspect, M ~membership](
	t *testing.T, m miner.Miner, p minertest.Planted, fit func(*minertest.Data) Fitted[S, M],
) {
	d := dataset.Generate(t, p)
	f := fit(d)
	mined, err := m.Mine(t.Context(), d.UPA, d.TopDown)
	if diff := cmp.Diff(mined, f.Config); err != nil || diff != "" {
		t.Fatalf("%v (-Mine +Fit):\n%s", err, diff)
	}
	for _, names := range [][2]string{{"nobody", d.UPA.Permissions()[0]}, {d.UPA.Users()[0], "nothing"}} {
		if _, err := f.Confidence(names[0], names[1]); err == nil || !strings.Contains(err.Error(), `"no`) {
			t.Errorf("Confidence%q gives %v", names, err)
		}
	}
	for name, upa := range extremes() {
		f := fit(&minertest.Data{UPA: upa})
		t.Run(name, func(t *testing.T) { f.checkSure(t, upa) })
	}
	checks := map[string]func(*testing.T, *minertest.Data){"Suspects": f.checkSuspects, "LikelyRoles": f.checkNewcomers}
	for name, check := range checks {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t, d)
		})
	}
}

// checkSuspects checks that the suspects are the exceptions, in order, that each
// agrees with the confidence in its cell, and that the more suspect half holds
// more of the true noise than the other.
func (f Fitted[S, M]) checkSuspects(t *testing.T, d *minertest.Data) {
	suspects := f.Suspects
	listed, wanted := map[miner.Exception]int{}, map[miner.Exception]int{}
	noise := map[miner.Exception]bool{}
	for _, e := range f.Config.Exceptions {
		wanted[e]++
	}
	for _, e := range d.Truth.Exceptions {
		noise[e] = true
	}
	var innocent [2]int
	for i := range suspects {
		s := suspect(suspects[i])
		listed[s.Exception]++
		if i > 0 && s.Suspicion > suspect(suspects[i-1]).Suspicion {
			t.Fatalf("suspect %d is out of order", i)
		}
		want, err := f.Confidence(s.User, s.Permission)
		if !s.Deny {
			want = 1 - want
		}
		if err != nil || math.Abs(s.Suspicion-want) > 1e-6 {
			t.Fatalf("%+v: its Confidence implies %v, %v", s, want, err)
		}
		if !noise[s.Exception] {
			innocent[2*i/len(suspects)]++
		}
	}
	if diff := cmp.Diff(wanted, listed); diff != "" {
		t.Errorf("exceptions (-Config +Suspects):\n%s", diff)
	}
	if 4*innocent[0] >= innocent[1] {
		t.Errorf("the two halves of the list hold %v exceptions that are not noise", innocent)
	}
}

type membership = struct {
	Role        string
	Probability float64
}

// checkNewcomers checks that a new user with just the permissions of a true role
// surely has one mined role, which gives exactly those.
func (f Fitted[S, M]) checkNewcomers(t *testing.T, d *minertest.Data) {
	for _, truth := range d.Truth.Roles {
		likely := f.LikelyRoles(truth.Permissions...)
		if len(likely) == 0 || membership(likely[0]).Probability < 0.9 {
			t.Fatalf("the likely roles of %s are %v", truth.Name, likely)
		}
		joined := &miner.Config{Roles: slices.Clone(f.Config.Roles)}
		for i := range joined.Roles {
			joined.Roles[i].Users = nil
			if joined.Roles[i].Name == membership(likely[0]).Role {
				joined.Roles[i].Users = []string{"newcomer"}
			}
		}
		if diff := cmp.Diff(truth.Permissions, ByRoles(t, joined).Permissions()); diff != "" {
			t.Errorf("the likeliest role of %s (-want +got):\n%s", truth.Name, diff)
		}
		cluttered := slices.Concat(truth.Permissions, truth.Permissions, []string{"unheard of"})
		again := f.LikelyRoles(cluttered...)
		if len(again) != len(likely) || membership(again[0]).Role != membership(likely[0]).Role {
			t.Errorf("a repeated and an unknown permission change %v to %v", likely, again)
		}
	}
}

// extremes returns matrices on which a rate is 0, 1 or undefined.
func extremes() map[string]*matrix.UPA {
	var full, blocks matrix.Builder
	for u := range 30 {
		user := string(rune('A' + u))
		full.Add(user, "a", "b", "c")
		blocks.Add(user, [][]string{{"a", "b"}, {"c", "d", "e"}, nil}[u%3]...)
	}
	return map[string]*matrix.UPA{
		"empty":      matrix.FromMap(nil),
		"no grants":  matrix.FromMap(map[string][]string{"ann": nil, "bob": nil}),
		"one cell":   matrix.FromMap(map[string][]string{"ann": {"a"}}),
		"full":       full.Build(),
		"noise-free": blocks.Build(),
	}
}

// checkSure checks that a noise-free matrix is found to be so, and that the
// confidence in each cell is a probability that leans the right way.
func (f Fitted[S, M]) checkSure(t *testing.T, upa *matrix.UPA) {
	if f.Noise != 0 || len(f.Suspects) > 0 {
		t.Errorf("noise %v and the suspects %v", f.Noise, f.Suspects)
	}
	likely := f.LikelyRoles("a", "b")
	if upa.Len() > 1 && (len(likely) == 0 || !(membership(likely[0]).Probability > 0.5)) {
		t.Errorf("the likely roles are %v", likely)
	}
	for _, user := range upa.Users() {
		for _, permission := range upa.Permissions() {
			p, err := f.Confidence(user, permission)
			if err != nil || !(0 <= p && p <= 1) || upa.Len() > 1 && (p > 0.5) != upa.Has(user, permission) {
				t.Errorf("Confidence(%q, %q) = %v, %v", user, permission, p, err)
			}
		}
	}
}
