package ddm

// Moving one line at a time, a chain almost never splits a large cluster or
// merges two. These moves do, where that makes the state more probable.

// members returns the lines of each cluster.
func (s *sampler) members() [][]int {
	members := make([][]int, len(s.clusters))
	for line, k := range s.of {
		members[k] = append(members[k], line)
	}
	return members
}

// merge tries to unite each cluster with its runner-up from the last sweep.
func (s *sampler) merge() {
	members := s.members()
	for k, c := range s.clusters {
		if c.size == 0 || c.runnerUp < 0 || s.budget.Spent() {
			continue
		}
		other := s.clusters[c.runnerUp]
		if other.size > 0 && s.logFactor(c, other) > s.logFactor(c, nil)+s.logFactor(other, nil) {
			for _, line := range members[k] {
				s.move(line, c.runnerUp)
			}
			members[c.runnerUp] = append(members[c.runnerUp], members[k]...)
		}
	}
}

// split tries to cut each cluster in two.
func (s *sampler) split() {
	for k, lines := range s.members() {
		if len(lines) < 2 {
			continue
		}
		other := s.emptyCluster()
		if other < 0 || s.budget.Spent() {
			return
		}
		halves := [2]int32{int32(k), other}
		before := s.logFactor(s.clusters[k], nil)
		s.bisect(lines, halves)
		if s.logFactor(s.clusters[k], nil)+s.logFactor(s.clusters[other], nil) <= before+leastGain {
			for _, line := range lines {
				s.move(line, halves[0])
			}
		}
	}
}

// bisect seeds two clusters with a random line each, puts every other line in the
// one that it fits better, and then lets all lines choose again.
func (s *sampler) bisect(lines []int, halves [2]int32) {
	s.random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	for _, line := range lines {
		s.count(line, -1)
	}
	for i, half := range halves {
		s.of[lines[i]] = half
		s.count(lines[i], 1)
	}
	for _, line := range lines[len(halves):] {
		s.joinBetter(line, halves)
	}
	for _, line := range lines {
		s.count(line, -1)
		s.joinBetter(line, halves)
	}
}

// joinBetter counts a line in the half that it fits better. Once the budget is
// spent, the line goes back to where it was.
func (s *sampler) joinBetter(line int, halves [2]int32) {
	if !s.budget.Spent() {
		s.of[line] = halves[1]
		if s.score(line, s.clusters[halves[0]]) >= s.score(line, s.clusters[halves[1]]) {
			s.of[line] = halves[0]
		}
	}
	s.count(line, 1)
}
