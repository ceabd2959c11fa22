package partition

// The join turns the roles of the parts into one Config. Say that Sales and Finance
// were mined apart, and gave
//
//	Sales:    A = {mail}   B = {crm}, for title=Rep
//	Finance:  C = {mail}   D = {ledger}
//
// A and C carry the same, and become one role with the members of both. B's rule
// would select the Reps of Finance too, so it gains department=Sales. D stays as it is.
//
// Throughout:
//
//   - only roles that carry the same are joined, so nobody's access changes;
//   - two roles of one part are never joined, since Inner had a reason for each;
//   - no chain of inheritance gets longer;
//   - a rule in the result selects just its members, among all users of the matrix.

import (
	"cmp"
	"context"
	"hash/maphash"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A partRole is a role of one part.
type partRole struct {
	*miner.Role
	part         int32
	juniors      []*partRole
	depth        int
	carried      uint64       // equal for roles that carry the same
	isEmpty      bool         // it carries nothing
	hasWholePart bool         // every user of the part is a member, directly or through a senior
	origin       draft.Origin // of its name
	joined       *joinedRole
}

// A joinedRole is a role of the result: roles of different parts that carry the same.
type joinedRole struct {
	sources []*partRole
	parts   map[int32]bool
	rule    *miner.Rule
	place   int32 // in the result, or -1
}

// A joiner puts the roles of the parts together.
type joiner struct {
	*job
	matrix *reduced.Matrix // merges nothing, so a column is a permission
	parts  []*part
	known  map[string]bool // the names of the current roles
}

// join returns the roles of the parts as one Config. What they do not give
// becomes direct grants.
func (j *job) join(ctx context.Context, parts []*part) (*miner.Config, error) {
	m, err := reduced.Unmerged(ctx, j.upa)
	if err != nil {
		return nil, err
	}
	n := joiner{job: j, matrix: m, known: map[string]bool{}}
	n.parts = slices.DeleteFunc(parts, func(p *part) bool { return p.graph == nil })
	if j.current != nil {
		for _, role := range j.current.Source {
			n.known[role.Name] = true
		}
	}
	var joined []*joinedRole
	for _, namesakes := range n.namesakes(ctx) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		joined = append(joined, n.settleRules(namesakes)...)
	}
	return draft.Config(ctx, m, j.td, n.drafts(ctx, n.needed(joinOrdinary(joined))))
}

// namesakes groups the roles of the parts that have the same name and carry the same.
func (n *joiner) namesakes(ctx context.Context) [][]*partRole {
	type key struct {
		name    string
		carried uint64
	}
	var (
		groups  [][]*partRole
		seed    = maphash.MakeSeed()
		placeOf = map[key]int{}
	)
	for i, p := range n.parts {
		if ctx.Err() != nil {
			return nil
		}
		for _, role := range p.roles(ctx, int32(i), seed) {
			k := key{role.Name, role.carried}
			if _, seen := placeOf[k]; !seen {
				placeOf[k] = len(groups)
				groups = append(groups, nil)
			}
			groups[placeOf[k]] = append(groups[placeOf[k]], role)
		}
	}
	return groups
}

// roles returns what was mined in p, which has the given place among the parts, or
// nothing if ctx ends.
func (p *part) roles(ctx context.Context, place int32, seed maphash.Seed) []*partRole {
	carried, err := p.graph.Carrying(ctx)
	if err != nil {
		return nil
	}
	members, err := p.graph.Membership(ctx)
	if err != nil {
		return nil
	}
	depths := p.graph.Depths()
	roles := make([]*partRole, len(p.graph.Roles))
	for r, sum := range carried.Fingerprints(seed, p.graph.PermissionNames) {
		roles[r] = &partRole{Role: &p.config.Roles[r], part: place, depth: depths[r], carried: sum}
		roles[r].isEmpty = carried.Size(int32(r)) == 0
		roles[r].origin = p.origins.Of(roles[r].Name)
		users := members.Size(int32(r))
		roles[r].hasWholePart = users > 1 && users == len(p.users)+len(p.idle)
	}
	for r, role := range p.graph.Roles {
		for _, junior := range role.Juniors {
			roles[r].juniors = append(roles[r].juniors, roles[junior])
		}
	}
	return roles
}

