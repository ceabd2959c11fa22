package maintain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// An organisation is the matrix, the directory and the approved roles under one
// numbering of everyone and every permission that any of them names. It is read-only.
type organisation struct {
	*rolegraph.Graph                    // the approved roles
	carrying         *rolegraph.Closure // role → its own and inherited permissions

	held      [][]int32 // user → their permissions in the matrix
	directory *directory.Index
	listed    []bool // user → whether the directory has them; nil without a directory

	rules     []*miner.Rule // by role
	selecting [][]int32     // user → the roles whose conditions they meet, if they are listed
	excepted  [][]int32     // user → the roles that have them in Rule.Except
	added     [][]int32     // user → the roles that have them in Rule.Also
}

var errNoCurrent = fmt.Errorf("%w: TopDown.Current is nil, and must hold the approved roles", miner.ErrNeedsTopDown)

// failure puts the name of the call before an error. If the context has ended, it
// returns the context's error, bare.
func failure(ctx context.Context, call string, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("maintain.%s: %w", call, err)
}

// newOrganisation takes a nil td.Current for no roles.
func newOrganisation(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*organisation, error) {
	if upa == nil {
		return nil, errors.New("the UPA is nil")
	}
	current := cmp.Or(td.Current, &miner.Config{})
	g, err := resolve.ConfigContext(ctx, current)
	if err != nil {
		return nil, fmt.Errorf("TopDown.Current is malformed: %w", err)
	}
	users := upa.Users()
	listed := slices.Collect(maps.Keys(td.UserAttributes))
	search.Sort(ctx, listed, cmp.Compare)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if len(listed) > 0 && !slices.ContainsFunc(users, func(name string) bool { return sets.Place(listed, name) >= 0 }) {
		if err := directory.Require("UserAttributes", td.UserAttributes, users); err != nil {
			return nil, err
		}
	}
	o := &organisation{Graph: widen(g, merged(users, listed), upa.Permissions())}
	if err := o.readMatrix(ctx, upa); err != nil {
		return nil, err
	}
	if o.carrying, err = o.Carrying(ctx); err != nil {
		return nil, err
	}
	if o.directory, err = directory.New(ctx, td.UserAttributes, o.UserNames); err != nil {
		return nil, err
	}
	if len(listed) > 0 {
		o.listed = make([]bool, len(o.UserNames))
		for _, u := range sets.Places(o.UserNames, listed) {
			o.listed[u] = true
		}
	}
	return o, o.readRules(ctx, current.Roles)
}

// merged returns the union of two sorted lists of names.
func merged(a, b []string) []string {
	names, _ := (&rolegraph.Graph{UserNames: a}).Among(b)
	return names
}

// widen renumbers g, in place, to take in further sorted users and permissions.
func widen(g *rolegraph.Graph, users, permissions []string) *rolegraph.Graph {
	users, userPlace := g.Among(users)
	permissions = merged(g.PermissionNames, permissions)
	permissionPlace := sets.Places(permissions, g.PermissionNames)
	for _, role := range g.Roles {
		renumber(role.Own, permissionPlace)
		renumber(role.Members, userPlace)
		renumber(role.Denied, userPlace)
	}
	all := make([]rolegraph.User, len(users))
	for u, user := range g.Users {
		renumber(user.Granted, permissionPlace)
		renumber(user.Withheld, permissionPlace)
		all[userPlace[u]] = user
	}
	g.Users = all
	g.UserNames = users
	g.PermissionNames = permissions
	return g
}

func renumber(set, place []int32) {
	for i, x := range set {
		set[i] = place[x]
	}
}

func (o *organisation) readMatrix(ctx context.Context, upa *matrix.UPA) error {
	o.held = make([][]int32, len(o.UserNames))
	place := sets.Places(o.PermissionNames, upa.Permissions())
	cells := make([]int32, 0, upa.Len())
	stop := poll.New(ctx)
	for row, u := range sets.Places(o.UserNames, upa.Users()) {
		start := len(cells)
		for p := range upa.Row(row) {
			cells = append(cells, place[p])
		}
		o.held[u] = slices.Clip(cells[start:])
		if stop.Stop(1 + len(o.held[u])) {
			break
		}
	}
	return ctx.Err()
}

func (o *organisation) readRules(ctx context.Context, roles []miner.Role) error {
	selected := make([][]int32, len(roles))
	excepted := make([][]int32, len(roles))
	added := make([][]int32, len(roles))
	isUnlisted := func(u int32) bool { return !o.isListed(u) }
	o.rules = make([]*miner.Rule, len(roles))
	stop := poll.New(ctx)
	for r, role := range roles {
		if role.Rule == nil {
			continue
		}
		o.rules[r] = &miner.Rule{All: slices.Clone(role.Rule.All)}
		excepted[r], _ = sets.Number(o.UserNames, role.Rule.Except)
		added[r], _ = sets.Number(o.UserNames, role.Rule.Also)
		steps := len(excepted[r]) + len(added[r])
		if conditions, met := o.directory.Number(role.Rule); met {
			selected[r] = slices.DeleteFunc(o.directory.Select(conditions), isUnlisted)
			steps += len(selected[r]) + o.directory.CountSteps(conditions)
		}
		if stop.Stop(steps) {
			return ctx.Err()
		}
	}
	o.selecting = sets.Invert(selected, len(o.UserNames))
	o.excepted = sets.Invert(excepted, len(o.UserNames))
	o.added = sets.Invert(added, len(o.UserNames))
	return ctx.Err()
}

func (o *organisation) isListed(u int32) bool { return o.listed != nil && o.listed[u] }

// rolesDue returns the roles that are due to a user by today's attributes, whatever Except
// and Also say. For an ordinary role, and for someone who has no entry in the directory,
// it takes the members as they are listed.
func (o *organisation) rolesDue(u int32) []int32 {
	if !o.isListed(u) {
		assigned := sets.Union(nil, o.Users[u].Roles, o.excepted[u])
		return sets.Minus(assigned[:0], assigned, o.added[u])
	}
	ordinary := slices.DeleteFunc(slices.Clone(o.Users[u].Roles), func(r int32) bool { return o.rules[r] != nil })
	return sets.Union(nil, ordinary, o.selecting[u])
}

// giver returns the role among the given ones that carries p and the least else, or noRole.
func (o *organisation) giver(roles []int32, p int32) int32 { return o.giverBut(noRole, roles, p) }

// giverBut is giver without one of the roles.
func (o *organisation) giverBut(barred int32, roles []int32, p int32) int32 {
	best := int32(noRole)
	consider := func(r int32) {
		if r == barred {
			return
		}
		if best == noRole || cmp.Or(cmp.Compare(o.carrying.Size(r), o.carrying.Size(best)), cmp.Compare(r, best)) < 0 {
			best = r
		}
	}
	if o.carrying.HolderCount(p) < len(roles) {
		for r := range o.carrying.Holders(p) {
			if sets.Has(roles, r) {
				consider(r)
			}
		}
		return best
	}
	for _, r := range roles {
		if o.carrying.Has(r, p) {
			consider(r)
		}
	}
	return best
}
