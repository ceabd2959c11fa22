package outlier

import (
	"context"
	"math"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// minGroup is the number of users below which a group says nothing: with fewer,
// three quarters of it leave no room for one who differs.
const minGroup = 4

// groups judges cells by the users' attributes. A group is those who have one
// value of an attribute and hold anything.
type groups struct {
	m         *reduced.Matrix
	people    *directory.Index
	attribute []int32 // group → its attribute
	size      []int32 // group → users

	holding  [][]tally // group → the columns that any of it holds, ascending
	typical  [][]tally // group → the columns that three quarters of it hold
	required [][]tally // column → the groups to which, beyond chance, nine tenths of its holders belong

	// By column: the holders who have attributes, those of them for one of whose
	// groups it is typical, and the attribute of the largest such group.
	holders, explained, decider []int32
}

// A tally counts the members of a group who hold a column. of is the one or the
// other.
type tally struct{ of, holders int32 }

func newGroups(ctx context.Context, m *reduced.Matrix, attributes matrix.Attributes) (*groups, error) {
	if len(attributes) == 0 {
		return nil, nil
	}
	people, err := directory.New(ctx, attributes, m.UserNames)
	if err != nil {
		return nil, err
	}
	n, columns := len(people.Conditions), len(m.Columns)
	g := &groups{
		m:         m,
		people:    people,
		attribute: make([]int32, n),
		size:      make([]int32, n),
		holding:   make([][]tally, n),
		typical:   make([][]tally, n),
		required:  make([][]tally, columns),
		holders:   make([]int32, columns),
		explained: make([]int32, columns),
		decider:   make([]int32, columns),
	}
	for a, attribute := range people.Attributes {
		for group := attribute.From; group < attribute.To; group++ {
			g.attribute[group] = int32(a)
		}
	}
	const span = 4 // groups to a task: few, since one may hold everybody
	search.Spans(n, span, func() func(from, to int) {
		watch := poll.New(ctx)
		counts := make([]int32, columns)
		return func(from, to int) {
			for group := from; group < to; group++ {
				g.count(watch, group, counts)
			}
		}
	})
	g.relate(ctx, g.explain(ctx))
	return g, ctx.Err()
}

// count tallies what one group holds. counts is all zero before and after.
func (g *groups) count(watch *poll.Poll, group int, counts []int32) {
	if len(g.people.Meeting[group]) < minGroup {
		return
	}
	var columns []int32
	for _, user := range g.people.Meeting[group] {
		row := g.m.RowOf[user]
		if row < 0 {
			continue
		}
		if watch.Stop(len(g.m.Rows[row])) {
			break
		}
		g.size[group]++
		for _, c := range g.m.Rows[row] {
			if counts[c] == 0 {
				columns = append(columns, c)
			}
			counts[c]++
		}
	}
	for _, c := range sets.Of(columns) {
		t := tally{c, counts[c]}
		g.holding[group] = append(g.holding[group], t)
		counts[c] = 0
		if g.size[group] >= minGroup && 4*t.holders >= 3*g.size[group] {
			g.typical[group] = append(g.typical[group], t)
		}
	}
}

// explain fills in holders and explained, and returns the number of users who
// have attributes.
func (g *groups) explain(ctx context.Context) (described int32) {
	typical := sets.NewMarks(len(g.holders))
	watch := poll.New(ctx)
	for user, groups := range g.people.Met {
		if len(groups) == 0 || g.m.RowOf[user] < 0 {
			continue
		}
		if watch.Stop(len(groups) * len(g.m.Rows[g.m.RowOf[user]])) {
			break
		}
		described++
		typical.Clear()
		for _, group := range groups {
			for _, t := range g.typical[group] {
				typical.Add(t.of)
			}
		}
		for _, c := range g.m.Rows[g.m.RowOf[user]] {
			g.holders[c]++
			g.explained[c] += bit(typical.Has(c))
		}
	}
	return described
}

// relate fills in required and decider.
func (g *groups) relate(ctx context.Context, described int32) {
	largest := make([]int32, len(g.holders))
	for group := 0; group < len(g.size) && ctx.Err() == nil; group++ {
		for _, t := range g.typical[group] {
			if t.holders > largest[t.of] {
				largest[t.of] = t.holders
				g.decider[t.of] = g.attribute[group]
			}
		}
		for _, t := range g.holding[group] {
			all := g.holders[t.of]
			if 10*t.holders >= 9*all && beyondChance(t.holders, all, float64(g.size[group])/float64(described)) {
				g.required[t.of] = append(g.required[t.of], tally{int32(group), t.holders})
			}
		}
	}
}

// beyondChance reports whether so many of all, each with the given chance, would
// happen under once in a thousand times, by the Chernoff bound.
func beyondChance(some, all int32, chance float64) bool {
	share := float64(some) / float64(all)
	surprise := float64(some) * math.Log(share/chance)
	if some < all {
		surprise += float64(all-some) * math.Log((1-share)/(1-chance))
	}
	const onceInAThousand = 7 // about ln 1000
	return share > chance && surprise > onceInAThousand
}
