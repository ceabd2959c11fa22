package ddre

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// Miner evolves TopDown.Current by TopDown.Usage, and needs both. It prefers
// roles of low
//
//	Alpha·homogeneity + (1 − Alpha)·distance to the nearest current role
//
// First the current roles are brought into step with the matrix, which is the
// truth. A role loses the permissions that none of its members holds, and then
// the members who lack any other. Those who hold more than the current roles
// and exceptions give them join the roles that fit, and the rest becomes direct
// grants. The result has no denials. At Alpha 0 that is all.
//
// Then candidates are built up from pairs of permissions, by uniting the best
// for each grant until no union is better. A current role gives way if a
// candidate beats it on every grant, and its members take the fewest candidates
// that a greedy choice finds. A role that survives keeps its name and its
// juniors. New roles are flat, and are named after the nearest current role, as
// in "nurse/2".
//
// A role keeps its Rule only if that selects just its members, so that
// [miner.Config.VerifyRules] holds for TopDown.UserAttributes. Without
// attributes, it keeps its Rule unless its members change.
//
// Unlike the paper, Miner considers only candidates that all members of some
// current role could hold, and of which at least two users and two permissions
// show use: others are homogeneous for want of evidence. So a role that the log
// does not cover stays as it is. And since sampling noise favours small roles,
// it merges those whose relative use is the same for all members by a G-test,
// for which counts must be numbers of events. Below an Alpha of 1, a merge may
// not lead away from the current roles.
//
// In a hierarchy so deep that it would take far more memory to list what each role
// carries than the input does, the highest roles are fitted to the matrix but not evolved,
// and gain no members.
//
// Candidates are scored on a sample of about 64 members of each current role, so
// beyond a few passes over the grants the time does not grow with the users.
type Miner struct {
	Alpha   float64 // from 0, which keeps the current roles, to 1, which follows usage alone
	NoMerge bool    // leave apart the roles that usage cannot tell apart, as the paper does

	Seed   uint64
	Effort float64 // scales the sample and the number of candidates; 0 means 1

	// TimeLimit ends the search, and 0 means none. If it is too short for any, the current
	// roles are only brought into step, and the counts are neither read nor checked.
	TimeLimit time.Duration
}

// Mine returns the evolved roles. Without usage or current roles the error is
// [miner.ErrNeedsTopDown]. Use of a permission that the user does not hold
// grants nothing; [Audit] reports it.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	points, err := m.evolve(ctx, upa, td, []float64{m.Alpha}, func(*Point) error { return nil })
	if err != nil {
		return nil, err
	}
	return points[0].Config, nil
}

// A Point is the outcome of one value of Alpha.
type Point struct {
	Alpha       float64
	Config      *miner.Config
	Distance    float64 // from Config to the current roles, by metrics.Distance
	Homogeneity float64 // by metrics.Homogeneity; 0 is best
}

// Sweep mines at each of the alphas in place of m.Alpha, so that an
// administrator can weigh change against homogeneity. With none it takes eight
// from 0 to 1, most of them near 1, since distances are far larger numbers than
// homogeneities. The TimeLimit holds for the whole sweep.
func (m Miner) Sweep(ctx context.Context, upa *matrix.UPA, td *miner.TopDown, alphas ...float64) ([]Point, error) {
	if len(alphas) == 0 {
		alphas = []float64{0, 0.5, 0.7, 0.8, 0.9, 0.93, 0.97, 1}
	}
	return m.evolve(ctx, upa, td, alphas, func(p *Point) error { return p.measure(ctx, td) })
}

// measure fills in the two means, by the forms of the measures that can be stopped.
func (p *Point) measure(ctx context.Context, td *miner.TopDown) error {
	distances, err := metrics.RoleDistancesContext(ctx, p.Config, td.Current)
	if err != nil {
		return err
	}
	homogeneities, err := metrics.RoleHomogeneityContext(ctx, p.Config, td.Usage)
	if err != nil {
		return err
	}
	for r := range p.Config.Roles {
		p.Distance += distances[r].Distance
		p.Homogeneity += homogeneities[r]
	}
	roles := float64(max(len(p.Config.Roles), 1))
	p.Distance /= roles
	p.Homogeneity /= roles
	return nil
}

