package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/plot/plotter"

	"example.com/rolemine/business"
	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/bench/baseline"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// A family is methods that make one curve.
type family struct {
	name    string
	methods []method
}

func evolutionFamilies() []family {
	evolved, perturbed := family{name: "ddre"}, family{name: "RM-MP"}
	for _, alpha := range []float64{0, 0.7, 0.8, 0.9, 0.93, 0.97, 1} { // those of the paper's Table 3
		evolved.methods = append(evolved.methods, method{fmt.Sprint("ddre, α = ", alpha), ddre.Miner{Alpha: alpha}})
	}
	for _, w := range []float64{0, 0.5, 1} {
		m := method{fmt.Sprint("RM-MP, w = ", w), baseline.MinimalPerturbation{W: w}}
		perturbed.methods = append(perturbed.methods, m)
	}
	single := func(name string, m miner.Miner) family { return family{name, []method{{name, m}}} }
	return []family{
		evolved, perturbed, single("RM-LDA", baseline.LDA{}), single("business", afresh{business.Miner{}}),
		single("ddre, α = 1, NoMerge", ddre.Miner{Alpha: 1, NoMerge: true}),
	}
}

// afresh hides the current roles from a miner that would keep them.
type afresh struct{ miner.Miner }

func (a afresh) Mine(ctx context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return a.Miner.Mine(ctx, upa, nil)
}

// evolution repeats Figure 4 of Zhang, Chen, Gunter, Liebovitz and Malin, with two controls.
func evolution(ctx context.Context, p page) error {
	var synthetic []*minertest.Data
	for seed := range uint64(samples) {
		d, err := minertest.Habits{Seed: seed}.Generate()
		if err != nil {
			return err
		}
		synthetic = append(synthetic, d)
	}
	if err := tradeoff(ctx, p, "ddre-synthetic", synthetic); err != nil {
		return err
	}
	d, err := hospital()
	if err != nil {
		return err
	}
	return tradeoff(ctx, p, "ddre-hospital", []*minertest.Data{d})
}

// hospital has a quarter of the users and jobs of the paper's, and as there, 1.5 tasks in a
// job. Habits gives a job half of all tasks, so each keeps only one or two of its own.
func hospital() (*minertest.Data, error) {
	d, err := minertest.Habits{Users: 2024, Roles: 35, IdealRoles: 20, Permissions: 80, Volume: 170}.Generate()
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(1, 1))
	var grants matrix.Builder
	usage := matrix.Usage{}
	for j := range d.TopDown.Current.Roles {
		job := &d.TopDown.Current.Roles[j]
		tasks := slices.DeleteFunc(slices.Clone(d.Truth.Roles), func(task miner.Role) bool {
			return !slices.Contains(job.Permissions, task.Permissions[0])
		})
		job.Permissions = nil
		for _, task := range random.Perm(len(tasks))[:min(1+j%2, len(tasks))] {
			job.Permissions = append(job.Permissions, tasks[task].Permissions...)
		}
		slices.Sort(job.Permissions)
		for _, user := range job.Users {
			grants.Add(user, job.Permissions...)
			usage[user] = map[string]float64{}
			for _, permission := range job.Permissions {
				usage[user][permission] = d.TopDown.Usage[user][permission]
			}
		}
	}
	return &minertest.Data{UPA: grants.Build(), TopDown: &miner.TopDown{Current: d.TopDown.Current, Usage: usage}}, nil
}

// An outcome is the mean over some inputs of what one method gives.
type outcome struct {
	roles, exceptions, distance, homogeneity float64

	// The outlier rate, and the same for roles cut to one size and for random usage.
	rate, equalSizes, randomUsage float64
}

