package main

import (
	"fmt"
	"slices"
	"strings"
)

// The benchmark that compares our miners with the baselines gets two tables
// and a plot in place of one long table. Its rows are named set/baseline, and
// after each come rows named set/baseline/miner/effort=N, by rising effort.
const (
	comparisonID = "internal/bench/baseline.BenchmarkComparison"
	plotFile     = "baseline.svg"
)

// A contest is one baseline against one of our miners on one data set.
type contest struct {
	set, baseline, miner string
	unit                 string // of quality, of which less is better
	theirs               attempt
	ours                 []attempt // the last is at the default effort
}

type attempt struct {
	effort        string
	time, quality float64
}

func contestsOf(m *measurement) ([]contest, error) {
	var contests []contest
	for _, r := range m.rows {
		i := slices.IndexFunc(m.units, func(unit string) bool {
			_, reported := r.metrics[unit]
			return reported && unit != timeUnit && unit != memoryUnit
		})
		if i < 0 {
			return nil, fmt.Errorf("%s reports no quality", strings.Join(r.path, "/"))
		}
		a := attempt{time: r.metrics[timeUnit], quality: r.metrics[m.units[i]]}
		switch {
		case len(r.path) == 2:
			contests = append(contests, contest{set: r.path[0], baseline: r.path[1], unit: m.units[i], theirs: a})
		case len(r.path) == 4 && len(contests) > 0:
			c := &contests[len(contests)-1]
			c.miner, a.effort = r.path[2], strings.TrimPrefix(r.path[3], "effort=")
			c.ours = append(c.ours, a)
		default:
			return nil, fmt.Errorf("%s has no place in the comparison", strings.Join(r.path, "/"))
		}
	}
	if i := slices.IndexFunc(contests, func(c contest) bool { return len(c.ours) == 0 }); i >= 0 {
		return nil, fmt.Errorf("%s has no opponent on %s", contests[i].baseline, contests[i].set)
	}
	return contests, nil
}

func (c contest) byDefault() attempt { return c.ours[len(c.ours)-1] }

// comparison returns the table of quality, the table of speed and the plot.
func comparison(contests []contest) string {
	var quality, speed [][]string
	for _, c := range byBaseline(contests) {
		ours := c.byDefault()
		quality = append(quality, []string{
			c.baseline, c.miner, c.unit, c.set, number(c.theirs.quality), number(ours.quality), ratio(ours.quality, c.theirs.quality),
		})
		toMatch := []string{"not reached", "", ""}
		if i := slices.IndexFunc(c.ours, func(a attempt) bool { return a.quality <= c.theirs.quality }); i >= 0 {
			toMatch = []string{duration(c.ours[i].time), c.ours[i].effort, ratio(c.ours[i].time, c.theirs.time)}
		}
		speed = append(speed, append([]string{c.baseline, c.set, duration(c.theirs.time), duration(ours.time)}, toMatch...))
	}
	return "Quality at the default effort. Less is better.\n\n" +
		markdownTable(4, []string{"Baseline", "Our miner", "Measure", "Set", "Theirs", "Ours", "Ours ÷ theirs"}, quality) +
		"\nSpeed. The time to match is that of the lowest effort at which our result is at least as good.\n\n" +
		markdownTable(2, []string{"Baseline", "Set", "Their time", "Our time, default", "Our time to match", "At effort", "To match ÷ theirs"}, speed) +
		"\n![Quality against time on the three largest sets](" + plotFile + ")\n"
}

// byBaseline groups the contests by baseline, in order of first appearance.
func byBaseline(contests []contest) []contest {
	first := func(c contest) int {
		return slices.IndexFunc(contests, func(other contest) bool { return other.baseline == c.baseline })
	}
	return slices.SortedStableFunc(slices.Values(contests), func(a, b contest) int { return first(a) - first(b) })
}

func ratio(ours, theirs float64) string {
	switch {
	case ours == theirs:
		return "1.00"
	case theirs == 0:
		return "∞"
	}
	return fmt.Sprintf("%.2f", ours/theirs)
}
