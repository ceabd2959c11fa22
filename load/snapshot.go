package load

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph/resolve"
	intsets "example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stored"
	"example.com/rolemine/load/internal/dates"
	"example.com/rolemine/load/internal/nesting"
	"example.com/rolemine/load/internal/table"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Snapshot is one system, whole. [LDIF], [SCIM], [PostgreSQL] and [Casbin] return one.
type Snapshot struct {
	// UPA is the effective access, with nested groups expanded. Disabled accounts
	// are left out.
	UPA *matrix.UPA
	// TopDown has the system's attributes. Where the system has roles, they are
	// its Current, with all other access as exceptions, so that it gives exactly UPA.
	TopDown *miner.TopDown
	// System is what export.Migration starts from. It is nil for Casbin, whose
	// policy is replaced whole.
	System *miner.System
}

// A systemGraph is what every importer makes of its input: users, roles and
// permissions, and what each of them holds directly. It may have cycles.
type systemGraph struct {
	in      *input
	kind    string // for miner.System
	nodes   []systemNode
	taken   []string
	reached int64 // by all expansions so far, which Options.MaxCells limits

	expander *nesting.Expander
}

type systemNode struct {
	kind       systemNodeKind
	name       string
	id         string // "" if a migration cannot address it
	line       int
	attributes map[string][]string

	holds     []int32
	removable []int32 // those of holds that a migration may take back
	closed    bool    // it gives more than the graph shows
}

type systemNodeKind uint8

const (
	passiveNode systemNodeKind = iota // left out, as a disabled account is; it only passes on what it holds
	userNode
	roleNode
	permissionNode
)

func (g *systemGraph) add(node systemNode) int32 {
	g.nodes = append(g.nodes, node)
	return int32(len(g.nodes) - 1)
}

func (g *systemGraph) link(holder, held int32, removable bool) {
	node := &g.nodes[holder]
	node.holds = append(node.holds, held)
	if removable {
		node.removable = append(node.removable, held)
	}
}

// spend counts the work of an expansion, which can be quadratic in the input.
func (g *systemGraph) spend(steps int) error {
	g.reached += int64(steps)
	if g.reached > g.in.MaxCells {
		return g.in.fail(0, wholeLine, "MaxCells",
			"the nested groups expand to more than %d grants: raise Options.MaxCells to read them", g.in.MaxCells)
	}
	return nil
}

// permissions returns the permissions among the nodes and all that they hold.
// It reuses the memory of buffer.
func (g *systemGraph) permissions(buffer, nodes []int32) ([]int32, error) {
	if g.expander == nil {
		g.expander = nesting.NewExpander(len(g.nodes), func(n int32) []int32 { return g.nodes[n].holds })
	}
	reached := g.expander.Expand(buffer[:0], nodes)
	err := g.spend(len(reached))
	return slices.DeleteFunc(reached, func(n int32) bool { return g.nodes[n].kind != permissionNode }), err
}

