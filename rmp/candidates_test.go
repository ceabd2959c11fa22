package rmp_test

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

var listers = []struct {
	name  string
	list  func(context.Context, *matrix.UPA, int) ([]rmp.Candidate, error)
	users int // the most whose permissions are intersected
}{
	{"FastMiner", rmp.FastMinerCandidates, 2},
	{"CompleteMiner", rmp.CompleteMinerCandidates, 64},
}

// commonSets returns the support of what each group of users has in common.
func commonSets(rows flattest.Tiny, most int) map[string]int {
	support := map[string]int{}
	for group := uint(1); group < 1<<len(rows); group++ {
		common := ^uint(0)
		for u, row := range rows {
			if group>>u&1 != 0 {
				common &= row
			}
		}
		if common != 0 && bits.OnesCount(group) <= most {
			holders := slices.DeleteFunc(slices.Clone(rows), func(row uint) bool { return common&^row != 0 })
			support[fmt.Sprint(flattest.Tiny{common}.UPA().Permissions())] = len(holders)
		}
	}
	return support
}

func TestCandidatesFollowTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 40 {
		rows := flattest.Random(random, 8, 7, random.Float64())
		for _, l := range listers {
			found, err := l.list(t.Context(), rows.UPA(), 0)
			if err != nil {
				t.Fatal(err)
			}
			got := map[string]int{}
			for _, c := range found {
				got[fmt.Sprint(c.Permissions)] = c.Support
			}
			if diff := cmp.Diff(commonSets(rows, l.users), got); diff != "" || len(got) != len(found) {
				t.Errorf("%s of %b has %d candidates:\n%s", l.name, rows, len(found), diff)
			}
			if !slices.IsSortedFunc(found, func(a, b rmp.Candidate) int { return b.Support - a.Support }) {
				t.Errorf("%s of %b is not in order of support", l.name, rows)
			}
		}
	}
}

func TestCandidatesRefuse(t *testing.T) {
	upa := flattest.Random(rand.New(rand.NewPCG(6, 6)), 30, 12, 0.6).UPA()
	for _, l := range listers {
		if _, err := l.list(t.Context(), upa, 40); !errors.Is(err, miner.ErrTooLarge) || !strings.Contains(err.Error(), "rmp.Miner") {
			t.Errorf("%s past its limit: %v", l.name, err)
		}
		if _, err := l.list(t.Context(), upa, -1); err == nil || !strings.Contains(err.Error(), "limit is -1") {
			t.Errorf("%s with a negative limit: %v", l.name, err)
		}
		if _, err := l.list(t.Context(), nil, 0); err == nil {
			t.Errorf("%s accepts a nil UPA", l.name)
		}
	}
}
