package matrix

import (
	"slices"
	"strings"
)

// Levels declares the same levels, weakest first, on every resource. A permission is
// on a level if its name is a resource, the separator and that level. It implies the
// nearest lower level of its resource that is among the permissions. Other names
// imply nothing.
//
// A name that ends in several of the levels is on the longest, and a level that is
// listed twice keeps its first place.
func Levels(permissions []string, separator string, levels ...string) Implications {
	ranks := map[string][]int{} // resource, with the separator → its levels
	for _, permission := range permissions {
		rank := -1
		for i, level := range levels {
			if strings.HasSuffix(permission, separator+level) && (rank < 0 || len(level) > len(levels[rank])) {
				rank = i
			}
		}
		if rank >= 0 {
			resource := strings.TrimSuffix(permission, levels[rank])
			ranks[resource] = append(ranks[resource], rank)
		}
	}
	implies := Implications{}
	for resource, present := range ranks {
		slices.Sort(present)
		present = slices.Compact(present)
		for i, rank := range present[1:] {
			implies[resource+levels[rank]] = []string{resource + levels[present[i]]}
		}
	}
	return implies
}
