package ddre

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/intset"
	"example.com/rolemine/internal/search"
)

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
	block := s.scorer().blocks(run)
	grown := make([][]*candidate, len(seeds))
	search.EachWith(len(seeds), func() func(int) {
		scorer := s.scorer()
		return func(i int) {
			r := i - len(c.added)
			if (r < 0 || alpha == 1 && !c.beaten[r]) && !run.Over() {
				grown[i] = scorer.regroup(run, seeds[i], block, alpha)
			}
		}
	})

	var (
		merged, rest []*candidate
		listed       intset.Index
	)
	for i, seed := range seeds {
		if r := i - len(c.added); r >= 0 {
			if len(grown[i]) != 1 || len(grown[i][0].permissions) <= len(seed.permissions) ||
				!intset.Subset(seed.permissions, grown[i][0].permissions) {
				continue
			}
			c.beaten[r] = true
		}
		left := slices.Clone(seed.permissions)
		for _, role := range grown[i] {
			left = intset.Minus(left[:0], left, role.permissions)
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
		if placed[p] || use[p] == 0 || len(s.homes[p]) == 0 || run.Over() {
			continue
		}
		free := slices.DeleteFunc(s.shared(s.holders[p]), func(q int32) bool { return placed[q] })
		own, others, _ := s.bundles(free, s.holders[p], block, []int32{p})
		if placed[p] = true; len(own) > 0 {
			own[0].absorb(others)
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
	for len(own) > 0 && !run.Over() {
		b := own[0]
		own = b.absorb(own[1:])
		others = b.absorb(others)
		if len(b.permissions) == 1 {
			continue
		}
		role := &candidate{permissions: intset.Of(slices.Concat(b.permissions, unused))}
		role.groups, unused = slices.Clone(s.holders[role.permissions[0]]), nil
		for _, p := range role.permissions[1:] {
			role.groups = intset.Intersect(role.groups[:0], role.groups, s.holders[p])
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
		if intset.Common(b.permissions, seed) > 0 {
			own = append(own, b)
		} else {
			others = append(others, b)
		}
	}
	return own, others, intset.Intersect(nil, unused, seed)
}
