package minertest_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/miner/minertest"
)

type generator interface {
	Generate() (*minertest.Data, error)
}

func generate(t *testing.T, g generator) *minertest.Data {
	t.Helper()
	d, err := g.Generate()
	if err != nil {
		t.Fatal(err)
	}
	if err := d.Truth.Verify(d.UPA); err != nil {
		t.Fatalf("%+v: %v", g, err)
	}
	return d
}

func TestCompanyOfAnyShapeFollowsItsRules(t *testing.T) {
	for roles := 1; roles < 150; roles++ {
		d := generate(t, minertest.Company{
			Seed: uint64(roles), Users: 1 + roles%40, Roles: roles, Permissions: roles % 7 * roles % 50,
			Strays: 0.5, Gaps: 0.5, ExtraAttributes: 1,
		})
		if err := d.Truth.VerifyRules(d.TopDown.UserAttributes); err != nil {
			t.Fatalf("%d roles: %v", roles, err)
		}
	}
}

func TestCompanyHasTheSizeAskedFor(t *testing.T) {
	d := generate(t, minertest.Company{Users: 10_000, Permissions: 5000, Roles: 400, Strays: 0.2})
	straying := map[string]bool{}
	for _, e := range d.Truth.Exceptions {
		straying[e.User] = true
	}
	for _, size := range []struct {
		of                string
		got, want, within int
	}{
		{"users", len(d.UPA.Users()), 10_000, 0},
		{"permissions", len(d.UPA.Permissions()), 5000, 0},
		{"roles", len(d.Truth.Roles), 400, 0},
		{"grants", d.UPA.Len(), 300_000, 20_000},
		{"users with strays", len(straying), 2000, 150},
	} {
		if size.got < size.want-size.within || size.got > size.want+size.within {
			t.Errorf("%d %s, want %d ± %d", size.got, size.of, size.want, size.within)
		}
	}
}

func TestCompanyTopDownChangesNothingElse(t *testing.T) {
	bare := generate(t, minertest.Company{Users: 200, Strays: 0.2})
	full := generate(t, minertest.Company{Users: 200, Strays: 0.2, ExtraAttributes: 16, WithUsage: true})
	if diff := cmp.Diff(bare.Truth, full.Truth); diff != "" {
		t.Error(diff)
	}
	if bare.TopDown.UserAttributes != nil || bare.TopDown.Usage != nil {
		t.Error("top-down information came unasked")
	}
	if n := len(full.TopDown.UserAttributes["u001"]); n < 19 {
		t.Errorf("%d attributes, want 19 and perhaps a project", n)
	}
	clean, err := full.Clean()
	if err != nil {
		t.Fatal(err)
	}
	for g := range full.UPA.All() {
		if used := full.TopDown.Usage[g.User][g.Permission] > 0; used != clean.Has(g.User, g.Permission) {
			t.Fatalf("%v: used is %v", g, used)
		}
	}
}

func TestPlantedNoiseChangesHalfOfItsCells(t *testing.T) {
	noiseless := generate(t, minertest.Planted{})
	for _, noise := range []float64{0, 0.1, 0.4, 1} {
		d := generate(t, minertest.Planted{Noise: noise})
		if changed := float64(len(d.Truth.Exceptions)) / (400 * 50); math.Abs(changed-noise/2) > 0.01 {
			t.Errorf("noise %v changed %v of the cells", noise, changed)
		}
		if clean, err := d.Clean(); err != nil || !clean.Equal(noiseless.UPA) {
			t.Errorf("noise %v: Clean is not the matrix without noise (error %v)", noise, err)
		}
	}
}

func TestTheSeedDecides(t *testing.T) {
	for _, seeded := range []func(uint64) generator{
		func(seed uint64) generator { return minertest.Planted{Seed: seed, Users: 50, Noise: 0.1} },
		func(seed uint64) generator {
			return minertest.Company{Seed: seed, Users: 50, Strays: 0.2, ExtraAttributes: 2, WithUsage: true}
		},
	} {
		first := generate(t, seeded(1))
		if diff := cmp.Diff(first, generate(t, seeded(1))); diff != "" {
			t.Error(diff)
		}
		if first.UPA.Equal(generate(t, seeded(2)).UPA) {
			t.Errorf("%T ignores its seed", seeded(1))
		}
	}
}

func TestGeneratorsNameABadField(t *testing.T) {
	for field, g := range map[string]generator{
		"Users":           minertest.Company{Users: -1},
		"Strays":          minertest.Company{Strays: 20},
		"Noise":           minertest.Planted{Noise: math.NaN()},
		"MaxRolesPerUser": minertest.Planted{MaxRolesPerUser: -1},
	} {
		if _, err := g.Generate(); err == nil || !strings.Contains(err.Error(), field) {
			t.Errorf("%+v: error %v, want one that names %s", g, err, field)
		}
	}
}
