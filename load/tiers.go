package load

import (
	"slices"

	"example.com/rolemine/load/internal/table"
)

// joinTiers reads a wide sheet whose header has two rows, such as applications
// above entitlements, where the lower row alone would not do: it has one name
// twice or only words such as "view", or the upper one was taken for the header.
func (rd *reading) joinTiers() {
	if !rd.hasHeader() || rd.Layout == Long || rd.Layout == Lists {
		return
	}
	var upper, lower table.Row
	below := rd.sample
	switch {
	case len(rd.sample) > 1 && rd.isLowerTier(&rd.sample[0], rd.sample[1:]):
		upper, lower = rd.header, rd.sample[0]
		below = below[1:]
	case len(rd.titles) > 0 && (rd.hasRepeatedName() || rd.hasActionsUnder(&rd.titles[len(rd.titles)-1])):
		upper, lower = rd.titles[len(rd.titles)-1], rd.header
	default:
		return
	}
	joined, ok := rd.joinedHeader(&upper, &lower, below)
	if !ok {
		return
	}
	rd.header = table.Row{Line: lower.Line, Cells: joined}
	rd.upperLine = upper.Line
	rd.sample = below
	rd.listColumns()
	rd.guess("HeaderLine", "lines %d and %d together are the header", upper.Line, lower.Line)
}

// isLowerTier reports whether the first row below the header is names above marks.
func (rd *reading) isLowerTier(row *table.Row, below []table.Row) bool {
	corner := row.Cells[0]
	return (corner == "" || rd.subject.words.has(corner)) && row.Filled() > 1 &&
		!slices.ContainsFunc(row.Cells, rd.isGridCell) && rd.headsGrid(row, below)
}

// hasActionsUnder reports whether the header is like "view" and "edit", just below several headings.
func (rd *reading) hasActionsUnder(upper *table.Row) bool {
	grid := rd.freeWhere(func(c int) bool { return rd.mostly(c, rd.isGridCell) })
	return upper.Line == rd.header.Line-1 && upper.Filled() > 1 && len(grid) > 1 && upper.FirstFilled() == grid[0] &&
		all(grid, func(c int) bool { return isLevel(rd.header.Cell(c)) })
}

func (rd *reading) hasRepeatedName() bool {
	seen := map[string]bool{}
	return slices.ContainsFunc(rd.free(), func(c int) bool {
		name := fold(rd.header.Cells[c])
		repeated := seen[name] && name != ""
		seen[name] = true
		return repeated
	})
}

// joinedHeader puts the upper row's name before that of each column of marks. It
// reports whether that gives such columns, and each a name of its own.
func (rd *reading) joinedHeader(upper, lower *table.Row, below []table.Row) (cells []string, ok bool) {
	seen, heading := map[string]bool{}, ""
	for c := range max(len(upper.Cells), len(lower.Cells)) {
		above, name := upper.Cell(c), lower.Cell(c)
		// Where cells are merged, a heading reaches as far as its own does.
		covers := func(s table.Span) bool { return s.First <= c && c <= s.Last }
		if above != "" || upper.Spans != nil && !slices.ContainsFunc(upper.Spans, covers) {
			heading = above
		}
		hasText := slices.ContainsFunc(below, func(row table.Row) bool {
			return row.Cell(c) != "" && !rd.isGridCell(row.Cell(c))
		})
		hasMarks := slices.ContainsFunc(below, func(row table.Row) bool { return rd.isGridCell(row.Cell(c)) })
		switch {
		case name == "":
			name = above
		case hasText && !hasMarks, totalWords.has(name):
			heading = ""
		case heading != "" && heading != name:
			name = string(appendPiece(nil, heading)) + name
			ok = true
		}
		if seen[name] && name != "" && !totalWords.has(name) {
			return nil, false
		}
		seen[name] = true
		cells = append(cells, name)
	}
	return cells, ok
}