func tradeoff(ctx context.Context, p page, name string, inputs []*minertest.Data) error {
	const x, y = "Distance to the current roles", "Outliers, %"
	panels := []panel{
		{title: "As the paper measures it", x: x, y: y},
		{title: "Roles cut to the size of today's", x: x, y: y},
	}
	t := table{{
		"Method", "Roles", "Exceptions", "Distance", "Homogeneity", "Outliers %", "Equal sizes %", "Random usage %",
	}}
	for _, f := range evolutionFamilies() {
		plain, controlled := curve{name: f.name}, curve{name: f.name}
		for _, m := range f.methods {
			var o outcome
			for _, d := range inputs {
				if err := o.add(ctx, m, d, 1/float64(len(inputs))); err != nil {
					return fmt.Errorf("%s: %w", m.name, err)
				}
			}
			plain.points = append(plain.points, plotter.XY{X: o.distance, Y: 100 * o.rate})
			controlled.points = append(controlled.points, plotter.XY{X: o.distance, Y: 100 * o.equalSizes})
			t = append(t, []string{
				m.name, fmt.Sprintf("%.0f", o.roles), fmt.Sprintf("%.0f", o.exceptions), fmt.Sprintf("%.2f", o.distance),
				fmt.Sprintf("%.3f", o.homogeneity), percent(o.rate, 1), percent(o.equalSizes, 1), percent(o.randomUsage, 1),
			})
		}
		panels[0].curves = append(panels[0].curves, plain)
		panels[1].curves = append(panels[1].curves, controlled)
	}
	if err := drawPanels(p.beside(name+".png"), panels...); err != nil {
		return err
	}
	return p.put(name, t)
}

// add measures a method on one input, which counts with the given weight.
func (o *outcome) add(ctx context.Context, m miner.Miner, d *minertest.Data, weight float64) error {
	c, err := verified(ctx, m, d.UPA, d.TopDown)
	if err != nil {
		return err
	}
	current, usage := d.TopDown.Current, d.TopDown.Usage
	o.roles += weight * float64(len(c.Roles))
	o.exceptions += weight * float64(len(c.Exceptions))
	o.distance += weight * metrics.Distance(c, current)
	o.homogeneity += weight * metrics.Homogeneity(c, usage)

	// The paper's control: the method mines a log without any pattern, and is judged on it.
	random := &miner.TopDown{Current: current, Usage: randomUsage(d.UPA)}
	misled, err := verified(ctx, m, d.UPA, random)
	if err != nil {
		return err
	}
	pieces, err := cut(c, len(d.UPA.Users())/len(current.Roles))
	if err != nil {
		return err
	}
	for _, measure := range []struct {
		sum   *float64
		c     *miner.Config
		usage matrix.Usage
	}{{&o.rate, c, usage}, {&o.equalSizes, pieces, usage}, {&o.randomUsage, misled, random.Usage}} {
		rate, _, err := metrics.OutlierRate(ctx, measure.c, measure.usage)
		if err != nil {
			return err
		}
		*measure.sum += weight * rate
	}
	return nil
}

// randomUsage gives each grant from 1 to 100 uses, all equally likely.
func randomUsage(upa *matrix.UPA) matrix.Usage {
	random := rand.New(rand.NewPCG(2, 2))
	usage := matrix.Usage{}
	for g := range upa.All() {
		if usage[g.User] == nil {
			usage[g.User] = map[string]float64{}
		}
		usage[g.User][g.Permission] = float64(1 + random.IntN(100))
	}
	return usage
}

// cut deals the members of each role, those of its seniors included, at random into flat
// roles of about the given size.
func cut(c *miner.Config, size int) (*miner.Config, error) {
	g, err := resolve.Config(c)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(3, 3))
	walker := g.Walker()
	var result miner.Config
	for r, members := range g.Authorized() {
		pieces := make([]miner.Role, max(1, (len(members)+size/2)/size))
		for i, member := range random.Perm(len(members)) {
			pieces[i%len(pieces)].Users = append(pieces[i%len(pieces)].Users, g.UserNames[members[member]])
		}
		for i := range pieces {
			pieces[i].Name = fmt.Sprint(r, "/", i)
			pieces[i].Permissions = sets.Names(walker.Carried(int32(r)), g.PermissionNames)
			slices.Sort(pieces[i].Users)
		}
		result.Roles = append(result.Roles, pieces...)
	}
	return &result, nil
}