// leastTimePerGrant is what two cores take for a call with the shortest search. With less
// time, the current roles are only fitted to the matrix.
const leastTimePerGrant = 400 * time.Nanosecond

// evolve returns a Point for each of the alphas, which measure completes.
func (m Miner) evolve(
	ctx context.Context, upa *matrix.UPA, td *miner.TopDown, alphas []float64, measure func(*Point) error,
) ([]Point, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "ddre", upa, options, func(run *search.Run) ([]Point, error) {
		began := time.Now()
		if err := check(td, alphas); err != nil {
			return nil, err
		}
		run.Report("fitting the current roles", 0, 0)
		searches := run.Affords(time.Duration(upa.Len()) * leastTimePerGrant)
		roles, err := read(ctx, upa, td, searches)
		if err != nil {
			return nil, err
		}
		people, err := newStaff(ctx, roles, td.UserAttributes)
		if err != nil {
			return nil, err
		}
		// Assigning roles to everyone and writing them out takes up to as long as reading did.
		run = run.Reserve(time.Duration(len(alphas)) * time.Since(began))
		if !searches {
			run = run.Share(0)
		}
		var s *sample
		points := make([]Point, len(alphas))
		for i, alpha := range alphas {
			var c change
			if alpha > 0 && s == nil && !run.Over() {
				s = draw(run, roles, td.Usage)
			}
			if alpha > 0 && !run.Over() {
				c = m.propose(run.Share(1/float64(len(alphas)-i)), s, alpha)
			}
			config, err := roles.apply(ctx, td, people, c)
			if err != nil {
				return nil, err
			}
			points[i] = Point{Alpha: alpha, Config: config}
			if err := measure(&points[i]); err != nil {
				return nil, err
			}
		}
		return points, nil
	})
}

// poolShare is the part of the time that candidates may take. The rest is for merging.
const poolShare = 0.7

func (m Miner) propose(run *search.Run, s *sample, alpha float64) change {
	p := newPool(s, alpha)
	p.grow(run.Share(poolShare))
	c := p.change()
	if !m.NoMerge {
		c = merge(run, s, alpha, c)
	}
	return c
}

func check(td *miner.TopDown, alphas []float64) error {
	for _, alpha := range alphas {
		if !(alpha >= 0 && alpha <= 1) {
			return fmt.Errorf("Alpha is %v: it must be between 0 and 1", alpha)
		}
	}
	noUsage := td == nil || len(td.Usage) == 0
	noRoles := td == nil || td.Current == nil || len(td.Current.Roles) == 0
	switch {
	case noUsage && noRoles:
		return fmt.Errorf("%w: there is no usage (TopDown.Usage) and there are no current roles (TopDown.Current)",
			miner.ErrNeedsTopDown)
	case noUsage:
		return fmt.Errorf("%w: there is no usage (TopDown.Usage)", miner.ErrNeedsTopDown)
	case noRoles:
		return fmt.Errorf("%w: there are no current roles (TopDown.Current)", miner.ErrNeedsTopDown)
	}
	return nil
}

// read fits the current roles and checks the usage, side by side, since on a large input
// both take seconds. If no search is to follow, it merges no users and reads no counts.
func read(ctx context.Context, upa *matrix.UPA, td *miner.TopDown, searches bool) (roles *fitted, err error) {
	var badCount error
	tasks := []func(){func() { roles, err = fit(ctx, upa, td.Current, searches) }}
	if searches {
		tasks = append(tasks, func() { badCount = usage.Check(ctx, td.Usage) })
	}
	search.Each(len(tasks), func(i int) { tasks[i]() })
	return roles, cmp.Or(badCount, checkLogged(upa, td), err)
}

func checkLogged(upa *matrix.UPA, td *miner.TopDown) error {
	logged := func(user string) bool {
		_, ok := td.Usage[user]
		return ok
	}
	if upa.Len() > 0 && !slices.ContainsFunc(upa.Users(), logged) {
		return fmt.Errorf("%w: the usage (TopDown.Usage) names no user of the matrix", miner.ErrNeedsTopDown)
	}
	return nil
}
