package rolegraph

// Among merges the users of g into a sorted list of other names. It returns
// all the names, and the place among them of each user of g.
func (g *Graph) Among(others []string) (names []string, place []int32) {
	names = make([]string, 0, max(len(others), len(g.UserNames)))
	place = make([]int32, len(g.UserNames))
	for u, name := range g.UserNames {
		for ; len(others) > 0 && others[0] <= name; others = others[1:] {
			if others[0] != name {
				names = append(names, others[0])
			}
		}
		place[u] = int32(len(names))
		names = append(names, name)
	}
	return append(names, others...), place
}
