package review

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A RoleSummary tells what one role amounts to.
type RoleSummary struct {
	Name        string
	Members     []string // directly or through a senior role
	Permissions []string // its own and the inherited

	// Explained counts the grants that the role accounts for: its members times
	// its permissions, less what denials and exceptions take away. Roles
	// overlap, so the sum over them can exceed the number of grants.
	Explained int

	// Nearest is the current role whose permissions are most like these, and
	// Similarity the permissions that both carry over those that either does.
	// Similarity is 0, and Nearest empty, if no current role shares any.
	Nearest    string
	Similarity float64
}

// String gives the summary in one line.
func (s RoleSummary) String() string {
	text := fmt.Sprintf("%s: %s, %s, explains %s", phrase.Name(s.Name),
		phrase.Count(len(s.Members), "member"), phrase.Count(len(s.Permissions), "permission"),
		phrase.Count(s.Explained, "grant"))
	if s.Similarity > 0 {
		text += fmt.Sprintf("; nearest current role %s (%s alike)",
			phrase.Name(s.Nearest), phrase.Percent(s.Similarity))
	}
	return text
}

// Summarize describes each role of c, in order. current, which may be nil, holds
// the roles in force today. Of several that are equally near, the one with the
// role's own name wins, then the one that shares most members, then the first.
func Summarize(ctx context.Context, c, current *miner.Config) ([]RoleSummary, error) {
	g, err := graphOf(c, "the Config")
	if err != nil {
		return nil, err
	}
	if current == nil {
		current = &miner.Config{}
	}
	today, err := graphOf(current, "the current Config")
	if err != nil {
		return nil, err
	}
	var summaries []RoleSummary
	carried := g.Carried()
	index := newRoleIndex(today)
	overruled := overruledGrants(g, carried)
	for r, members := range g.Authorized() {
		if ctx.Err() != nil {
			break
		}
		s := RoleSummary{
			Name:        g.Roles[r].Name,
			Members:     sets.Names(members, g.UserNames),
			Permissions: sets.Names(carried[r], g.PermissionNames),
			Explained:   len(members)*len(carried[r]) - overruled[r],
		}
		s.Nearest, s.Similarity = index.nearest(s)
		summaries = append(summaries, s)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return summaries, nil
}

// overruledGrants counts, for each role, the grants that it would give its
// members but for a denial or an exception.
func overruledGrants(g *rolegraph.Graph, carried [][]int32) []int {
	var held []int32
	w := g.Walker()
	overruled := make([]int, len(g.Roles))
	for u, user := range g.Users {
		if len(user.DeniedRoles)+len(user.Withheld) > 0 {
			held = w.Held(held, int32(u))
			for _, r := range w.Reach(user.Roles...) {
				overruled[r] += len(carried[r]) - sets.Common(carried[r], held)
			}
		}
	}
	return overruled
}

// A roleIndex finds the role of a Config that is most like a given one.
type roleIndex struct {
	g                          *rolegraph.Graph
	carried, carriers, members [][]int32
	shared                     []int // role → permissions in common; all zero between calls
}

func newRoleIndex(g *rolegraph.Graph) *roleIndex {
	carried := g.Carried()
	return &roleIndex{
		g:        g,
		carried:  carried,
		carriers: sets.Invert(carried, len(g.PermissionNames)),
		members:  g.Authorized(),
		shared:   make([]int, len(g.Roles)),
	}
}

func (x *roleIndex) nearest(s RoleSummary) (name string, similarity float64) {
	var overlapping, tied []int32
	permissions, _ := sets.Number(x.g.PermissionNames, s.Permissions)
	for _, p := range permissions {
		for _, r := range x.carriers[p] {
			x.shared[r]++
			if x.shared[r] == 1 {
				overlapping = append(overlapping, r)
			}
		}
	}
	for _, r := range overlapping {
		jaccard := float64(x.shared[r]) / float64(len(s.Permissions)+len(x.carried[r])-x.shared[r])
		x.shared[r] = 0
		if jaccard > similarity {
			similarity = jaccard
			tied = tied[:0]
		}
		if jaccard == similarity {
			tied = append(tied, r)
		}
	}
	return x.breakTie(s, sets.Of(tied)), similarity
}

func (x *roleIndex) breakTie(s RoleSummary, tied []int32) string {
	if len(tied) == 1 {
		return x.g.Roles[tied[0]].Name
	}
	members, _ := sets.Number(x.g.UserNames, s.Members)
	best := ""
	most := -1
	for _, r := range tied {
		name := x.g.Roles[r].Name
		if name == s.Name {
			return name
		}
		if n := sets.Common(members, x.members[r]); n > most {
			best = name
			most = n
		}
	}
	return best
}