func newJoinedRole(sources []*partRole, rule *miner.Rule) *joinedRole {
	role := &joinedRole{parts: map[int32]bool{}, rule: rule, place: -1}
	role.absorb(sources)
	return role
}

func (r *joinedRole) absorb(sources []*partRole) {
	for _, source := range sources {
		source.joined = r
		r.sources = append(r.sources, source)
		r.parts[source.part] = true
	}
}

// inEveryPart reports whether every part has the role under one name, as it has a
// kept role.
func (n *joiner) inEveryPart(roles []*partRole) bool {
	return len(roles) == len(n.parts) && haveOneName(roles)
}

func haveOneName(roles []*partRole) bool {
	return !slices.ContainsFunc(roles, func(r *partRole) bool { return r.Name != roles[0].Name })
}

// settleRules makes one role of namesakes, unless they need a rule each.
func (n *joiner) settleRules(namesakes []*partRole) []*joinedRole {
	if len(namesakes) > 1 {
		ruled := slices.IndexFunc(namesakes, func(r *partRole) bool { return r.Rule != nil })
		switch {
		case ruled >= 0 && n.selectsJust(namesakes[ruled].Rule, namesakes):
			return []*joinedRole{newJoinedRole(namesakes, namesakes[ruled].Rule)}
		case ruled < 0 || n.inEveryPart(namesakes):
			return []*joinedRole{newJoinedRole(namesakes, nil)}
		}
	}
	joined := make([]*joinedRole, len(namesakes))
	for i, role := range namesakes {
		joined[i] = newJoinedRole([]*partRole{role}, n.narrowedRule(role))
	}
	return joined
}

// narrowedRule returns the rule of a role with the conditions that define its part,
// or nil if there is none that selects just its members.
func (n *joiner) narrowedRule(role *partRole) *miner.Rule {
	if role.Rule == nil {
		return nil
	}
	rule := &miner.Rule{All: slices.Clone(role.Rule.All)}
	for _, group := range n.parts[role.part].path {
		for _, value := range group.Values {
			c := miner.Condition{Attribute: group.Attribute, Value: value}
			if !group.OfPermissions && !slices.Contains(rule.All, c) {
				rule.All = append(rule.All, c)
			}
		}
	}
	if !n.selectsJust(rule, []*partRole{role}) {
		return nil
	}
	return rule
}

// selectsJust reports whether a rule selects the members of the roles, who all
// hold something, and no other user of the matrix.
func (n *joiner) selectsJust(rule *miner.Rule, roles []*partRole) bool {
	var members, selected []int32
	for _, role := range roles {
		found, _ := sets.Number(n.users, role.Users)
		members = append(members, found...)
	}
	if conditions, met := n.people.Number(rule); met {
		selected = n.people.Select(conditions)
	}
	return slices.Equal(selected, sets.Of(members)) && sets.Common(selected, n.matrix.Idle) == 0
}

// joinOrdinary joins the roles without a rule that carry the same, and come from
// different parts.
func joinOrdinary(roles []*joinedRole) []*joinedRole {
	var left []*joinedRole
	carrying := map[uint64][]*joinedRole{}
	for _, role := range roles {
		if role.rule == nil {
			carried := role.sources[0].carried
			isApart := func(earlier *joinedRole) bool {
				return !slices.ContainsFunc(role.sources, func(r *partRole) bool { return earlier.parts[r.part] })
			}
			if i := slices.IndexFunc(carrying[carried], isApart); i >= 0 {
				carrying[carried][i].absorb(role.sources)
				continue
			}
			carrying[carried] = append(carrying[carried], role)
		}
		left = append(left, role)
	}
	return left
}

