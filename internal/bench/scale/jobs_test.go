package scale

import (
	"context"
	"time"

	"example.com/rolemine/attribute"
	"example.com/rolemine/business"
	"example.com/rolemine/ddm"
	"example.com/rolemine/ddre"
	"example.com/rolemine/ermp"
	"example.com/rolemine/fca"
	"example.com/rolemine/mac"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/outlier"
	"example.com/rolemine/parametric"
	"example.com/rolemine/partition"
	"example.com/rolemine/rmp"
)

// A need is what a job takes besides the matrix.
type need int

const (
	nothing need = iota
	attributes
	usageAndRoles
)

// A job is a miner, or an analysis that yields one number.
type job struct {
	name     string
	needs    need
	miner    miner.Miner
	analysis func(context.Context, *matrix.UPA) (float64, error)
}

// searching returns the miners that have a TimeLimit, set to the given one.
func searching(limit time.Duration) []job { return searchingAt(0, limit) }

func searchingAt(effort float64, limit time.Duration) []job {
	const budget = 400 // of roles
	return []job{
		{name: "fca.Miner", miner: fca.Miner{Effort: effort, TimeLimit: limit}},
		{name: "rmp.FewestRoles", miner: rmp.Miner{Effort: effort, TimeLimit: limit}},
		{name: "rmp.FewestEdges", miner: rmp.Miner{Objective: rmp.FewestEdges, Effort: effort, TimeLimit: limit}},
		{name: "rmp.FewestErrors", miner: rmp.Miner{
			Objective: rmp.FewestErrors, MaxRoles: budget, Effort: effort, TimeLimit: limit,
		}},
		{name: "ermp.Miner", miner: ermp.Miner{Effort: effort, TimeLimit: limit}},
		{name: "ermp.Alternating", miner: ermp.Alternating{Effort: effort, TimeLimit: limit}},
		{name: "mac.Miner", miner: mac.Miner{Effort: effort, TimeLimit: limit}},
		{name: "ddm.Miner", miner: ddm.Miner{Effort: effort, TimeLimit: limit}},
		{name: "business.Miner", needs: attributes, miner: business.Miner{Effort: effort, TimeLimit: limit}},
		{name: "parametric.Miner", needs: attributes, miner: parametric.Miner{Effort: effort, TimeLimit: limit}},
		{name: "attribute.Miner", needs: attributes, miner: attribute.Miner{Effort: effort, TimeLimit: limit}},
		{name: "partition.Miner", needs: attributes, miner: partition.Miner{Effort: effort, TimeLimit: limit}},
		{name: "ddre.Miner", needs: usageAndRoles, miner: ddre.Miner{Alpha: 0.5, Effort: effort, TimeLimit: limit}},
	}
}

// everyJob returns the jobs in order of what they need.
func everyJob() []job { return everyJobAt(0) }

func everyJobAt(effort float64) []job {
	others := []job{
		{name: "Similarity", analysis: metrics.Similarity},
		{name: "Minability", analysis: metrics.Minability},
		{name: "Similarity,sampled", analysis: metrics.Indices{Error: 0.01}.Similarity},
		{name: "Minability,sampled", analysis: metrics.Indices{Error: 0.01}.Minability},
		{name: "outlier.Find", analysis: func(ctx context.Context, upa *matrix.UPA) (float64, error) {
			findings, err := outlier.Find(ctx, upa, nil)
			return float64(len(findings)), err
		}},
		{name: "fca.Hierarchical", miner: fca.Hierarchical{}},
		{name: "fca.Optimal", miner: fca.Optimal{}},
	}
	all := append(others, searchingAt(effort, 0)...)
	last := len(all) - 1
	return append(all[:last:last], job{name: "attribute.Greedy", needs: attributes, miner: attribute.Greedy{}}, all[last])
}
