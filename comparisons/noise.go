package main

import (
	"context"
	"fmt"

	"gonum.org/v1/plot/plotter"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/mac"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// samples is the number of matrices at each level of noise. The paper has 30, which
// would take ten times as long.
const samples = 3

var noiseLevels = []float64{0, 0.1, 0.2, 0.4, 0.6, 0.75}

const (
	noiseLabel = "Cells replaced by a coin flip, %"
	wrongLabel = "Cells unlike the noiseless matrix, %"
)

// A noiseStudy measures methods on generated data as the noise grows.
type noiseStudy struct {
	name, title string
	methods     []method
	levels      []float64
	generate    func(seed uint64, noise float64) (*minertest.Data, error)

	// measure returns two shares, for the panel of the given label and for that of wrongLabel.
	label   string
	measure func(context.Context, miner.Miner, *minertest.Data) (labelled, wrong float64, err error)
}

// flatNoise and twoLevelNoise repeat Figure 7 of Frank, Buhmann and Basin.
func flatNoise(ctx context.Context, p page) error {
	generate := func(seed uint64, noise float64) (*minertest.Data, error) {
		return minertest.Planted{Seed: seed, Noise: noise}.Generate()
	}
	return inferenceStudy("noise-flat", "Flat roles", generate).run(ctx, p)
}

func twoLevelNoise(ctx context.Context, p page) error {
	generate := func(seed uint64, noise float64) (*minertest.Data, error) {
		return minertest.Disjoint{Seed: seed, Alpha: 2, Noise: noise}.Generate()
	}
	return inferenceStudy("noise-two-levels", "Two levels of roles", generate).run(ctx, p)
}

func inferenceStudy(name, title string, generate func(uint64, float64) (*minertest.Data, error)) noiseStudy {
	return noiseStudy{
		name: name, title: title, methods: inferenceMethods, levels: noiseLevels, generate: generate,
		label: "Generalization error, %",
		measure: func(ctx context.Context, m miner.Miner, d *minertest.Data) (float64, float64, error) {
			r := &recorder{Miner: m}
			generalization, err := metrics.GeneralizationError(ctx, r, d.UPA, d.TopDown, 0)
			if err != nil {
				return 0, 0, err
			}
			wrong, err := wrongCells(r.configs[0], d, r.users[0])
			return generalization, wrong, err
		},
	}
}

// hybrid shows what an attribute adds, as their section 6 does on private data.
func hybrid(ctx context.Context, p page) error {
	return noiseStudy{
		name: "hybrid", title: "Roles that follow departments",
		methods: []method{
			{"mac", mac.Miner{}},
			{"mac by department", mac.Miner{Attribute: "department"}},
			{"business", business.Miner{}},
		},
		levels: []float64{0.2, 0.4, 0.5, 0.6, 0.7}, generate: noisetest.Departments,
		label: "True roles recovered, %",
		measure: func(ctx context.Context, m miner.Miner, d *minertest.Data) (float64, float64, error) {
			c, err := verified(ctx, m, d.UPA, d.TopDown)
			if err != nil {
				return 0, 0, err
			}
			recovered, err := metrics.Recovery(ctx, c, d.Truth)
			if err != nil {
				return 0, 0, err
			}
			wrong, err := wrongCells(c, d, d.UPA.Users())
			return recovered.Recall, wrong, err
		},
	}.run(ctx, p)
}

// wrongCells returns the share of the given users' cells in which the roles of c differ from the true ones.
func wrongCells(c *miner.Config, d *minertest.Data, users []string) (float64, error) {
	given, err := (&miner.Config{Roles: c.Roles}).Grants()
	if err != nil {
		return 0, err
	}
	clean, err := d.Clean()
	if err != nil {
		return 0, err
	}
	permissions, wrong := d.UPA.Permissions(), 0
	for _, user := range users {
		for _, permission := range permissions {
			if given.Has(user, permission) != clean.Has(user, permission) {
				wrong++
			}
		}
	}
	return float64(wrong) / float64(len(users)*len(permissions)), nil
}

// run draws the medians of both measures, and lists those of the second.
func (s noiseStudy) run(ctx context.Context, p page) error {
	left := panel{title: s.title, x: noiseLabel, y: s.label}
	right := panel{title: s.title, x: noiseLabel, y: wrongLabel}
	t := table{{"Wrong cells, %, at a noise of"}}
	for _, noise := range s.levels {
		t[0] = append(t[0], percent(noise, 0)+"%")
	}
	for _, m := range s.methods {
		first, second, row := curve{name: m.name}, curve{name: m.name}, []string{m.name}
		for _, noise := range s.levels {
			labelled, wrong, err := s.medians(ctx, m, noise)
			if err != nil {
				return fmt.Errorf("%s at a noise of %v: %w", m.name, noise, err)
			}
			first.points = append(first.points, plotter.XY{X: 100 * noise, Y: 100 * labelled})
			second.points = append(second.points, plotter.XY{X: 100 * noise, Y: 100 * wrong})
			row = append(row, percent(wrong, 1))
		}
		left.curves = append(left.curves, first)
		right.curves = append(right.curves, second)
		t = append(t, row)
	}
	if err := drawPanels(p.beside(s.name+".png"), left, right); err != nil {
		return err
	}
	return p.put(s.name, t)
}

func (s noiseStudy) medians(ctx context.Context, m miner.Miner, noise float64) (float64, float64, error) {
	labelled, wrong := make([]float64, samples), make([]float64, samples)
	for i := range samples {
		d, err := s.generate(uint64(i), noise)
		if err != nil {
			return 0, 0, err
		}
		if labelled[i], wrong[i], err = s.measure(ctx, m, d); err != nil {
			return 0, 0, err
		}
	}
	return median(labelled), median(wrong), nil
}
