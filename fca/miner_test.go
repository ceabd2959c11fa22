package fca_test

import (
	"math"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func TestMinerKeepsThePromises(t *testing.T) {
	for name, m := range map[string]fca.Miner{
		"zero":      {},
		"no direct": {Weights: metrics.Weights{Direct: math.Inf(1)}, ChangeCost: math.Inf(1)},
		"limits":    {Limits: miner.Limits{MaxRoles: 5, MaxRolesPerUser: 2, MaxDepth: 2, MinUsersPerRole: 2, MaxPermissionsPerRole: 6}},
	} {
		t.Run(name, func(t *testing.T) { minertest.Run(t, m, minertest.NoDenials()) })
	}
}
