package sets

import "slices"

// Names returns the names of the members of s, or nil if it has none.
func Names(s []int32, names []string) []string {
	if len(s) == 0 {
		return nil
	}
	out := make([]string, len(s))
	for i, x := range s {
		out[i] = names[x]
	}
	return out
}

// Place returns the index of a name in a sorted list, or -1.
func Place(sorted []string, name string) int32 {
	i, found := slices.BinarySearch(sorted, name)
	if !found {
		return -1
	}
	return int32(i)
}

// Places returns the Place of each of the names. Where they are sorted too, it
// takes linear time.
func Places(sorted, names []string) []int32 {
	places := make([]int32, len(names))
	from := 0
	for i, name := range names {
		if i > 0 && name < names[i-1] {
			from = 0
		}
		reach := 1
		for from+reach < len(sorted) && sorted[from+reach] < name {
			reach *= 2
		}
		skip, found := slices.BinarySearch(sorted[from:min(from+reach+1, len(sorted))], name)
		from += skip
		places[i] = -1
		if found {
			places[i] = int32(from)
		}
	}
	return places
}

// Number is the reverse of Names. It returns the set of the names that are in a
// sorted list, and the other names in their order.
func Number(sorted, names []string) (set []int32, unknown []string) {
	for i, place := range Places(sorted, names) {
		if place < 0 {
			unknown = append(unknown, names[i])
		} else {
			set = append(set, place)
		}
	}
	return Of(set), unknown
}

// Map returns the set of to[x] for each member x of s, without the negative ones.
func Map(s, to []int32) []int32 {
	mapped := make([]int32, 0, len(s))
	for _, x := range s {
		if to[x] >= 0 {
			mapped = append(mapped, to[x])
		}
	}
	return Of(mapped)
}
