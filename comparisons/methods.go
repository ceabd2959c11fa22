package main

import (
	"context"
	"slices"

	"example.com/rolemine/business"
	"example.com/rolemine/ddm"
	"example.com/rolemine/internal/bench/baseline"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// A method is a miner under the name that the page gives it.
type method struct {
	name string
	miner.Miner
}

// inferenceMethods are those of Frank, Buhmann and Basin, business, and two simple ones.
var inferenceMethods = []method{
	{"mac", mac.Miner{}},
	{"ddm", ddm.Miner{}},
	{"business", business.Miner{}},
	{"DBPS", baseline.DBPS{}},
	{"INO", baseline.INO{}},
	{"BICA", baseline.BICA{}},
	// All exact roles give users the same, so a longer search would change only their number.
	{"exact rmp", rmp.Miner{Effort: 0.01}},
	{"no roles", noRoles{}},
}

// noRoles leaves every grant as an exception.
type noRoles struct{}

func (noRoles) Mine(_ context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	var c miner.Config
	for g := range upa.All() {
		c.Exceptions = append(c.Exceptions, miner.Exception{User: g.User, Permission: g.Permission})
	}
	return &c, nil
}

// A recorder verifies and keeps what a miner gives, for a measure that calls the miner itself.
type recorder struct {
	miner.Miner
	users   [][]string // call → the users that it was given
	configs []*miner.Config
}

func (r *recorder) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	c, err := verified(ctx, r.Miner, upa, td)
	r.users = append(r.users, upa.Users())
	r.configs = append(r.configs, c)
	return c, err
}

// verified mines, and checks that the result gives exactly the matrix.
func verified(ctx context.Context, m miner.Miner, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	c, err := m.Mine(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	return c, c.Verify(upa)
}

// median returns the middle one of an odd number of values.
func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
