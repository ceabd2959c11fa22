package metrics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// An AttributeRelevance tells how much one user attribute reveals about who
// holds which permission.
type AttributeRelevance struct {
	Attribute string

	// Mean is the mean of ByPermission over the permissions that some of the
	// counted users hold and some do not, and 0 if there are none. At 1 the
	// attribute decides all access, and at 0 it says nothing.
	Mean float64

	// Users is the number of users counted: those who share their value with at
	// least nine others. A Mean over few of the users says little.
	Users int

	// ByPermission is in the order of the UPA's Permissions. It is 1 where the
	// counted users all agree, as in the paper, and nil if no user counts.
	ByPermission []float64
}

// minUsersPerValue keeps a surname or an employee number from seeming to decide everything.
const minUsersPerValue = 10

// Relevance rates each attribute that a user of upa has, highest Mean first
// (Frank, Buhmann and Basin, Role Mining with Probabilistic Models, 2013,
// section 6.1). The relevance of an attribute S to a permission X is the share
// of the entropy of X that knowing S removes:
//
//	1 − h(X|S) / h(X)
//
// Users without the attribute, and values that fewer than ten users have, are
// left out of both entropies. A combination of several values counts as one
// value. Each attribute costs one pass over the grants.
//
// If no user of upa has an attribute, the error is [miner.ErrNeedsTopDown].
func Relevance(ctx context.Context, upa *matrix.UPA, users matrix.Attributes) ([]AttributeRelevance, error) {
	if upa == nil {
		return nil, errors.New("metrics: the UPA is nil")
	}
	names := upa.Users()
	permissions := len(upa.Permissions())
	if err := directory.Require("UserAttributes", users, names); err != nil {
		return nil, fmt.Errorf("metrics: %w", err)
	}
	index, err := directory.New(ctx, users, names)
	if err != nil {
		return nil, err
	}
	var rated []AttributeRelevance
	for _, attribute := range index.Attributes {
		grouping, err := index.Group(ctx, attribute)
		if err != nil {
			return nil, err
		}
		r := relevanceOf(ctx, upa, permissions, grouping)
		r.Attribute = attribute.Name
		rated = append(rated, r)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(rated, func(a, b AttributeRelevance) int { return cmp.Compare(b.Mean, a.Mean) })
	return rated, nil
}

func relevanceOf(ctx context.Context, upa *matrix.UPA, permissions int, g *directory.Grouping) AttributeRelevance {
	var r AttributeRelevance
	for _, members := range g.Members {
		if len(members) >= minUsersPerValue {
			r.Users += len(members)
		}
	}
	if r.Users == 0 {
		return r
	}
	r.ByPermission = make([]float64, permissions)
	var (
		holders = make([]int, len(g.Members))
		touched []int32
		sum     float64
		varying int
	)
	for p := 0; p < permissions && ctx.Err() == nil; p++ {
		touched = touched[:0]
		for u := range upa.Column(p) {
			if group := g.Of[u]; group >= 0 && len(g.Members[group]) >= minUsersPerValue {
				if holders[group] == 0 {
					touched = append(touched, group)
				}
				holders[group]++
			}
		}
		all := 0
		left := 0.0 // the uncertainty that the attribute leaves
		for _, group := range touched {
			left += uncertainty(holders[group], len(g.Members[group]))
			all += holders[group]
			holders[group] = 0
		}
		r.ByPermission[p] = 1
		if 0 < all && all < r.Users {
			r.ByPermission[p] = max(0, 1-left/uncertainty(all, r.Users))
			sum += r.ByPermission[p]
			varying++
		}
	}
	r.Mean = sum / float64(max(1, varying))
	return r
}

// uncertainty is the entropy of holding a permission, summed over the users.
func uncertainty(holders, users int) float64 {
	share := float64(holders) / float64(users)
	return float64(users) * stat.Entropy([]float64{share, 1 - share})
}

// RoleEntropy returns the conditional role entropy of c, in bits: how hard it
// is to guess a user's set of roles from their value of the attribute (Frank,
// Buhmann and Basin, Role Mining with Probabilistic Models, 2013, section 6.2).
// At 0, users with the same value all have the same roles.
//
// It counts the users of upa who have the attribute, by their direct and their
// negative assignments. A combination of several values counts as one value. If
// no user has the attribute, the error is [miner.ErrNeedsTopDown].
func RoleEntropy(
	ctx context.Context, c *miner.Config, upa *matrix.UPA, users matrix.Attributes, attribute string,
) (float64, error) {
	if upa == nil {
		return 0, errors.New("metrics: the UPA is nil")
	}
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return 0, cmp.Or(ctx.Err(), fmt.Errorf("metrics: malformed Config: %w", err))
	}
	names := upa.Users()
	grouping, err := directory.GroupUsers(ctx, users, names, attribute)
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	if err != nil {
		return 0, fmt.Errorf("metrics: %w", err)
	}
	var (
		family sets.Index
		set    []int32
	)
	return grouping.Entropy(func(user int32) int32 {
		set = set[:0]
		if u := g.User(names[user]); u >= 0 {
			set = append(set, g.Users[u].Roles...)
			for _, r := range g.Users[u].DeniedRoles {
				set = append(set, r+int32(len(g.Roles)))
			}
		}
		id, _ := family.Add(set)
		return id
	}), nil
}
