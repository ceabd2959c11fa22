package rolegraph

import (
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A Growth tells what the roles of one Graph carry beyond those of an earlier one.
// It serves one goroutine.
type Growth struct {
	before, after *Closure
	place         []int32 // permission of after → that of before, or -1

	// The last question about each role of after, and its answer.
	comparedWith []int32
	gained       [][]int32
}

// NewGrowth compares the roles of after with those of before. The only error is the
// context's.
func NewGrowth(ctx context.Context, before, after *Graph) (*Growth, error) {
	had, err := before.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	has, err := after.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	return &Growth{
		before:       had,
		after:        has,
		place:        sets.Places(before.PermissionNames, after.PermissionNames),
		comparedWith: slices.Repeat([]int32{NoRole}, len(after.Roles)),
		gained:       make([][]int32, len(after.Roles)),
	}, nil
}

// Gained returns the permissions that a role of after carries, and the role was of
// before does not. If juniors are asked about before their seniors, it looks only at
// what a role adds to a junior, and at what that one gained.
func (g *Growth) Gained(role, was int32) []int32 {
	var gained []int32
	consider := func(permissions []int32) {
		for _, p := range permissions {
			if !g.before.Has(was, g.place[p]) {
				gained = append(gained, p)
			}
		}
	}
	for r := role; r != NoRole; r = g.after.next[r] {
		if g.inherits(was, g.comparedWith[r]) {
			consider(g.gained[r])
			break
		}
		consider(g.after.added[r])
	}
	g.comparedWith[role] = was
	g.gained[role] = sets.Of(gained)
	return g.gained[role]
}

// inherits reports whether it is plain that a role of before is, or inherits, another.
func (g *Growth) inherits(senior, junior int32) bool {
	if junior == NoRole {
		return false
	}
	place := g.before.first[senior]
	return g.before.first[junior] <= place && place < g.before.end[junior] || sets.Has(g.before.links[senior], junior)
}

// Gains returns what each role of after carries beyond the role of before that was
// gives for it, or nothing where that is NoRole. The only error is the context's.
func Gains(ctx context.Context, before, after *Graph, was []int32) ([][]int32, error) {
	growth, err := NewGrowth(ctx, before, after)
	if err != nil {
		return nil, err
	}
	watch := poll.New(ctx)
	for _, r := range after.Order {
		if watch.Stop(growth.after.Size(r)) {
			break
		}
		if was[r] != NoRole {
			growth.Gained(r, was[r])
		}
	}
	return growth.gained, ctx.Err()
}

// Widened returns, for each role of after, the permissions that it carries and the
// role of the same name in before does not. A role under a new name has none.
func Widened(before, after *Graph) [][]int32 {
	gained, _ := Gains(context.Background(), before, after, Namesakes(before, after)) // which never ends
	return gained
}

// Namesakes returns, for each role of after, the role of that name in before, or NoRole.
func Namesakes(before, after *Graph) []int32 {
	places := before.RolePlaces()
	namesakes := slices.Repeat([]int32{NoRole}, len(after.Roles))
	for r, role := range after.Roles {
		if was, exists := places[role.Name]; exists {
			namesakes[r] = was
		}
	}
	return namesakes
}

// RolePlaces maps the name of each role to its index.
func (g *Graph) RolePlaces() map[string]int32 {
	places := make(map[string]int32, len(g.Roles))
	for r, role := range g.Roles {
		places[role.Name] = int32(r)
	}
	return places
}
