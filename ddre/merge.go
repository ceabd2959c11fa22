package ddre

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

const (
	// mergeSteps is the work on the blocks, and again on the roles, at an Effort of 1:
	// as much as on the candidates.
	mergeSteps = 6e8

	// stepsPerBundled is the cost of a permission's share of a bundle, which is
	// allocated and looked up in a map.
	stepsPerBundled = 300
)

// merge lets each role take in the permissions that its members all hold and use
// in a fixed ratio to it. Roles that usage cannot tell apart thus grow into the
// same set. A candidate that noise put together from two such sets gives way to
// both.
func merge(run *search.Run, s *sample, alpha float64, c change) change {
	if alpha < 1 && !c.beatsAny() {
		return c
	}
	seeds := slices.Clone(c.added) // and then the current roles
	for r, members := range s.members {
		seeds = append(seeds, &candidate{permissions: s.roles[r].Carried, groups: members})
	}
	run.Report("merging roles", 0, 0)
	block := s.scorer().blocks(run)
	grown := make([][]*candidate, len(seeds))
	scorers := s.scorers()
	budget := run.Budget(float64(run.Steps(mergeSteps)))
	for first := 0; first < len(seeds) && !exhausted(run, budget); first += len(scorers) {
		scorers.each(budget, min(len(scorers), len(seeds)-first), func(scorer *scorer, task int) {
			i := first + task
			if i < len(c.added) || alpha == 1 && !c.beaten[i-len(c.added)] {
				grown[i] = scorer.regroup(run, seeds[i], block, alpha)
			}
		})
	}

	var (
		merged, unmerged []*candidate
		listed           sets.Index
	)
	for i, seed := range seeds {
		if i >= len(c.added) {
			if !onlyGrew(seed, grown[i]) {
				continue
			}
			c.beaten[i-len(c.added)] = true
		}
		left := slices.Clone(seed.permissions)
		for _, role := range grown[i] {
			left = sets.Minus(left[:0], left, role.permissions)
			_, isNew := listed.Add(role.permissions)
			if isNew {
				merged = append(merged, role)
			}
		}
		if len(left) > 0 {
			unmerged = append(unmerged, seed)
		}
	}
	c.added = slices.Concat(merged, unmerged)
	return c
}

// onlyGrew reports whether seed became one role, with all its permissions and more.
func onlyGrew(seed *candidate, grown []*candidate) bool {
	return len(grown) == 1 && len(grown[0].permissions) > len(seed.permissions) &&
		sets.Subset(seed.permissions, grown[0].permissions)
}

// blocks gives each permission the number of its block: permissions that are
// used in a fixed ratio by all who hold the most used of them. Tests of whole
// blocks see differences that those of a rarely used permission would miss.
func (s *scorer) blocks(run *search.Run) []int32 {
	use := make([]float64, len(s.holders))
	for _, g := range s.groups {
		for _, l := range g.logs {
			for i, p := range g.held {
				use[p] += l.counts[i]
			}
		}
	}
	block := make([]int32, len(s.holders))
	for p := range block {
		block[p] = int32(p)
	}
	placed := make([]bool, len(block))
	order := slices.Clone(block)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(use[b], use[a]) })
	for _, p := range order {
		if use[p] == 0 || s.steps > run.Steps(mergeSteps) || run.Over() {
			break
		}
		if placed[p] || len(s.heldBy[p]) == 0 {
			continue
		}
		free := slices.DeleteFunc(s.shared(s.holders[p]), func(q int32) bool { return placed[q] })
		own, others, _ := s.bundles(free, s.holders[p], block, []int32{p})
		placed[p] = true
		if len(own) > 0 {
			s.absorb(own[0], others)
			for _, q := range own[0].permissions {
				block[q] = p
				placed[q] = true
			}
		}
	}
	return block
}

// regroup returns the sets into which the permissions of seed grow.
func (s *scorer) regroup(run *search.Run, seed *candidate, block []int32, alpha float64) []*candidate {
	var roles []*candidate
	own, others, unused := s.bundles(s.shared(seed.groups), seed.groups, block, seed.permissions)
	for len(own) > 0 && s.steps < run.Steps(mergeSteps/scorerCount) && !run.Over() {
		b := own[0]
		own = s.absorb(b, own[1:])
		others = s.absorb(b, others)
		if len(b.permissions) == 1 {
			continue
		}
		role := &candidate{permissions: sets.Of(slices.Concat(b.permissions, unused))}
		unused = nil // they go with the most used bundle
		role.groups = slices.Clone(s.holders[role.permissions[0]])
		for _, p := range role.permissions[1:] {
			role.groups = sets.Intersect(role.groups[:0], role.groups, s.holders[p])
		}
		s.findNearest(role)
		if alpha == 1 || role.distance <= seed.distance {
			roles = append(roles, role)
		}
	}
	return roles
}

// bundles sums up, block by block, how the groups use some permissions that they
// all hold. It returns the bundles with and without a permission of seed, and
// the permissions of seed that show no use. The most used bundles come first,
// since a test of few events accepts nearly anything.
func (s *scorer) bundles(permissions, groups, block, seed []int32) (own, others []*bundle, unused []int32) {
	var all []*bundle
	table := s.table(permissions, groups, false)
	ofBlock := map[int32]*bundle{}
	s.steps += stepsPerBundled * len(permissions)
	for i, sum := range table.Sums() {
		p := permissions[i]
		if sum == 0 {
			unused = append(unused, p)
			continue
		}
		b := ofBlock[block[p]]
		if b == nil {
			b = &bundle{counts: make([]float64, table.Len())}
			ofBlock[block[p]] = b
			all = append(all, b)
		}
		b.permissions = append(b.permissions, p)
		b.total += sum
		for user := range b.counts {
			b.counts[user] += table.Row(user)[i]
		}
	}
	slices.SortStableFunc(all, func(a, b *bundle) int { return cmp.Compare(b.total, a.total) })
	for _, b := range all {
		if slices.ContainsFunc(b.permissions, func(p int32) bool { return sets.Has(seed, p) }) {
			own = append(own, b)
		} else {
			others = append(others, b)
		}
	}
	return own, others, sets.Intersect(nil, unused, seed)
}
