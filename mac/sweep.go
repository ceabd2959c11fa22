package mac

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Tradeoff shows what an Attribute gains and costs as Lambda grows.
type Tradeoff struct {
	Points []Point // by ascending Lambda; the first, at 0, ignores the Attribute
	Knee   Point   // the one that a Miner with Lambda 0 uses
}

// A Point measures the roles that one Lambda gives on four fifths of the users.
type Point struct {
	Lambda float64

	// GeneralizationError is that of the other fifth, as in
	// [example.com/rolemine/metrics.GeneralizationError].
	GeneralizationError float64

	// RoleEntropy is in bits, as in [example.com/rolemine/metrics.RoleEntropy].
	RoleEntropy float64
}

// Sweep tries values of Lambda from 0 to where the Attribute outweighs the
// grants, each twice the one before. It ignores m.Lambda, and needs an Attribute
// and two users. If the TimeLimit runs out, the later Points are missing.
//
// The knee is where the curve of error against entropy turns upward: the point
// with the greatest share of the entropy removed, less the rise in error. A rise
// by a tenth, or by one cell for every hundred grants if that is more, weighs as
// much as all the entropy. A point does not count if the grants are less probable
// there than without the Attribute. If the Attribute does not help, the knee is the
// first point.
//
// Noise can hide most roles from all but a strong Attribute, and a fit that misses
// them has little entropy. So the point where the grants are most probable is taken
// for the knee if it has over twice the roles.
func (m Miner) Sweep(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Tradeoff, error) {
	return search.Do(ctx, "mac.Miner", upa, m.options(), func(run *search.Run) (*Tradeoff, error) {
		if m.Attribute == "" {
			return nil, errors.New("Sweep needs an Attribute")
		}
		j, err := m.newJob(run, upa, td)
		if err != nil {
			return nil, err
		}
		if n := len(j.matrix.UserNames); n < 2 {
			return nil, fmt.Errorf("Sweep needs at least 2 users, and the UPA has %d", n)
		}
		return j.sweep(run), nil
	})
}

const (
	// A sweep tries 0, and then doubles Lambda from where a role costs a typical
	// group 2⁻³, which hardly tips a tie, to 2⁷, which outweighs dozens of grants.
	sweepPoints   = 12
	firstExponent = -3

	// From 2² on, a group holds on to a role that its grants only hint at. Before
	// that, an entropy of 0 may just mean that no such role has been found yet.
	decisiveExponent = 2

	// sweepScale is the share of the usual sample, effort and time for the fit
	// that all points start from. It only has to rank them.
	sweepScale = 0.5

	// As Sweep documents, the error may rise by a tenth, or by a cell for every hundred grants.
	toleratedRise     = 0.1
	toleratedPerGrant = 0.01
)

func (j *job) sweep(run *search.Run) *Tradeoff {
	seen, unseen := holdout.Split(j.matrix, run.Rand(search.MACSplit))
	ones := int(sweepScale * float64(sampleOnes(run)))
	training := holdout.Of(j.matrix, seen, ones)
	test := holdout.Of(j.matrix, unseen, ones/(holdout.Folds-1))
	nearest := holdout.Nearest(training, test, run.Over)
	plain := bestFit(run.Scaled(sweepScale).Share(sweepScale), training, j.groups, j.goal)
	plain.run = run

	// At this Lambda the price of a role to a typical group is 1.
	groupSize, grouping := plain.grouping()
	unit := training.Users / max(1, training.Permissions*groupSize)
	var t Tradeoff
	var trials []trial
	random := run.Rand(search.Named("mac sweep"))
	f := plain
	for i := range sweepPoints {
		run.Report("choosing Lambda", i, sweepPoints)
		exponent, lambda := firstExponent+i-1, 0.0
		if i > 0 {
			lambda = math.Ldexp(unit, exponent)
			f = f.joint(lambda, j.goal.near(plain), random)
		}
		energy := f.energy()
		if i > 0 && run.Over() {
			break
		}
		point := Point{lambda, f.transferError(test, nearest), f.roleEntropy(grouping)}
		t.Points = append(t.Points, point)
		trials = append(trials, trial{point, energy, f.usedRoles()})
		if point.RoleEntropy == 0 && exponent >= decisiveExponent {
			break
		}
	}
	t.Knee = choose(trials, toleratedPerGrant*test.Grants/max(1, test.Cells()))
	return &t
}

// A trial is a Point with what else decides whether it is the knee.
type trial struct {
	Point
	energy float64
	roles  int // that are in use
}

// grouping lists in each group the row of each of its users, and returns the
// size of a user's group on average.
func (f *fit) grouping() (meanSize float64, g *directory.Grouping) {
	g = &directory.Grouping{}
	for row, weight := range f.part.Weights {
		if group := int(f.group(row)); group >= 0 {
			for len(g.Members) <= group {
				g.Members = append(g.Members, nil)
			}
			for range int(weight) {
				g.Members[group] = append(g.Members[group], int32(row))
			}
		}
	}
	users, squares := 0.0, 0.0
	for _, members := range g.Members {
		n := float64(len(members))
		users += n
		squares += n * n
	}
	return squares / max(1, users), g
}

func (f *fit) roleEntropy(g *directory.Grouping) float64 {
	var family sets.Index
	return g.Entropy(func(row int32) int32 {
		id, _ := family.Adopt(f.roleSets[row][0].roles)
		return id
	})
}

// transferError returns the share of the cells of test that are wrong if each
// row gets the roles of its nearest row in f.
func (f *fit) transferError(test *holdout.Part, nearest []int32) float64 {
	given := sets.NewMarks(len(f.widths))
	wrong := 0.0
	for t, row := range nearest {
		given.Clear()
		differences := 0.0
		for _, role := range f.roleSets[row][0].roles {
			for _, l := range f.roles[role] {
				if given.Add(l.to) {
					differences += f.widths[l.to]
				}
			}
		}
		for _, column := range test.Rows[t] {
			if given.Has(column) {
				differences -= f.widths[column]
			} else {
				differences += f.widths[column]
			}
		}
		wrong += test.Weights[t] * differences
	}
	return wrong / max(1, test.Cells())
}

// choose returns the knee that Sweep describes. slack is the error of one cell for every hundred grants.
func choose(trials []trial, slack float64) Point {
	first := trials[0]
	tolerable := max(toleratedRise*first.GeneralizationError, slack, math.SmallestNonzeroFloat64)
	knee, most := first, 1e-9 // a gain must be more than a rounding error
	for _, t := range trials {
		if t.RoleEntropy >= first.RoleEntropy || t.energy > first.energy {
			continue
		}
		rise := max(0, t.GeneralizationError-first.GeneralizationError)
		if gain := 1 - t.RoleEntropy/first.RoleEntropy - rise/tolerable; gain > most {
			knee, most = t, gain
		}
	}
	likeliest := slices.MinFunc(trials, func(a, b trial) int { return cmp.Compare(a.energy, b.energy) })
	if likeliest.roles > 2*knee.roles {
		return likeliest.Point
	}
	return knee.Point
}
