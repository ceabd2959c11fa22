package ddm

// Moving one line at a time, a chain almost never splits a large cluster or
// merges two. These moves do, where that makes the state more probable.

// members returns the lines of each cluster.
func (t *table) members() [][]int {
	members := make([][]int, len(t.clusters))
	for line, k := range t.of {
		members[k] = append(members[k], line)
	}
	return members
}

// merge tries to unite each cluster with its rival from the last sweep.
func (t *table) merge() {
	members := t.members()
	for k, c := range t.clusters {
		if c.size == 0 || c.rival < 0 || t.budget.Spent() {
			continue
		}
		if rival := t.clusters[c.rival]; rival.size > 0 && t.worth(c, rival) > t.worth(c, nil)+t.worth(rival, nil) {
			for _, line := range members[k] {
				t.move(line, c.rival)
			}
			members[c.rival] = append(members[c.rival], members[k]...)
		}
	}
}

// split tries to cut each cluster in two.
func (t *table) split() {
	for k, lines := range t.members() {
		if len(lines) < 2 {
			continue
		}
		other := t.vacant()
		if other < 0 || t.budget.Spent() {
			return
		}
		halves := [2]int32{int32(k), other}
		before := t.worth(t.clusters[k], nil)
		t.deal(lines, halves)
		if t.worth(t.clusters[k], nil)+t.worth(t.clusters[other], nil) <= before+1e-6 {
			for _, line := range lines {
				t.move(line, halves[0])
			}
		}
	}
}

// deal seeds two clusters with a random line each, puts every other line in the
// one that it fits better, and then lets all lines choose again.
func (t *table) deal(lines []int, halves [2]int32) {
	t.random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	for _, line := range lines {
		t.count(line, -1)
	}
	for pass := range 2 {
		for i, line := range lines {
			if pass > 0 {
				t.count(line, -1)
			}
			switch {
			case pass == 0 && i < len(halves):
				t.of[line] = halves[i]
			case t.budget.Spent():
			case t.score(line, t.clusters[halves[0]]) >= t.score(line, t.clusters[halves[1]]):
				t.of[line] = halves[0]
			default:
				t.of[line] = halves[1]
			}
			t.count(line, 1)
		}
	}
}
