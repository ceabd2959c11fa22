package metrics

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics/internal/svm"
	"example.com/rolemine/miner"
)

// Homogeneity returns the mean of [RoleHomogeneity] over the roles of c. Despite
// the name, 0 is best. It returns NaN if c is malformed or a count is negative
// or not finite.
func Homogeneity(c *miner.Config, usage matrix.Usage) float64 {
	values, err := RoleHomogeneity(c, usage)
	if err != nil {
		return math.NaN()
	}
	var sum float64
	for _, value := range values {
		sum += value
	}
	return sum / float64(max(len(values), 1))
}

// RoleHomogeneity tells, for each role of c in order, how differently its
// members use it (Zhang, Chen, Gunter, Liebovitz and Malin, Evolving Role
// Definitions Through Permission Invocation Patterns, SACMAT 2013, equation 2):
//
//	the mean over the members of 1 − cosine(x, the mean of all x)
//
// A member's x has, for each permission that the role carries, its share of all
// that the member used. At 0 all use the role in the same proportions, and the
// value stays under 1.
//
// Members through a senior role count. A member with no recorded use of the
// role has no direction and is left out, and a role with no other has 0.
func RoleHomogeneity(c *miner.Config, usage matrix.Usage) ([]float64, error) {
	return RoleHomogeneityContext(context.Background(), c, usage)
}

// RoleHomogeneityContext is [RoleHomogeneity] with a context. If that ends, the error is
// the context's.
func RoleHomogeneityContext(ctx context.Context, c *miner.Config, used matrix.Usage) ([]float64, error) {
	p, err := project(ctx, c, used)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(c.Roles))
	chains := p.chains()
	search.Each(len(chains), func(i int) {
		if ctx.Err() != nil {
			return
		}
		chain := chains[i]
		members := p.members.Set(chain[0])
		var spread usage.Spreading
		for _, role := range chain {
			permissions := p.carried.Added(role)
			if role == chain[0] {
				permissions = p.carried.Set(role)
			}
			spread.Widen(p.shares(ctx, members, permissions))
			values[role] = spread.Spread()
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return values, nil
}

// RoleOutliers lists the members who use one role unlike the others.
type RoleOutliers struct {
	Role   string
	Judged int      // the members with recorded use of the role, or 0 if they are under six
	Users  []string // the outliers among them, sorted
}

// OutlierRate returns the share of role members whose use is unlike that of the
// other members, and names them for each role of c in order (Zhang et al.,
// equations 10 and 11). Members and their vectors are those of
// [RoleHomogeneity], and a user counts once for each role.
//
// A role's members are dealt into three folds. Each fold is judged by a
// one-class support vector machine with an RBF kernel, trained on up to 150
// members from each of the other two. A grid search picks the ν and γ that,
// trained on one of those two, reject the fewest of the other.
//
// The rate mostly measures the size of the roles. The machine rejects some members
// of any role, and the fewer it has to learn from, the more: a role whose members all
// use it alike scores about a third with 20 members, and 2% with 400. So a Config with
// larger roles scores lower even where usage is random. Compare it only with one whose
// roles have the same sizes, and take a name as a reason to look, not as a verdict.
func OutlierRate(ctx context.Context, c *miner.Config, usage matrix.Usage) (float64, []RoleOutliers, error) {
	p, err := project(ctx, c, usage)
	if err != nil {
		return 0, nil, err
	}
	roles := make([]RoleOutliers, len(c.Roles))
	search.Each(len(roles), func(role int) { roles[role] = p.outliers(ctx, int32(role)) })
	if err := ctx.Err(); err != nil {
		return 0, nil, err
	}
	var outliers, judged int
	for _, role := range roles {
		outliers += len(role.Users)
		judged += role.Judged
	}
	return float64(outliers) / float64(max(judged, 1)), roles, nil
}

// A projection cuts the usage into one table for each role.
type projection struct {
	*rolegraph.Graph
	carried, members *rolegraph.Closure
	counts           []map[string]float64 // by user
	totals           []float64
}

func project(ctx context.Context, c *miner.Config, used matrix.Usage) (*projection, error) {
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, fmt.Errorf("metrics: %w", err)
	}
	if err := usage.Check(ctx, used); err != nil {
		return nil, fmt.Errorf("metrics: %w", err)
	}
	p := &projection{Graph: g}
	if p.carried, err = g.Carrying(ctx); err != nil {
		return nil, err
	}
	if p.members, err = g.Membership(ctx); err != nil {
		return nil, err
	}
	for _, user := range g.UserNames {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.counts = append(p.counts, used[user])
		p.totals = append(p.totals, usage.Total(used[user]))
	}
	return p, nil
}

// chains divides the roles into lists in which each inherits the one before it and has
// the same members, so that its table only has further columns.
func (p *projection) chains() [][]int32 {
	var all [][]int32
	order := p.carried.Order()
	from := 0
	for i, role := range order {
		// A senior's members are among those of its junior, so their number is enough.
		isLast := i+1 == len(order) || p.carried.Parent(order[i+1]) != role ||
			p.members.Size(order[i+1]) != p.members.Size(role)
		if isLast {
			all = append(all, order[from:i+1])
			from = i + 1
		}
	}
	return all
}

// shares returns a row for each user. It is all zero from where ctx has ended.
func (p *projection) shares(ctx context.Context, users, permissions []int32) usage.Table {
	table := usage.Table{Width: len(permissions), Cells: make([]float64, len(users)*len(permissions))}
	for i, user := range users {
		if p.totals[user] == 0 || ctx.Err() != nil {
			continue
		}
		row := table.Row(i)
		for j, permission := range permissions {
			row[j] = p.counts[user][p.PermissionNames[permission]] / p.totals[user]
		}
	}
	return table
}

// outliers is incomplete if ctx has ended.
func (p *projection) outliers(ctx context.Context, role int32) RoleOutliers {
	found := RoleOutliers{Role: p.Roles[role].Name}
	if p.members.Size(role) < svm.MinPoints || ctx.Err() != nil {
		return found
	}
	members := p.members.Set(role)
	table := p.shares(ctx, members, p.carried.Set(role))
	var (
		points [][]float64
		users  []int32
	)
	for i, user := range members {
		if row := table.Row(i); slices.ContainsFunc(row, func(share float64) bool { return share > 0 }) {
			points = append(points, row)
			users = append(users, user)
		}
	}
	if len(users) < svm.MinPoints {
		return found
	}
	places, _ := svm.Outliers(ctx, points)
	found.Judged = len(users)
	for _, place := range places {
		found.Users = append(found.Users, p.UserNames[users[place]])
	}
	return found
}
