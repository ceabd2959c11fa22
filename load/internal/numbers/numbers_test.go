package numbers_test

import (
	"testing"

	"example.com/rolemine/load/internal/numbers"
)

func TestParse(t *testing.T) {
	const none = -1
	for cell, want := range map[string][2]float64{ // with a point, and with a comma
		"12": {12, 12}, "1,234": {1234, 1.234}, "1.234,5": {none, 1234.5}, "1'234.5": {1234.5, none},
		"12,34,567": {1234567, none}, "0,123": {none, 0.123}, "1e3": {1000, 1000}, "-": {none, none},
	} {
		for i, decimal := range ".," {
			if n, ok := numbers.Parse(cell, decimal); ok != (want[i] != none) || ok && n != want[i] {
				t.Errorf("%q with %q is %v, %v", cell, decimal, n, ok)
			}
		}
	}
}
