package phrase

import (
	"fmt"
	"math"
)

// Cost returns a complexity, which is not negative, to one decimal unless it is whole. An
// infinite one is "forbidden".
func Cost(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "forbidden"
	case x > 1e15: // its last digits mean nothing
		return fmt.Sprintf("%.3g", x)
	case x == math.Round(x):
		return Number(int(x))
	}
	tenths := int(math.Round(10 * x))
	return fmt.Sprintf("%s.%d", Number(tenths/10), tenths%10)
}

// Score returns the score of an outlier.
func Score(score float64) string { return fmt.Sprintf("%.2f", score) }
