package metrics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// GeneralizationError tells how well the roles that m mines fit users whom it
// has not seen (Frank, Buhmann and Basin, Role Mining with Probabilistic
// Models, 2013, section 2.2).
//
// The seed picks four fifths of the users, and m mines their grants with td.
// Each other user then receives the roles, positive and negative, of the mined
// user whose permissions differ least from theirs, but never that user's
// exceptions. The result is the fraction of the held-out cells, users times all
// the permissions of upa, that come out wrong.
//
// Compare it with the density of upa, which is the error of granting nothing.
// upa needs at least two users.
func GeneralizationError(
	ctx context.Context, m miner.Miner, upa *matrix.UPA, td *miner.TopDown, seed uint64,
) (float64, error) {
	q, err := RepeatedGeneralizationError(ctx, m, upa, td, seed, 1)
	return q.Median, err
}

// Quartiles sum up repeated measurements. Between two of them, a quartile is
// interpolated linearly.
type Quartiles struct{ Lower, Median, Upper float64 }

// RepeatedGeneralizationError sums up [GeneralizationError] over the given
// number of splits, whose seeds are seed, seed+1 and so on. Five are usual; a
// matrix of under a hundred users needs about 25.
func RepeatedGeneralizationError(
	ctx context.Context, m miner.Miner, upa *matrix.UPA, td *miner.TopDown, seed uint64, splits int,
) (Quartiles, error) {
	switch {
	case m == nil:
		return Quartiles{}, errors.New("metrics: the Miner is nil")
	case upa == nil:
		return Quartiles{}, errors.New("metrics: the UPA is nil")
	case splits < 1:
		return Quartiles{}, fmt.Errorf("metrics: splits is %d: it must be at least 1", splits)
	}
	merged, err := reduced.New(ctx, upa)
	if err != nil {
		return Quartiles{}, err
	}
	if n := len(merged.UserNames); n < 2 {
		return Quartiles{}, fmt.Errorf("metrics: a split needs at least 2 users, and the UPA has %d", n)
	}
	var results []float64
	for split := range uint64(splits) {
		result, err := transferError(ctx, m, upa, td, merged, seed+split)
		if ctx.Err() != nil {
			return Quartiles{}, ctx.Err()
		}
		if err != nil {
			return Quartiles{}, fmt.Errorf("metrics: the split with seed %d: %w", seed+split, err)
		}
		results = append(results, result)
	}
	return quartilesOf(results), nil
}

func quartilesOf(values []float64) Quartiles {
	slices.Sort(values)
	at := func(p float64) float64 {
		whole, fraction := math.Modf(p * float64(len(values)-1))
		below, above := values[int(whole)], values[min(int(whole)+1, len(values)-1)]
		return below + fraction*(above-below)
	}
	return Quartiles{Lower: at(0.25), Median: at(0.5), Upper: at(0.75)}
}

// transferError is the generalization error of one split. merged is upa reduced.
func transferError(
	ctx context.Context, m miner.Miner, upa *matrix.UPA, td *miner.TopDown, merged *reduced.Matrix, seed uint64,
) (float64, error) {
	seen, unseen := holdout.Split(merged, rand.New(rand.NewPCG(sets.Mix(seed), 0)))
	var grants matrix.Builder
	for _, u := range seen {
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		grants.Add(merged.UserNames[u], sets.Names(permissionsAt(upa, u), merged.PermissionNames)...)
	}
	c, err := m.Mine(ctx, grants.Build(), td)
	if err != nil {
		return 0, err
	}
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return 0, cmp.Or(ctx.Err(), fmt.Errorf("the miner's Config is malformed: %w", err))
	}

	training, test := holdout.Of(merged, seen, math.MaxInt), holdout.Of(merged, unseen, math.MaxInt)
	walker := g.Walker()
	wrong := 0.0
	for t, r := range holdout.Nearest(training, test, func() bool { return ctx.Err() != nil }) {
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		given := givenByRoles(g, walker, merged.UserNames[training.First[r]])
		differences := test.Width(test.Rows[t]) + float64(len(given))
		for _, p := range given {
			if upa.Has(merged.UserNames[test.First[t]], g.PermissionNames[p]) {
				differences -= 2 // it was counted on both sides
			}
		}
		wrong += test.Weights[t] * differences
	}
	return wrong / max(1, test.Cells()), nil
}

func permissionsAt(upa *matrix.UPA, user int32) []int32 {
	var permissions []int32
	for p := range upa.Row(int(user)) {
		permissions = append(permissions, int32(p))
	}
	return permissions
}

// givenByRoles returns the permissions that a user would hold without their exceptions.
func givenByRoles(g *rolegraph.Graph, w *rolegraph.Walker, name string) []int32 {
	u := g.User(name)
	if u < 0 {
		return nil
	}
	return sets.Minus(nil, w.Carried(g.Users[u].Roles...), w.Carried(g.Users[u].DeniedRoles...))
}