func (g *systemGraph) names(nodes []int32) []string {
	var names []string
	for _, n := range nodes {
		names = append(names, g.nodes[n].name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// matrixOf returns the matrix in which each user has the permissions among
// the nodes that row gives.
func (g *systemGraph) matrixOf(row func(user int32) ([]int32, error)) (*matrix.UPA, error) {
	var names [permissionNode + 1][]string
	place := make([]int32, len(g.nodes))
	for n, node := range g.nodes {
		place[n] = int32(len(names[node.kind]))
		names[node.kind] = append(names[node.kind], node.name)
	}
	var grants [][2]int32
	for n := range g.nodes {
		if g.nodes[n].kind != userNode {
			continue
		}
		held, err := row(int32(n))
		if err != nil {
			return nil, err
		}
		for _, p := range held {
			if g.nodes[p].kind == permissionNode {
				grants = append(grants, [2]int32{place[n], place[p]})
			}
		}
	}
	upa, err := matrix.FromIndices(names[userNode], names[permissionNode], grants)
	if err != nil {
		return nil, g.in.fail(0, wholeLine, "", "%v", err)
	}
	return upa, nil
}

// checkNames refuses two users or two permissions that would become one.
func (g *systemGraph) checkNames() error {
	for _, kind := range []systemNodeKind{userNode, permissionNode} {
		lines := map[string]int{}
		for _, node := range g.nodes {
			if node.kind != kind {
				continue
			}
			if first, seen := lines[node.name]; seen {
				return g.in.fail(node.line, wholeLine, "", "the name %s is also that of another one, on line %d",
					quote(node.name), first)
			}
			lines[node.name] = node.line
		}
	}
	return nil
}

func (g *systemGraph) snapshot() (*Snapshot, error) {
	if err := g.checkNames(); err != nil {
		return nil, err
	}
	var buffer []int32
	upa, err := g.matrixOf(func(user int32) (held []int32, err error) {
		buffer, err = g.permissions(buffer, g.nodes[user].holds)
		return buffer, err
	})
	if err != nil {
		return nil, err
	}
	if upa.Len() == 0 {
		g.in.warn(0, "", "nobody holds anything: the input may lack the groups or their members")
	}
	roles, err := g.roles()
	if err != nil {
		return nil, err
	}
	s := &Snapshot{UPA: upa, TopDown: &miner.TopDown{
		UserAttributes:       g.attributes(userNode),
		PermissionAttributes: g.attributes(permissionNode),
	}}
	s.TopDown.Current, err = g.in.exactConfig(roles, upa)
	if err != nil {
		return nil, err
	}
	s.System, err = g.system(upa, roles)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (g *systemGraph) attributes(kind systemNodeKind) matrix.Attributes {
	attributes := matrix.Attributes{}
	for _, node := range g.nodes {
		if node.kind == kind && len(node.attributes) > 0 {
			attributes[node.name] = node.attributes
		}
	}
	if len(attributes) == 0 {
		return nil
	}
	return attributes
}

func (g *systemGraph) system(held *matrix.UPA, roles []miner.Role) (*miner.System, error) {
	direct, err := g.matrixOf(func(user int32) ([]int32, error) { return g.nodes[user].removable, nil })
	if err != nil {
		return nil, err
	}
	s := &miner.System{
		Kind: g.kind, Held: held, Direct: direct, Taken: g.taken,
		Roles:  (&miner.Config{Roles: roles}).Clone().Roles,
		Nested: map[string][]string{}, UserIDs: map[string]string{}, PermissionIDs: map[string]string{},
	}
	for _, node := range g.nodes {
		switch {
		case node.kind == roleNode && node.closed:
			s.Closed = append(s.Closed, node.name)
		case node.kind == userNode && node.id != "":
			s.UserIDs[node.name] = node.id
		case node.kind == permissionNode && node.id != "":
			s.PermissionIDs[node.name] = node.id
		}
		if node.kind == permissionNode && len(node.holds) > 0 {
			nested, err := g.permissions(nil, node.holds)
			if err != nil {
				return nil, err
			}
			s.Nested[node.name] = g.names(nested)
		}
	}
	return s, nil
}

// roles returns the role nodes in the order of their names. A Config has no
// cycle, so a role on or above one lists all that it carries as its own.
func (g *systemGraph) roles() ([]miner.Role, error) {
	var roleNodes []int32
	juniors := make([][]int32, len(g.nodes))
	members := make([][]int32, len(g.nodes))
	for n, node := range g.nodes {
		if node.kind == roleNode {
			roleNodes = append(roleNodes, int32(n))
		}
		for _, held := range node.holds {
			if g.nodes[held].kind == roleNode && node.kind == roleNode {
				juniors[n] = append(juniors[n], held)
			} else if g.nodes[held].kind == roleNode && node.kind == userNode {
				members[held] = append(members[held], int32(n))
			}
		}
	}
	g.nameRolesApart(roleNodes)
	acyclic := belowNoCycle(juniors)
	var roles []miner.Role
	for _, n := range roleNodes {
		role := miner.Role{Name: g.nodes[n].name, ID: g.nodes[n].id, Users: g.names(members[n])}
		own := slices.Clone(g.nodes[n].holds)
		if acyclic[n] {
			role.Inherits = g.names(juniors[n])
			own = slices.DeleteFunc(own, func(held int32) bool { return g.nodes[held].kind == roleNode })
		}
		permissions, err := g.permissions(nil, own)
		if err != nil {
			return nil, err
		}
		role.Permissions = g.names(permissions)
		roles = append(roles, role)
	}
	slices.SortFunc(roles, func(a, b miner.Role) int { return cmp.Compare(a.Name, b.Name) })
	return roles, nil
}

// nameRolesApart gives roles that share a name their identifiers as well.
func (g *systemGraph) nameRolesApart(roleNodes []int32) {
	uses := map[string]int{}
	for _, n := range roleNodes {
		uses[g.nodes[n].name]++
	}
	for _, n := range roleNodes {
		if node := &g.nodes[n]; uses[node.name] > 1 && node.id != "" && node.id != node.name {
			node.name += " (" + node.id + ")"
		}
	}
}

// belowNoCycle reports, for each node, whether no path of links from it is endless.
func belowNoCycle(links [][]int32) []bool {
	sources := intsets.Invert(links, len(links))
	open := make([]int, len(links))
	var ready []int32
	for n := range links {
		open[n] = len(links[n])
		if open[n] == 0 {
			ready = append(ready, int32(n))
		}
	}
	acyclic := make([]bool, len(links))
	for ; len(ready) > 0; ready = ready[1:] {
		acyclic[ready[0]] = true
		for _, source := range sources[ready[0]] {
			open[source]--
			if open[source] == 0 {
				ready = append(ready, source)
			}
		}
	}
	return acyclic
}

// exactConfig adds to the roles the exceptions by which they give exactly upa.
// Without roles it returns nil.
func (in *input) exactConfig(roles []miner.Role, upa *matrix.UPA) (*miner.Config, error) {
	if len(roles) == 0 {
		return nil, nil
	}
	c := &miner.Config{Roles: roles}
	g, err := resolve.Config(c)
	if err != nil {
		return nil, in.fail(0, wholeLine, "", "the roles are malformed: %v", err)
	}
	permissions := slices.Compact(slices.Sorted(slices.Values(append(upa.Permissions(), g.PermissionNames...))))
	ofColumn := intsets.Places(permissions, upa.Permissions())
	ofGraph := intsets.Places(permissions, g.PermissionNames)
	w := g.Walker()
	for row, user := range upa.Users() {
		var held, given []int32
		for column := range upa.Row(row) {
			held = append(held, ofColumn[column])
		}
		if u := g.User(user); u >= 0 {
			given = intsets.Map(w.Held(nil, u), ofGraph)
		}
		for _, p := range intsets.Union(nil, intsets.Minus(nil, held, given), intsets.Minus(nil, given, held)) {
			e := miner.Exception{User: user, Permission: permissions[p], Deny: intsets.Has(given, p)}
			c.Exceptions = append(c.Exceptions, e)
		}
	}
	return c, nil
}

// markedRole returns the name in the mark that a migration puts on its roles.
func markedRole(text string) (string, bool) {
	rest, marked := strings.CutPrefix(text, stored.RoleMark)
	name, _, _ := strings.Cut(rest, "\n")
	return name, marked && name != ""
}

// openDump opens an input that must be text in the named format.
func openDump(r io.Reader, o *Options, format string) (*input, *table.Input, error) {
	in, err := newInput(o, "")
	if err != nil {
		return nil, nil, err
	}
	file, err := in.open(r, nil)
	if err != nil {
		return nil, nil, err
	}
	if file.Start() == nil {
		return nil, nil, in.fail(0, wholeLine, "", "the input is a workbook, not %s", format)
	}
	return in, file, nil
}

// accountName returns the name of an account or a group as it joins other tables.
func (in *input) accountName(text string) string {
	if in.Case == FoldCase {
		return fold(clean(text))
	}
	return clean(text)
}

// expired reports whether an account ended before the day of the reading began.
func (in *input) expired(end time.Time) bool {
	if in.Day.IsZero() {
		in.Day = time.Now()
		in.guess("Day", "the expiry of accounts is judged on %s, which is today", in.Day.Format(time.DateOnly))
	}
	return !end.After(dates.Day(in.Day))
}

// warnOf gives one warning for all the names, if there are any.
func (in *input) warnOf(names []string, noun, problem string) {
	if names = slices.Compact(slices.Sorted(slices.Values(names))); len(names) > 0 {
		in.warn(0, "", "%s (%s): %s", problem, phrase.Count(len(names), noun), quoteAll(names))
	}
}
