package main

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/rolemine/internal/phrase"
)

const memoryUnit = "peak-MB"

// markdownTable aligns the first so many columns left, and the figures right.
func markdownTable(labels int, header []string, rows [][]string) string {
	rule := make([]string, len(header))
	for i := range rule {
		if rule[i] = "---"; i >= labels {
			rule[i] = "--:"
		}
	}
	var table strings.Builder
	for _, cells := range slices.Concat([][]string{header, rule}, rows) {
		for _, cell := range cells {
			table.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		table.WriteString("|\n")
	}
	return table.String()
}

// table gives a row for each sub-benchmark: its name, time and memory, then
// its other metrics.
func (m *measurement) table() string {
	var units []string
	for _, unit := range slices.Concat([]string{timeUnit, memoryUnit}, m.units) {
		if slices.Contains(m.units, unit) && !slices.Contains(units, unit) {
			units = append(units, unit)
		}
	}
	levels := 0
	for _, r := range m.rows {
		levels = max(levels, len(r.path))
	}
	header := make([]string, levels)
	if levels > 0 {
		header[0] = "Case"
	}
	for _, unit := range units {
		header = append(header, heading(unit))
	}
	var rows [][]string
	for _, r := range m.rows {
		cells := make([]string, len(header))
		copy(cells, r.path)
		for i, unit := range units {
			if value, ok := r.metrics[unit]; ok {
				cells[levels+i] = figure(value, unit)
			}
		}
		rows = append(rows, cells)
	}
	return markdownTable(levels, header, rows)
}

func heading(unit string) string {
	switch unit {
	case timeUnit:
		return "Time"
	case memoryUnit:
		return "Peak memory"
	}
	return unit
}

func figure(value float64, unit string) string {
	switch unit {
	case timeUnit:
		return duration(value)
	case memoryUnit:
		return number(math.Round(value)) + " MB"
	}
	return number(value)
}

// number keeps the digits that the benchmark printed, up to 1,000.
func number(x float64) string {
	if x >= 1000 && x < math.MaxInt32 {
		return phrase.Number(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// rough rounds to the digits that a single run can vouch for.
func rough(x float64) string {
	switch {
	case x >= 10:
		return number(math.Round(x))
	case x >= 1:
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'g', 2, 64)
}

func duration(nanoseconds float64) string {
	switch {
	case nanoseconds >= 1e9:
		return rough(nanoseconds/1e9) + " s"
	case nanoseconds >= 1e6:
		return rough(nanoseconds/1e6) + " ms"
	}
	return rough(nanoseconds/1e3) + " µs"
}