// representative returns the source whose permissions and juniors the role takes. It
// is one of the least depth, so that no chain gets longer and no cycle forms.
func (r *joinedRole) representative() *partRole {
	return slices.MinFunc(r.sources, func(a, b *partRole) int {
		return cmp.Or(a.depth-b.depth, len(a.Permissions)+len(a.juniors)-len(b.Permissions)-len(b.juniors))
	})
}

// needed numbers the roles, leaving out those that were only juniors of sources
// that are no representative.
func (n *joiner) needed(roles []*joinedRole) []*joinedRole {
	inherited := map[*joinedRole]bool{}
	for _, role := range roles {
		for _, source := range role.sources {
			for _, junior := range source.juniors {
				inherited[junior.joined] = true
			}
		}
	}
	var needed []*joinedRole
	keep := func(role *joinedRole) {
		if role.place < 0 {
			role.place = int32(len(needed))
			needed = append(needed, role)
		}
	}
	for _, role := range roles {
		if n.inEveryPart(role.sources) { // first, so that it keeps its name
			keep(role)
		}
	}
	isAssigned := func(source *partRole) bool { return len(source.Users)+len(source.Denied) > 0 }
	for _, role := range roles {
		if !inherited[role] || slices.ContainsFunc(role.sources, isAssigned) {
			keep(role)
		}
	}
	for i := 0; i < len(needed); i++ {
		for _, junior := range needed[i].representative().juniors {
			keep(junior.joined)
		}
	}
	return needed
}

func (n *joiner) drafts(ctx context.Context, roles []*joinedRole) []draft.Role {
	rowsOf := func(users []string) []int32 {
		found, _ := sets.Number(n.users, users)
		return sets.Map(found, n.matrix.RowOf)
	}
	drafts := make([]draft.Role, len(roles))
	for i, role := range roles {
		if ctx.Err() != nil {
			return nil
		}
		d := draft.Role{Name: n.name(role), Rule: role.rule}
		representative := role.representative()
		d.Columns, d.Foreign = sets.Number(n.permissions, representative.Permissions)
		for _, junior := range representative.juniors {
			d.Juniors = append(d.Juniors, junior.joined.place)
		}
		for _, source := range role.sources {
			if source.origin == draft.Kept && source.Name == d.Name {
				d.Kept = true
				d.ID = source.ID
				d.Labels = source.Labels
			}
			if source.isEmpty {
				d.Idle = append(d.Idle, n.idleAmong(source.Users)...)
			}
			d.Rows = append(d.Rows, rowsOf(source.Users)...)
			d.Denied = append(d.Denied, rowsOf(source.Denied)...)
		}
		d.Juniors = sets.Of(d.Juniors)
		d.Rows = sets.Of(d.Rows)
		d.Denied = sets.Of(d.Denied)
		drafts[i] = d
	}
	return drafts
}

// idleAmong returns the users who hold nothing.
func (n *joiner) idleAmong(users []string) []string {
	holdsSomething := func(user string) bool { return sets.Has(n.all.users, sets.Place(n.users, user)) }
	return slices.DeleteFunc(slices.Clone(users), holdsSomething)
}

// name returns the name that Inner gave, or "" where a new one must be made: if the
// parts disagree, or if it was made up from what is true within one part only.
func (n *joiner) name(role *joinedRole) string {
	isEstablished := func(r *partRole) bool { return n.known[r.Name] || r.origin == draft.Kept }
	if i := slices.IndexFunc(role.sources, isEstablished); i >= 0 {
		return role.sources[i].Name
	}
	first := role.sources[0]
	isLocal := first.origin == draft.MadeUp && (first.Rule != nil || first.hasWholePart)
	if n.inEveryPart(role.sources) || haveOneName(role.sources) && !isLocal {
		return first.Name
	}
	return ""
}
