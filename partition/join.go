package partition

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A piece is a role of one part.
type piece struct {
	*miner.Role
	part    int32
	juniors []*piece
	depth   int
	carried int32 // equal for pieces that carry the same
	whole   *whole
}

// A whole is a role of the result: pieces of different parts that carry the same.
type whole struct {
	pieces []*piece
	parts  []int32
	rule   *miner.Rule
	place  int32 // in the result, or -1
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
	m, err := reduced.Grouped(ctx, j.upa, reduced.Apart, reduced.Apart)
	if err != nil {
		return nil, err
	}
	n := joiner{job: j, matrix: m, known: map[string]bool{}}
	n.parts = slices.DeleteFunc(parts, func(p *part) bool { return p.graph == nil })
	if j.current != nil {
		for _, role := range j.current.Roles {
			n.known[role.Name] = true
		}
	}
	var wholes []*whole
	for _, namesakes := range n.namesakes(ctx) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		wholes = append(wholes, n.settleRules(namesakes)...)
	}
	return draft.Config(ctx, m, j.td, n.drafts(ctx, n.needed(joinOrdinary(wholes))))
}

// namesakes groups the pieces that have the same name and carry the same.
func (n *joiner) namesakes(ctx context.Context) [][]*piece {
	type key struct {
		name    string
		carried int32
	}
	var (
		groups  [][]*piece
		family  sets.Index
		placeOf = map[key]int{}
		numbers = map[string]int32{} // of permissions, which need not be in the matrix
	)
	for i, p := range n.parts {
		if ctx.Err() != nil {
			return nil
		}
		number := make([]int32, len(p.graph.PermissionNames))
		for at, name := range p.graph.PermissionNames {
			if _, seen := numbers[name]; !seen {
				numbers[name] = int32(len(numbers))
			}
			number[at] = numbers[name]
		}
		pieces, depths := make([]piece, len(p.graph.Roles)), p.graph.Depths()
		for r, carried := range p.graph.Carried() {
			set := make([]int32, len(carried))
			for at, permission := range carried {
				set[at] = number[permission]
			}
			pieces[r] = piece{Role: &p.config.Roles[r], part: int32(i), depth: depths[r]}
			pieces[r].carried, _ = family.Adopt(sets.Of(set))
			for _, junior := range p.graph.Roles[r].Juniors {
				pieces[r].juniors = append(pieces[r].juniors, &pieces[junior])
			}
			k := key{pieces[r].Name, pieces[r].carried}
			if _, seen := placeOf[k]; !seen {
				placeOf[k], groups = len(groups), append(groups, nil)
			}
			groups[placeOf[k]] = append(groups[placeOf[k]], &pieces[r])
		}
	}
	return groups
}

func newWhole(pieces []*piece, rule *miner.Rule) *whole {
	w := &whole{rule: rule, place: -1}
	w.absorb(pieces)
	return w
}

func (w *whole) absorb(pieces []*piece) {
	for _, p := range pieces {
		p.whole, w.pieces, w.parts = w, append(w.pieces, p), append(w.parts, p.part)
	}
	slices.Sort(w.parts)
}

// universal reports whether every part has the role under one name, as it has a
// kept role.
func (n *joiner) universal(pieces []*piece) bool {
	return len(pieces) == len(n.parts) && !slices.ContainsFunc(pieces, func(p *piece) bool { return p.Name != pieces[0].Name })
}

// settleRules makes one role of namesakes, unless they need a rule each.
func (n *joiner) settleRules(pieces []*piece) []*whole {
	ruled := func(p *piece) bool { return p.Rule != nil }
	if len(pieces) > 1 {
		if i := slices.IndexFunc(pieces, ruled); i >= 0 && n.selectsJust(pieces[i].Rule, pieces) {
			return []*whole{newWhole(pieces, pieces[i].Rule)}
		} else if i < 0 || n.universal(pieces) {
			return []*whole{newWhole(pieces, nil)}
		}
	}
	wholes := make([]*whole, len(pieces))
	for i, p := range pieces {
		if wholes[i] = newWhole(pieces[i:i+1], nil); !ruled(p) {
			continue
		}
		rule := &miner.Rule{All: slices.Clone(p.Rule.All)}
		if group := n.parts[p.part].group(); !group.OfPermissions {
			for _, value := range group.Values {
				if c := (miner.Condition{Attribute: group.Attribute, Value: value}); !slices.Contains(rule.All, c) {
					rule.All = append(rule.All, c)
				}
			}
		}
		if n.selectsJust(rule, pieces[i:i+1]) {
			wholes[i].rule = rule
		}
	}
	return wholes
}

