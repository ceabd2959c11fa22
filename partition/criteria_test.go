package partition_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/partition"
)

func TestPromisesWithCriteria(t *testing.T) {
	dataset.Slow(t)
	m := partition.Miner{Effort: 0.01, Criteria: &partition.Criteria{By: partition.MinabilityRisk, MaxDepth: 2}}
	minertest.Run(t, m, minertest.NoDenials(), minertest.NoWidening(), minertest.WithInput(office()))
}

// ends describes the parts that a tree does not split, and counts those of permissions on the way.
func ends(t *partition.Tree) (parts []string, byPermissions int) {
	if t.Group.OfPermissions {
		byPermissions++
	}
	if t.Parts == nil {
		return []string{fmt.Sprint(t.Grants, " grants of ", t.Permissions)}, byPermissions
	}
	for _, part := range t.Parts {
		more, n := ends(part)
		parts = append(parts, more...)
		byPermissions += n
	}
	return parts, byPermissions
}

func TestMinerMinesTheEndsOfADrillDown(t *testing.T) {
	data := generate(t, minertest.Company{Users: 60, Roles: 12, GrantsPerUser: 8, Strays: 0.1, WithAttributes: true})
	td := data.TopDown
	td.Current = data.Truth
	td.PermissionAttributes = matrix.Attributes{}
	for _, role := range data.Truth.Roles {
		for _, p := range role.Permissions {
			td.PermissionAttributes[p] = map[string][]string{"source": {fmt.Sprint(len(role.Users) > 20)}}
		}
	}
	upa := data.UPA.WithUsers("joiner")
	td.UserAttributes["joiner"] = td.UserAttributes[data.UPA.Users()[0]]
	byPermissions := 0
	for by := partition.Gain; by <= partition.MinabilityRisk; by++ {
		criteria := &partition.Criteria{By: by, MaxDepth: 3, Seed: 7}
		criteria.Importance = func(path []partition.Group) float64 { return 1 + float64(len(fmt.Sprint(path))%3) }
		tree, err := criteria.DrillDown(t.Context(), upa, td)
		if err != nil {
			t.Fatal(err)
		}
		want, n := ends(tree)
		byPermissions += n
		var (
			mutex sync.Mutex
			got   []string
		)
		inner := minerFunc(func(part *matrix.UPA) (*miner.Config, error) {
			mutex.Lock()
			defer mutex.Unlock()
			got = append(got, fmt.Sprint(part.Len(), " grants of ", len(part.Permissions())))
			return attribute.Greedy{}.Mine(t.Context(), part, &miner.TopDown{UserAttributes: td.UserAttributes})
		})
		for _, inner := range []miner.Miner{inner, nil} {
			c, err := partition.Miner{Inner: inner, Effort: 0.01, Criteria: criteria}.Mine(t.Context(), upa, td)
			if err == nil {
				err = errors.Join(c.Verify(upa), c.VerifyRules(td.UserAttributes))
			}
			if err != nil {
				t.Errorf("by %d: %v", by, err)
			}
		}
		slices.Sort(got)
		slices.Sort(want)
		if len(want) < 2 || !slices.Equal(got, want) {
			t.Errorf("by %d: mined %q, but the tree ends in %q", by, got, want)
		}
	}
	if byPermissions == 0 {
		t.Error("no tree was split by permissions")
	}
}

func TestMinerRefusesBadCriteria(t *testing.T) {
	upa, td := office()
	for want, criteria := range map[string]*partition.Criteria{
		"Criteria.MaxDepth is -1":    {MaxDepth: -1},
		`Importance of "all" is NaN`: {Importance: func([]partition.Group) float64 { return math.NaN() }},
	} {
		if _, err := (partition.Miner{Criteria: criteria}).Mine(t.Context(), upa, td); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
