package rmp

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Candidate is a set of permissions that could be a role.
type Candidate struct {
	Permissions []string // sorted
	Support     int      // the number of users who hold all of them
}

const (
	defaultLimit      = 100_000 // listed in a few seconds at most
	namesPerCandidate = 500     // allowed on average, which bounds the memory
)

// FastMinerCandidates returns the candidate roles of FastMiner (Vaidya, Atluri
// and Warner, RoleMiner: Mining Roles Using Subset Enumeration, CCS 2006): the
// permissions of each user, and those that any two users have in common. They
// are distinct and not empty, and those with the most Support come first.
//
// The list can grow with the square of the users. If it has more than limit
// entries, or takes far more time or memory than that many usually do, the
// error is miner.ErrTooLarge. A limit of 0 means 100,000.
func FastMinerCandidates(ctx context.Context, upa *matrix.UPA, limit int) ([]Candidate, error) {
	return candidates(ctx, "rmp.FastMinerCandidates", upa, limit, concepts.Pairwise)
}

// CompleteMinerCandidates returns the candidate roles of CompleteMiner, from
// the same paper: the permissions that any group of users has in common. The
// fewest roles can always be chosen among them.
//
// The list can grow exponentially. Its order and its limit are as for
// FastMinerCandidates.
func CompleteMinerCandidates(ctx context.Context, upa *matrix.UPA, limit int) ([]Candidate, error) {
	return candidates(ctx, "rmp.CompleteMinerCandidates", upa, limit, concepts.Intents)
}

// A lister lists at most limit candidates, and reports whether those are all.
type lister func(run *search.Run, m *reduced.Matrix, limit int) ([]concepts.Candidate, bool)

func candidates(ctx context.Context, name string, upa *matrix.UPA, limit int, list lister) ([]Candidate, error) {
	return search.Do(ctx, name, upa, search.Options{}, func(run *search.Run) ([]Candidate, error) {
		if limit < 0 {
			return nil, fmt.Errorf("limit is %d: it must not be negative", limit)
		}
		limit = cmp.Or(limit, defaultLimit)
		merged, err := reduced.New(ctx, upa)
		if err != nil {
			return nil, err
		}
		found, complete := list(run, merged, limit)
		names := 0
		for _, c := range found {
			names += merged.Width(c.Columns)
		}
		if !complete || (names-upa.Len())/namesPerCandidate > max(limit, defaultLimit) {
			return nil, fmt.Errorf("%w: the candidates exceed the limit of %d; "+
				"raise it, or use rmp.Miner, which needs no list", miner.ErrTooLarge, limit)
		}
		slices.SortFunc(found, func(a, b concepts.Candidate) int {
			if a.Support != b.Support {
				return cmp.Compare(b.Support, a.Support)
			}
			return slices.Compare(a.Columns, b.Columns)
		})
		return byName(ctx, merged, found)
	})
}

func byName(ctx context.Context, merged *reduced.Matrix, found []concepts.Candidate) ([]Candidate, error) {
	var (
		named       []Candidate
		permissions []int32
	)
	for _, c := range found {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		permissions = permissions[:0]
		for _, column := range c.Columns {
			permissions = append(permissions, merged.Permissions[column]...)
		}
		named = append(named, Candidate{sets.Names(sets.Of(permissions), merged.PermissionNames), c.Support})
	}
	return named, nil
}
