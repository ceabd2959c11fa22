package cost

import "math"

// ScaleExactly is the counterpart of [Scale] for a method that must find the very
// optimum, or honour every tie. It multiplies resolved weights by a power of two,
// which keeps their ratios to the last bit, so that the largest finite one is
// below 1 and no sum overflows. Free and infinite weights stay so. A search that
// makes no rules passes 0 for Condition.
func ScaleExactly(w Weights) Weights {
	all := []*float64{&w.Role, &w.User, &w.Permission, &w.Hierarchy, &w.Direct, &w.Condition}
	largest := 0.0
	for _, weight := range all {
		if !math.IsInf(*weight, 1) {
			largest = max(largest, *weight)
		}
	}
	_, exponent := math.Frexp(largest)
	for _, weight := range all {
		*weight = math.Ldexp(*weight, -exponent)
	}
	return w
}
