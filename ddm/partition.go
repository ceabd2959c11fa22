package ddm

// A partition puts each line, that is each row or each column, in a cluster. It
// is never changed.
type partition struct {
	of    []int32 // line → its cluster
	sizes []int   // cluster → the users or permissions in it, which are more than none
}

// newPartition renumbers the clusters in the order of their first line.
func newPartition(of []int32, weights []float64) partition {
	p := partition{of: make([]int32, len(of))}
	number := map[int32]int32{}
	for line, k := range of {
		if _, ok := number[k]; !ok {
			number[k] = int32(len(p.sizes))
			p.sizes = append(p.sizes, 0)
		}
		p.of[line] = number[k]
		p.sizes[number[k]] += int(weights[line])
	}
	return p
}

// An overlap is the number of ones that one user or permission of a line has in a
// cluster of the other side, which is called a cluster across.
type overlap struct{ cluster, ones int32 }

// profile appends to overlaps those of a line that has ones with the given lines
// of p. tally has a zero for each cluster, before and after.
func (p partition) profile(overlaps []overlap, lines []int32, weights []float64, tally []int32) []overlap {
	from := len(overlaps)
	for _, x := range lines {
		if tally[p.of[x]] == 0 {
			overlaps = append(overlaps, overlap{cluster: p.of[x]})
		}
		tally[p.of[x]] += int32(weights[x])
	}
	for i := from; i < len(overlaps); i++ {
		overlaps[i].ones = tally[overlaps[i].cluster]
		tally[overlaps[i].cluster] = 0
	}
	return overlaps
}
