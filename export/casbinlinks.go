package export

import (
	"context"
	"math"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

const (
	// roleLinks is the number of links that the enforcer follows from a user's role.
	roleLinks = 9

	// searchedDepth is the greatest depth at which shortcuts are found by a walk through
	// all that each role inherits. That gives few, but takes quadratic time on a chain.
	searchedDepth = 100

	// chainLevels is the number of strides in the shortcuts of a deeper hierarchy. A way
	// takes one link more than that along the chain, and one to leave it.
	chainLevels = roleLinks - 2
)

// withShortcuts returns the juniors of each role, and enough further ones that all it
// inherits is within roleLinks. The only error is the context's.
func withShortcuts(ctx context.Context, g *rolegraph.Graph) ([][]int32, error) {
	juniors := make([][]int32, len(g.Roles))
	depths := g.Depths()
	if slices.ContainsFunc(depths, func(depth int) bool { return depth > searchedDepth }) {
		return juniors, addChainShortcuts(ctx, g, juniors, slices.Max(depths))
	}
	seen := sets.NewMarks(len(g.Roles))
	distance := make([]int, len(g.Roles))
	watch := poll.New(ctx)
	for _, r := range g.Order {
		juniors[r] = slices.Clone(g.Roles[r].Juniors)
		if depths[r]-1 <= roleLinks {
			continue
		}
		seen.Clear()
		distance[r] = 0
		for queue := []int32{r}; len(queue) > 0 && !watch.Stop(len(juniors[queue[0]])); queue = queue[1:] {
			for _, j := range juniors[queue[0]] {
				if !seen.Add(j) {
					continue
				}
				distance[j] = distance[queue[0]] + 1
				if distance[j] > roleLinks {
					distance[j] = 1
					juniors[r] = append(juniors[r], j)
				}
				queue = append(queue, j)
			}
		}
	}
	return juniors, ctx.Err()
}

// addChainShortcuts gives each role about a dozen links, however deep it is, and one to
// each role that it inherits and its parent does not.
//
// Number a role's ancestors from 0, and take the strides 1, b, b², and so on. For each
// stride a role links to the last multiple below its own number, and to the last b of them
// if it is one itself. From any number, one link then leads to a multiple of the largest
// stride that has one on the way, and one link for each stride leads on to the goal.
func addChainShortcuts(ctx context.Context, g *rolegraph.Graph, juniors [][]int32, depth int) error {
	inherited, err := g.Inheriting(ctx)
	if err != nil {
		return err
	}
	base := 1 + int(math.Pow(float64(depth), 1.0/chainLevels))
	var ancestors []int32
	watch := poll.New(ctx)
	for _, r := range inherited.Order() {
		for len(ancestors) > 0 && ancestors[len(ancestors)-1] != inherited.Parent(r) {
			ancestors = ancestors[:len(ancestors)-1]
		}
		number := len(ancestors)
		links := slices.Concat(g.Roles[r].Juniors, inherited.Added(r))
		for stride := 1; stride <= number; stride *= base {
			last := (number - 1) / stride * stride
			links = append(links, ancestors[last])
			for i := 1; number%stride == 0 && i < base && last >= i*stride; i++ {
				links = append(links, ancestors[last-i*stride])
			}
		}
		juniors[r] = slices.DeleteFunc(sets.Of(links), func(j int32) bool { return j == r })
		ancestors = append(ancestors, r)
		if watch.Stop(len(links)) {
			break
		}
	}
	return ctx.Err()
}
