package cli

import (
	"context"
	"fmt"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/mac"
)

func (j *job) writeSweep(ctx context.Context, p *page) error {
	switch m := j.newMiner().(type) {
	case ddre.Miner:
		points, err := m.Sweep(ctx, j.upa, j.td)
		if err != nil {
			return err
		}
		rows := [][]string{{"alpha", "roles", "distance", "homogeneity"}}
		for _, point := range points {
			rows = append(rows, []string{
				fmt.Sprintf("%.2f", point.Alpha), phrase.Number(len(point.Config.Roles)),
				index(point.Distance), index(point.Homogeneity),
			})
		}
		p.section("Distance from the current roles against homogeneity of use; 0 is best for both")
		p.table("rrrr", rows)
	case mac.Miner:
		tradeoff, err := m.Sweep(ctx, j.upa, j.td)
		if err != nil {
			return err
		}
		rows := [][]string{{"lambda", "error", "entropy", ""}}
		for _, point := range tradeoff.Points {
			mark := ""
			if point == tradeoff.Knee {
				mark = "the knee"
			}
			rows = append(rows, []string{
				fmt.Sprintf("%.6f", point.Lambda), fmt.Sprintf("%.2f%%", 100*point.GeneralizationError),
				index(point.RoleEntropy), mark,
			})
		}
		p.section("Generalization error against role entropy given %s", phrase.Label(j.attribute))
		p.table("rrrl", rows)
	}
	return nil
}
