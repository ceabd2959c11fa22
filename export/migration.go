package export

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/safename"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Migration says where [PostgreSQL], [LDIF] and [SCIM] start from. Each writes
// two steps: the first adds the roles and their members, and the second removes
// the direct grants that they make needless. Nobody has more or less at any moment
// in between, and nothing else is changed or removed.
//
// A role that the system has already, and that carries the same, only gains
// members. Any other is created, under a name as from [miner.Config.WithSafeNames].
// So is one that would gain members and gives more than the snapshot shows.
//
// These systems cannot deny, so a Config with denials is refused: see
// [miner.Config.WithoutDenials]. So is one that grants what the system does not,
// such as a result that has grown stale. Roles that inherit over five million
// permissions in all give [miner.ErrTooLarge].
type Migration struct {
	// From is the System of a recent load.Snapshot. It is required.
	From *miner.System
	// Gains are the grants that the first step may add to people's access, as
	// [miner.Config.WithoutGaps] lists them.
	Gains []matrix.Grant
	// Base is, for LDIF, the distinguished name of the entry under which the roles
	// are created.
	Base string
}

// roleNameSize is what PostgreSQL keeps of a name. Active Directory takes 64.
const roleNameSize = 63

// A plan is a migration in no target's syntax. Users and permissions are
// indices of its graph, and every one that it lists has an identifier.
type plan struct {
	*rolegraph.Graph
	from *miner.System

	roles    []plannedRole // in the graph's order
	carried  [][]int32     // by role
	givers   [][]int32     // by permission: the new roles that get it
	granted  [][]int32     // by permission: the users who gain it directly
	needless [][]int32     // by permission: the users whose direct grant goes
	gains    []matrix.Grant
	unmoved  []string // users who can join no role, and keep their direct grants
}

type plannedRole struct {
	isNew   bool
	id      string  // the system's, or the name to create
	mark    string  // of a new role
	users   []int32 // who join it
	seniors []int32 // the new roles that inherit it
	closed  bool
}

func newPlan(c *miner.Config, m Migration, kinds ...string) (*plan, error) {
	g, err := flatGraphOf(c)
	switch {
	case err != nil:
		return nil, err
	case m.From == nil || m.From.Held == nil || m.From.Direct == nil:
		return nil, errors.New("Migration.From must be the System of a snapshot of the target")
	case !slices.Contains(kinds, m.From.Kind):
		return nil, fmt.Errorf("the snapshot is of %.40q, and not of %s", m.From.Kind, strings.Join(kinds, " or "))
	}
	p := &plan{Graph: g, from: m.From, carried: g.Carried()}
	if err := p.refuseDenials(); err != nil {
		return nil, err
	}
	if err := p.planUsers(m.Gains); err != nil {
		return nil, err
	}
	if err := p.matchRoles(c); err != nil {
		return nil, err
	}
	p.nameNewRoles()
	p.linkNewRoles()
	for permission, name := range g.PermissionNames {
		changes := len(p.givers[permission]) + len(p.granted[permission]) + len(p.needless[permission])
		if changes > 0 && p.from.PermissionIDs[name] == "" {
			return nil, fmt.Errorf("the system cannot give %.200q through a role, or no longer has it: "+
				"mine without that permission", name)
		}
	}
	return p, nil
}

func (p *plan) refuseDenials() error {
	for u, user := range p.Users {
		if len(user.DeniedRoles) > 0 {
			return fmt.Errorf("role %.80q denies %.80q, and the system cannot deny: use Config.WithoutDenials",
				p.Roles[user.DeniedRoles[0]].Name, p.UserNames[u])
		}
		if len(user.Withheld) > 0 {
			return fmt.Errorf("%.80q is withheld from %.80q, and the system cannot deny: "+
				"use Config.WithoutDenials, or Config.WithoutGaps to grant what is withheld",
				p.PermissionNames[user.Withheld[0]], p.UserNames[u])
		}
	}
	return nil
}

// planUsers checks what each user ends up with, and finds the direct grants
// that come and go.
func (p *plan) planUsers(gains []matrix.Grant) error {
	approved := make(map[matrix.Grant]bool, len(gains))
	for _, gain := range gains {
		approved[gain] = true
	}
	held := p.rowsOf(p.from.Held)
	direct := p.rowsOf(p.from.Direct)
	granted := make([][]int32, len(p.Users))
	needless := make([][]int32, len(p.Users))
	w := p.Walker()
	for u, user := range p.Users {
		name := p.UserNames[u]
		given := w.Carried(user.Roles...)
		gained := sets.Minus(nil, sets.Union(nil, given, user.Granted), held[u])
		for _, permission := range gained {
			gain := matrix.Grant{User: name, Permission: p.PermissionNames[permission]}
			if err := p.checkGain(gain, approved); err != nil {
				return err
			}
			p.gains = append(p.gains, gain)
		}
		if p.from.UserIDs[name] != "" {
			granted[u] = sets.Minus(nil, gained, given)
			needless[u] = sets.Intersect(nil, direct[u], given)
		} else if sets.Common(direct[u], given) > 0 {
			p.unmoved = append(p.unmoved, name)
		}
	}
	p.granted = sets.Invert(granted, len(p.PermissionNames))
	p.needless = sets.Invert(needless, len(p.PermissionNames))
	return nil
}

// rowsOf returns, for each user of the graph, those of its permissions that upa gives them.
func (p *plan) rowsOf(upa *matrix.UPA) [][]int32 {
	place := sets.Places(p.PermissionNames, upa.Permissions())
	rows := make([][]int32, len(p.Users))
	for row, u := range sets.Places(p.UserNames, upa.Users()) {
		for column := range upa.Row(row) {
			if u >= 0 && place[column] >= 0 {
				rows[u] = append(rows[u], place[column])
			}
		}
	}
	return rows
}

