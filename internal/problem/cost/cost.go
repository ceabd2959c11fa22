// Package cost resolves the weights of structural complexity, for the measures
// and the miners alike.
package cost

import (
	"fmt"
	"math"
)

// Weights has the fields of metrics.Weights, and converts from it.
type Weights struct{ Role, User, Permission, Hierarchy, Direct, Condition float64 }

// Free is metrics.Free.
const Free = -1

// Resolve returns the price that each weight stands for: 1 for zero, 0 for
// Free, and otherwise the weight itself, which may be infinite.
func Resolve(w Weights) (Weights, error) {
	for _, f := range []struct {
		name   string
		weight *float64
	}{
		{"Role", &w.Role}, {"User", &w.User}, {"Permission", &w.Permission},
		{"Hierarchy", &w.Hierarchy}, {"Direct", &w.Direct}, {"Condition", &w.Condition},
	} {
		price, err := Price("Weights."+f.name, *f.weight, 1)
		if err != nil {
			return Weights{}, err
		}
		*f.weight = price
	}
	return w, nil
}

// Price resolves one named option, of which zero means byDefault.
func Price(name string, weight, byDefault float64) (float64, error) {
	switch {
	case weight == 0:
		return byDefault, nil
	case weight == Free:
		return 0, nil
	case weight < 0 || math.IsNaN(weight):
		return 0, fmt.Errorf("%s is %v: it must be positive, zero for the default, or metrics.Free", name, weight)
	}
	return weight, nil
}

// Of returns the cost of n elements. None cost nothing, even at an infinite price.
func Of(price float64, n int) float64 {
	if n == 0 {
		return 0
	}
	return price * float64(n)
}

// RulesOutHierarchy reports whether resolved weights make an inheritance so dear that it
// never pays among so many permissions, and is as good as forbidden.
func (w Weights) RulesOutHierarchy(permissions int) bool {
	const leastRatio = 1000 // under it, a weight is taken to be meant as a price
	others := max(w.Role, w.User, w.Permission)
	return math.IsInf(w.Hierarchy, 1) || w.Hierarchy > others*float64(max(leastRatio, permissions))
}
