package load

import (
	"math"
	"strconv"
	"strings"

	"example.com/rolemine/load/internal/numbers"
	"example.com/rolemine/load/internal/table"
)

func isNumber(cell string) bool {
	_, point := numbers.Parse(cell, '.')
	_, comma := numbers.Parse(cell, ',')
	return point || comma
}

// findDecimal settles the decimal mark if the sample shows it.
func (in *input) findDecimal(columns ...int) {
	if in.Decimal != 0 {
		return
	}
	var points, commas bool
	for _, row := range in.sample {
		for _, c := range columns {
			if cell := row.Cell(c); strings.ContainsAny(cell, ".,") {
				_, point := numbers.Parse(cell, '.')
				_, comma := numbers.Parse(cell, ',')
				points = points || point && !comma
				commas = commas || comma && !point
			}
		}
	}
	// A workbook gives its numbers with a point, whatever the language of its author.
	if points != commas || in.isWorkbook() && !commas {
		in.Decimal = '.'
		if commas {
			in.Decimal = ','
		}
		in.guess("Decimal", "the decimal mark is %q", in.Decimal)
	}
}

// times reads a count.
func (in *input) times(row *table.Row, column int) (float64, error) {
	cell := row.Cell(column)
	if n, err := strconv.ParseUint(cell, 10, 53); err == nil {
		return float64(n), nil
	}
	if strings.EqualFold(cell, "never") {
		return 0, nil
	}
	var (
		n  float64
		ok bool
	)
	if in.Decimal != 0 {
		n, ok = numbers.Parse(cell, in.Decimal)
	} else {
		n, ok = numbers.Parse(cell, '.')
		other, comma := numbers.Parse(cell, ',')
		// Where commas separate cells, a point is a decimal mark.
		if ok && comma && n != other && (in.separator != ',' || strings.Contains(cell, ",")) {
			return 0, in.fail(row.Line, column, "Decimal",
				"%s may be %v or %v: set Options.Decimal", quote(cell), min(n, other), max(n, other))
		}
		if !ok {
			n, ok = other, comma
		}
	}
	switch {
	case cell == table.NoResult:
		return 0, in.noResult(row.Line, column)
	case !ok:
		return 0, in.fail(row.Line, column, "Decimal",
			"the count %s is not a number: correct it, or set Options.Decimal or Options.CountColumn", quote(cell))
	case n < 0:
		return 0, in.fail(row.Line, column, "", "the count %s is negative", quote(cell))
	}
	return math.Abs(n), nil // not -0
}
