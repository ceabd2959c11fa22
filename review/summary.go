package review

import (
	"cmp"
	"context"
	"fmt"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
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
	proposed, err := indexRoles(ctx, c, "the Config")
	if err != nil {
		return nil, err
	}
	inForce, err := indexRoles(ctx, cmp.Or(current, &miner.Config{}), "the current Config")
	if err != nil {
		return nil, err
	}
	var summaries []RoleSummary
	g := proposed.g
	watch := poll.New(ctx)
	overruled := proposed.overruledGrants(watch)
	m := newMatcher(watch, proposed, inForce)
	for r := range int32(len(g.Roles)) {
		if watch.Stop(proposed.members.Size(r) + proposed.carried.Size(r)) {
			break
		}
		members := proposed.members.Set(r)
		carried := proposed.carried.Set(r)
		s := RoleSummary{
			Name:        g.Roles[r].Name,
			Members:     sets.Names(members, g.UserNames),
			Permissions: sets.Names(carried, g.PermissionNames),
			Explained:   len(members)*len(carried) - overruled[r],
		}
		s.Nearest, s.Similarity = m.nearest(r, carried, members)
		summaries = append(summaries, s)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return summaries, nil
}

// A roleIndex has the permissions and the members of each role, inherited ones included.
type roleIndex struct {
	g                *rolegraph.Graph
	carried, members *rolegraph.Closure
}

func indexRoles(ctx context.Context, c *miner.Config, what string) (*roleIndex, error) {
	g, err := graphOf(ctx, c, what)
	if err != nil {
		return nil, err
	}
	carried, err := g.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	members, err := g.Membership(ctx)
	return &roleIndex{g: g, carried: carried, members: members}, err
}

// overruledGrants counts, for each role, the grants that it would give its
// members but for a denial or an exception.
func (x *roleIndex) overruledGrants(watch *poll.Poll) []int {
	var held []int32
	w := x.g.Walker()
	overruled := make([]int, len(x.g.Roles))
	for u, user := range x.g.Users {
		if len(user.DeniedRoles)+len(user.Withheld) == 0 {
			continue
		}
		held = w.Held(held, int32(u))
		lacking := sets.Minus(nil, w.Carried(user.Roles...), held)
		for _, r := range w.Reach(user.Roles...) {
			if watch.Stop(w.Steps() + len(lacking)) {
				return overruled
			}
			overruled[r] += x.carried.Common(r, lacking)
		}
	}
	return overruled
}

// A matcher finds the current role that is most like a proposed one.
type matcher struct {
	*roleIndex // of the current roles
	finder     *rolegraph.Finder
	watch      *poll.Poll

	namesake, user, permission []int32 // from the proposed Config to the current one
}

func newMatcher(watch *poll.Poll, proposed, current *roleIndex) *matcher {
	return &matcher{
		roleIndex:  current,
		finder:     current.carried.Finder(watch),
		watch:      watch,
		namesake:   rolegraph.Namesakes(current.g, proposed.g),
		user:       sets.Places(current.g.UserNames, proposed.g.UserNames),
		permission: sets.Places(current.g.PermissionNames, proposed.g.PermissionNames),
	}
}

func (m *matcher) nearest(role int32, carried, members []int32) (name string, similarity float64) {
	known := sets.Map(carried, m.permission)
	if len(known) == 0 {
		return "", 0
	}
	namesake := m.namesake[role]
	if namesake != rolegraph.NoRole && m.carried.Size(namesake) == len(carried) &&
		m.carried.Common(namesake, known) == len(carried) {
		return m.g.Roles[namesake].Name, 1 // none can be nearer, and it wins a tie
	}
	jaccard := func(r int32, shared int) float64 {
		return float64(shared) / float64(len(carried)+m.carried.Size(r)-shared)
	}
	query := rolegraph.Query{Set: known, Size: len(carried), Bound: jaccard, Exact: jaccard}
	tied, similarity := m.finder.Nearest(query)
	if sets.Has(tied, namesake) {
		return m.g.Roles[namesake].Name, similarity
	}
	if len(tied) == 1 {
		return m.g.Roles[tied[0]].Name, similarity
	}
	members = sets.Map(members, m.user)
	most := -1
	for _, r := range tied {
		if m.watch.Stop(min(len(members), m.members.Size(r))) {
			break
		}
		if shared := m.members.Common(r, members); shared > most {
			name = m.g.Roles[r].Name
			most = shared
		}
	}
	return name, similarity
}