func (p *plan) checkGain(gain matrix.Grant, approved map[matrix.Grant]bool) error {
	for _, permission := range append([]string{gain.Permission}, p.from.Nested[gain.Permission]...) {
		if !approved[matrix.Grant{User: gain.User, Permission: permission}] && !p.from.Held.Has(gain.User, permission) {
			return fmt.Errorf("%.200q would gain %.200q, which Migration.Gains does not list: "+
				"mine the roles from this snapshot", gain.User, permission)
		}
	}
	if p.from.UserIDs[gain.User] == "" {
		return fmt.Errorf("%.200q cannot be given %.200q: the system lacks the user, or they can join no role",
			gain.User, gain.Permission)
	}
	return nil
}

// matchRoles finds the roles that the system has already, and who must join each role.
func (p *plan) matchRoles(c *miner.Config) error {
	today, err := graphOf(&miner.Config{Roles: p.from.Roles})
	if err == nil {
		err = checkInherited(today)
	}
	if err != nil {
		return fmt.Errorf("the roles of Migration.From: %w", err)
	}
	carrying := map[string][]miner.Role{}
	for r, carried := range today.Carried() {
		key := p.reach(sets.Names(carried, today.PermissionNames))
		carrying[key] = append(carrying[key], p.from.Roles[r])
	}
	closed := map[string]bool{}
	for _, name := range p.from.Closed {
		closed[name] = true
	}
	used := map[string]bool{}
	p.roles = make([]plannedRole, len(p.Roles))
	for r, role := range p.Roles {
		members := slices.DeleteFunc(slices.Clone(role.Members), func(u int32) bool {
			return p.from.UserIDs[p.UserNames[u]] == ""
		})
		p.roles[r] = plannedRole{isNew: true, users: members}
		for _, old := range carrying[p.reach(sets.Names(p.carried[r], p.PermissionNames))] {
			if used[old.Name] || !sameRole(c.Roles[r], old) {
				continue
			}
			present, _ := sets.Number(p.UserNames, old.Users)
			joining := sets.Minus(nil, members, present)
			isClosed := closed[old.Name] || old.ID == ""
			if len(joining) == 0 || !isClosed {
				p.roles[r] = plannedRole{id: old.ID, users: joining, closed: isClosed}
				used[old.Name] = true
				break
			}
		}
	}
	return nil
}

// reach returns a text that is the same for two lists of permissions just when
// they give the same access.
func (p *plan) reach(permissions []string) string {
	all := map[string]bool{}
	for _, permission := range permissions {
		all[permission] = true
		for _, nested := range p.from.Nested[permission] {
			all[nested] = true
		}
	}
	return fmt.Sprintf("%q", slices.Sorted(maps.Keys(all)))
}

// sameRole reports whether the system's role is the Config's, by its ID or its
// name. A snapshot adds the identifier to a name that two roles share.
func sameRole(role, old miner.Role) bool {
	name := markedName(role.Name)
	return role.ID != "" && role.ID == old.ID || role.Name == old.Name ||
		name == old.Name || name+" ("+old.ID+")" == old.Name
}

// markedName returns a role's name as it fits on one short line of a mark.
func markedName(name string) string {
	const size = 200 // services commonly keep 255 characters of an externalId
	words := strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	if len(words) == 0 {
		return safename.Of(name)
	}
	return phrase.Clip(strings.Join(words, " "), size)
}

func (p *plan) nameNewRoles() {
	taken := make(map[string]bool, len(p.from.Taken))
	for _, name := range p.from.Taken {
		taken[strings.ToLower(name)] = true
	}
	var names []string
	var created []*plannedRole
	for r := range p.roles {
		if p.roles[r].isNew {
			names = append(names, p.Roles[r].Name)
			created = append(created, &p.roles[r])
		}
	}
	for i, id := range safename.Distinct(names, roleNameSize, func(id string) bool { return taken[id] }) {
		created[i].id = id
		created[i].mark = stored.RoleMark + markedName(names[i])
	}
}

// linkNewRoles gives the new roles their juniors and permissions. In place of a
// closed junior, a role gets what that one carries.
func (p *plan) linkNewRoles() {
	own := make([][]int32, len(p.Roles))
	for r, role := range p.Roles {
		if !p.roles[r].isNew {
			continue
		}
		own[r] = role.Own
		for _, junior := range role.Juniors {
			if p.roles[junior].closed {
				own[r] = sets.Union(nil, own[r], p.carried[junior])
			} else {
				p.roles[junior].seniors = append(p.roles[junior].seniors, int32(r))
			}
		}
	}
	p.givers = sets.Invert(own, len(p.PermissionNames))
}

func (p *plan) userIDs(users []int32) []string {
	ids := make([]string, len(users))
	for i, u := range users {
		ids[i] = p.from.UserIDs[p.UserNames[u]]
	}
	return ids
}

// memberIDs returns the identifiers of some roles and then of some users.
// newID gives that of a new role.
func (p *plan) memberIDs(roles, users []int32, newID func(name string) string) []string {
	var ids []string
	for _, r := range roles {
		ids = append(ids, p.roleID(r, newID))
	}
	return append(ids, p.userIDs(users)...)
}

func (p *plan) roleID(r int32, newID func(name string) string) string {
	if p.roles[r].isNew {
		return newID(p.roles[r].id)
	}
	return p.roles[r].id
}

func (p *plan) permissionID(permission int) string {
	return p.from.PermissionIDs[p.PermissionNames[permission]]
}
