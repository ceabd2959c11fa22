package ddre

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// mergeSteps is the work on the blocks, and again on the roles, at an Effort of 1.
const mergeSteps = 6e8

// merge lets each role take in the permissions that its members all hold and use
// in a fixed ratio to it. Roles that usage cannot tell apart thus grow into the
// same set. A candidate that noise put together from two such sets gives way to
// both.
func merge(run *search.Run, s *sample, alpha float64, c change) change {
	if alpha < 1 && !slices.Contains(c.beaten, true) {
		return c
	}
	seeds := slices.Clone(c.added)
	for r, members := range s.members {
		seeds = append(seeds, &candidate{permissions: s.roles[r].carried, groups: members})
	}
	run.Report("merging roles", 0, 0)
	block, grown := s.scorer().blocks(run), make([][]*candidate, len(seeds))
	crew, budget := s.crew(), run.Budget(float64(run.Steps(mergeSteps)))
	for first := 0; first < len(seeds) && !over(run, budget); first += len(crew) {
		crew.each(budget, min(len(crew), len(seeds)-first), func(scorer *scorer, task int) {
			if r := first + task - len(c.added); r < 0 || alpha == 1 && !c.beaten[r] {
				grown[first+task] = scorer.regroup(run, seeds[first+task], block, alpha)
			}
		})
	}

	var (
		merged, rest []*candidate
		listed       sets.Index
	)
	for i, seed := range seeds {
		if r := i - len(c.added); r >= 0 {
			if len(grown[i]) != 1 || len(grown[i][0].permissions) <= len(seed.permissions) ||
				!sets.Subset(seed.permissions, grown[i][0].permissions) {
				continue
			}
			c.beaten[r] = true
		}
		left := slices.Clone(seed.permissions)
		for _, role := range grown[i] {
			left = sets.Minus(left[:0], left, role.permissions)
			if _, isNew := listed.Add(role.permissions); isNew {
				merged = append(merged, role)
			}
		}
		if len(left) > 0 {
			rest = append(rest, seed)
		}
	}
	c.added = append(merged, rest...)
	return c
}

// blocks gives each permission the number of its block: permissions that are
// used in a fixed ratio by all who hold the most used of them. Tests of whole
// blocks see differences that those of a rarely used permission would miss.
func (s *scorer) blocks(run *search.Run) []int32 {
	use, block := make([]float64, len(s.holders)), make([]int32, len(s.holders))
	for _, g := range s.groups {
		for _, l := range g.logs {
			for i, p := range g.held {
				use[p] += l.counts[i]
			}
		}
	}
	for p := range block {
		block[p] = int32(p)
	}
	order, placed := slices.Clone(block), make([]bool, len(block))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(use[b], use[a]) })
	for _, p := range order {
		if use[p] == 0 || s.steps > run.Steps(mergeSteps) || run.Over() {
			break
		}
		if placed[p] || len(s.homes[p]) == 0 {
			continue
		}
		free := slices.DeleteFunc(s.shared(s.holders[p]), func(q int32) bool { return placed[q] })
		own, others, _ := s.bundles(free, s.holders[p], block, []int32{p})
		if placed[p] = true; len(own) > 0 {
			s.absorb(own[0], others)
			for _, q := range own[0].permissions {
				block[q], placed[q] = p, true
			}
		}
	}
	return block
}

// regroup returns the sets into which the permissions of seed grow.
func (s *scorer) regroup(run *search.Run, seed *candidate, block []int32, alpha float64) []*candidate {
	var roles []*candidate
	own, others, unused := s.bundles(s.shared(seed.groups), seed.groups, block, seed.permissions)
	for len(own) > 0 && s.steps < run.Steps(mergeSteps/16) && !run.Over() {
		b := own[0]
		own = s.absorb(b, own[1:])
		others = s.absorb(b, others)
		if len(b.permissions) == 1 {
			continue
		}
		role := &candidate{permissions: sets.Of(slices.Concat(b.permissions, unused))}
		role.groups, unused = slices.Clone(s.holders[role.permissions[0]]), nil
		for _, p := range role.permissions[1:] {
			role.groups = sets.Intersect(role.groups[:0], role.groups, s.holders[p])
		}
		if s.locate(role); alpha == 1 || role.distance <= seed.distance {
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
	table, ofBlock := s.table(permissions, groups, false), map[int32]*bundle{}
	s.steps += 300 * len(permissions)
	for i, sum := range table.Sums() {
		p := permissions[i]
		if sum == 0 {
			unused = append(unused, p)
			continue
		}
		b := ofBlock[block[p]]
		if b == nil {
			b = &bundle{counts: make([]float64, table.Len())}
			ofBlock[block[p]], all = b, append(all, b)
		}
		b.permissions, b.total = append(b.permissions, p), b.total+sum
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