// selectsJust reports whether a rule selects the members of the pieces, who all
// hold something, and no other user of the matrix.
func (n *joiner) selectsJust(rule *miner.Rule, pieces []*piece) bool {
	var members, selected []int32
	for _, p := range pieces {
		found, _ := places(p.Users, n.users)
		members = append(members, found...)
	}
	if conditions, met := n.people.Number(rule); met {
		selected = n.people.Select(conditions)
	}
	return slices.Equal(selected, sets.Of(members)) && sets.Common(selected, n.matrix.Idle) == 0
}

// places returns the places of names in a sorted list, and those that are not in it.
func places(names, sorted []string) (found []int32, missing []string) {
	for _, name := range names {
		if at, ok := slices.BinarySearch(sorted, name); ok {
			found = append(found, int32(at))
		} else {
			missing = append(missing, name)
		}
	}
	return sets.Of(found), missing
}

// joinOrdinary joins the roles without a rule that carry the same. Two of one
// part stay apart, since Inner had a reason for them.
func joinOrdinary(wholes []*whole) []*whole {
	carrying := map[int32][]*whole{}
	return slices.DeleteFunc(wholes, func(w *whole) bool {
		if w.rule != nil {
			return false
		}
		carried := w.pieces[0].carried
		for _, earlier := range carrying[carried] {
			if sets.Common(earlier.parts, w.parts) == 0 {
				earlier.absorb(w.pieces)
				return true
			}
		}
		carrying[carried] = append(carrying[carried], w)
		return false
	})
}

// model returns the piece whose permissions and juniors the role takes. It is one
// of the least depth, so that no chain gets longer and no cycle forms.
func (w *whole) model() *piece {
	return slices.MinFunc(w.pieces, func(a, b *piece) int {
		return cmp.Or(a.depth-b.depth, len(a.Permissions)+len(a.juniors)-len(b.Permissions)-len(b.juniors))
	})
}

// needed numbers the roles, leaving out those that were only juniors of pieces
// that are no model.
func (n *joiner) needed(wholes []*whole) []*whole {
	inherited := map[*whole]bool{}
	for _, w := range wholes {
		for _, p := range w.pieces {
			for _, junior := range p.juniors {
				inherited[junior.whole] = true
			}
		}
	}
	var needed []*whole
	keep := func(w *whole) {
		if w.place < 0 {
			w.place, needed = int32(len(needed)), append(needed, w)
		}
	}
	for _, w := range wholes {
		if n.universal(w.pieces) { // first, so that it keeps its name
			keep(w)
		}
	}
	for _, w := range wholes {
		if !inherited[w] || slices.ContainsFunc(w.pieces, func(p *piece) bool { return len(p.Users)+len(p.Denied) > 0 }) {
			keep(w)
		}
	}
	for i := 0; i < len(needed); i++ {
		for _, junior := range needed[i].model().juniors {
			keep(junior.whole)
		}
	}
	return needed
}

func (n *joiner) drafts(ctx context.Context, wholes []*whole) []draft.Role {
	rows := func(dst []int32, users []string) []int32 {
		found, _ := places(users, n.users)
		for _, u := range found {
			if row := n.matrix.RowOf[u]; row >= 0 {
				dst = append(dst, row)
			}
		}
		return dst
	}
	roles := make([]draft.Role, len(wholes))
	for i, w := range wholes {
		if ctx.Err() != nil {
			return nil
		}
		role, model := &roles[i], w.model()
		role.Name, role.Rule = n.name(w), w.rule
		role.Columns, role.Foreign = places(model.Permissions, n.permissions)
		for _, junior := range model.juniors {
			role.Juniors = append(role.Juniors, junior.whole.place)
		}
		for _, p := range w.pieces {
			role.Rows, role.Denied = rows(role.Rows, p.Users), rows(role.Denied, p.Denied)
		}
		role.Juniors, role.Rows, role.Denied = sets.Of(role.Juniors), sets.Of(role.Rows), sets.Of(role.Denied)
	}
	return roles
}

// name returns the name that Inner gave, or "" where that no longer tells the
// truth about the members and a new one must be made.
func (n *joiner) name(w *whole) string {
	if i := slices.IndexFunc(w.pieces, func(p *piece) bool { return n.known[p.Name] }); i >= 0 {
		return w.pieces[i].Name
	}
	first := w.pieces[0]
	if n.universal(w.pieces) {
		return first.Name
	}
	if slices.ContainsFunc(w.pieces, func(p *piece) bool { return p.Name != first.Name }) ||
		first.Rule != nil && strings.HasPrefix(first.Name, first.Rule.String()) || strings.HasPrefix(first.Name, "everyone: ") {
		return ""
	}
	return first.Name
}
