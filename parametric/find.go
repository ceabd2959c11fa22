package parametric

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/pattern"
)

// Find sees the templates among existing roles, the largest first. td may be nil.
//
// Roles are instances of one template if what they carry differs only in one value, which
// is part of the permissions' names or one of td.PermissionAttributes. They may share
// further permissions. A template has at least three values, and more instances than
// roles of random permissions would give. A role is an instance of one at most.
//
// The template is named as most of its roles are, such as "{name}-admins", or else after
// its permissions. Its parameter is bound where the roles' rules, the members' own names
// or td.UserAttributes tell who is in which instance, for nine in ten.
//
// A role nearly fits if it shares over half with an instance, or if it has the name of
// one and some permission for its value. So "docs-admins" with "docs:write" is a near fit
// of "{name}-admins", and no instance of "{name}-maintainers".
//
// Time and memory grow with the size of c. For that, a role is passed over if it inherits
// over 64 permissions more than four times its own.
func Find(ctx context.Context, c *miner.Config, td *miner.TopDown) ([]Template, error) {
	if c == nil {
		return nil, errors.New("parametric.Find: the Config is nil")
	}
	f, err := newFinder(ctx, c, cmp.Or(td, &miner.TopDown{}))
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("parametric.Find: malformed Config: %w", err))
	}
	f.chooseFamilies(f.families())
	f.findNearFits()
	var templates []Template
	for _, family := range f.chosen {
		if t := f.template(ctx, family); len(t.Roles) > 0 {
			templates = append(templates, t)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	finish(templates)
	return templates, nil
}

// fewestValues is the least that makes a family: any two roles differ in something.
const fewestValues = 3

// A finder is one call of Find. Its results mean nothing once watch has stopped.
type finder struct {
	watch       *poll.Poll
	td          *miner.TopDown
	graph       *rolegraph.Graph
	roles       []miner.Role // by name, as in graph
	carried     [][]int32    // role → its permissions; none if it is passed over
	uses        []int        // permission → the roles that carry it
	allUses     int
	ofSize      map[int]int // number of permissions → the roles that carry so many
	permissions *directory.Index
	kinds       map[int][]bool // see kindsBeside
	people      *directory.Index
	peopleNames []string

	chosen   []*family
	familyOf []*family // by role
}

// A reading is one way to see a role as an instance.
type reading struct {
	role      int32
	value     string
	attribute int            // of the permissions that has the value, or inName
	casing    pattern.Casing // of the value in their names
}

const inName = -1

// A family is the readings that give the same patterns.
type family struct {
	readings []reading
	patterns []Pattern // with the parameter unnamed; set once it is chosen
	name     string    // the pattern of most of its roles' names, or ""
	near     []NearFit
}

func newFinder(ctx context.Context, c *miner.Config, td *miner.TopDown) (*finder, error) {
	f := &finder{watch: poll.New(ctx), td: td, ofSize: map[int]int{}, kinds: map[int][]bool{}}
	f.roles = slices.SortedStableFunc(slices.Values(c.Roles), func(a, b miner.Role) int {
		return strings.Compare(a.Name, b.Name)
	})
	var err error
	if f.graph, err = resolve.ConfigContext(ctx, &miner.Config{Roles: f.roles, Exceptions: c.Exceptions}); err != nil {
		return nil, err
	}
	carrying, err := f.graph.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	f.carried = make([][]int32, len(f.roles))
	f.familyOf = make([]*family, len(f.roles))
	f.uses = make([]int, len(f.graph.PermissionNames))
	for r, role := range f.graph.Roles {
		// What the roles of a long chain carry is the square of its size.
		const inheritedPerOwn, inheritedAnyway = 4, 64
		size := carrying.Size(int32(r))
		if size-len(role.Own) > inheritedPerOwn*len(role.Own)+inheritedAnyway || f.watch.Stop(size) {
			continue
		}
		f.carried[r] = carrying.Set(int32(r))
		f.ofSize[size]++
		f.allUses += size
		for _, p := range f.carried[r] {
			f.uses[p]++
		}
	}
	f.permissions, err = directory.New(ctx, td.PermissionAttributes, f.graph.PermissionNames)
	return f, err
}

// families groups all readings of all roles, and returns the groups that are large enough.
func (f *finder) families() []*family {
	var all []*family
	bySignature := map[uint64]*family{}
	for r := range f.roles {
		for _, read := range f.readings(int32(r)) {
			if f.watch.Stop(lookUpSteps * len(f.carried[r])) {
				return nil
			}
			signature, isTelling := f.signature(read)
			if !isTelling {
				continue
			}
			if bySignature[signature] == nil {
				bySignature[signature] = &family{}
				all = append(all, bySignature[signature])
			}
			group := bySignature[signature]
			if n := len(group.readings); n == 0 || group.readings[n-1].role != read.role {
				group.readings = append(group.readings, read)
			}
		}
	}
	return slices.DeleteFunc(all, func(group *family) bool { return len(group.readings) < fewestValues })
}

// chooseFamilies gives each role to the best family that it is in.
func (f *finder) chooseFamilies(all []*family) {
	queue := sets.Greedy{Before: func(a, b int32) bool { return a < b }}
	for i, group := range all {
		queue.Offer(int32(i), float64((namedWeight+2)*len(group.readings)))
	}
	weigh := func(i int32) float64 {
		group := all[i]
		isTaken := func(read reading) bool { return f.familyOf[read.role] != nil }
		group.readings = slices.DeleteFunc(group.readings, isTaken)
		if f.watch.Stop(lookUpSteps * len(group.readings)) {
			return 0
		}
		return f.merit(group, len(all))
	}
	for i, ok := queue.Best(weigh); ok; i, ok = queue.Best(weigh) {
		queue.Drop()
		all[i].patterns = f.patterns(all[i].readings[0])
		f.chosen = append(f.chosen, all[i])
		for _, read := range all[i].readings {
			f.familyOf[read.role] = all[i]
		}
	}
}

// namedWeight is what it adds to a role's worth that its name follows the family's. With
// less, "{name}:read" would lump the readers of courses with those of wards.
const namedWeight = 3

// merit sets the name of a family, and returns its worth, or 0 if chance explains it.
func (f *finder) merit(group *family, rivals int) float64 {
	values := map[string]bool{}
	names := map[string]int{}
	named := 0
	for _, read := range group.readings {
		values[read.value] = true
		if name, hasValue := pattern.Abstract(f.roles[read.role].Name, read.value, unnamed); hasValue {
			names[name]++
			if names[name] > named {
				group.name, named = name, names[name]
			}
		}
	}
	n := len(group.readings)
	if named < fewestValues || 2*named < n {
		group.name, named = "", 0
	}
	if len(values) < fewestValues || named == 0 && !f.isBeyondChance(group, rivals) {
		return 0
	}
	return float64(n+namedWeight*named) + f.neatness(group.readings[0])
}

// neatness decides between readings of the same roles, from 0 to 1. An attribute is best,
// then whole fields, then whole words, and of equals the shortest.
func (f *finder) neatness(read reading) float64 {
	if read.attribute != inName {
		return 0.9
	}
	if read.casing != pattern.AsIs {
		return 0.8 // the role itself has the value
	}
	for _, p := range f.carried[read.role] {
		name := f.graph.PermissionNames[p]
		span, found := pattern.Locate(name, read.casing.Of(read.value), 0)
		if !found {
			continue
		}
		const perEnd = 0.15 // four of them and the term for length stay under an attribute
		neatness := perEnd / float64(1+len(read.value))
		before, after := span.Around(name)
		for _, isEnd := range []bool{
			pattern.EndsWord(before), pattern.EndsWord(after), pattern.EndsField(before), pattern.EndsField(after),
		} {
			if isEnd {
				neatness += perEnd
			}
		}
		return neatness
	}
	return 0
}

// isBeyondChance judges a family by its permissions alone. It compares its size with the
// number of instances among roles of the same sizes that draw permissions at random, each
// as often as it is in use.
func (f *finder) isBeyondChance(group *family, rivals int) bool {
	n := float64(len(group.readings))
	uses, expected := 0, 0.0
	for _, read := range group.readings {
		carried := f.carried[read.role]
		orders, _ := math.Lgamma(float64(len(carried) + 1))
		logChance := orders
		for _, p := range carried {
			logChance += math.Log(float64(f.uses[p]) / float64(f.allUses))
			uses += f.uses[p]
		}
		expected += float64(f.ofSize[len(carried)]) * math.Exp(logChance)
		f.watch.Stop(lookUpSteps * len(carried))
	}
	if first := group.readings[0]; len(f.carried[first.role]) == 1 {
		// One permission cannot coincide with itself. The sign of design is that these
		// permissions are seldom given in another way, and that the value is a whole field.
		const fewestSingles, wholeField = 5, 0.6
		return n >= fewestSingles && float64(uses) <= 1.5*n && f.neatness(first) >= wholeField
	}
	// Only the values that were met are in the sum. The others, which are fewer than the
	// permissions, had their chance too.
	size := float64(len(f.carried[group.readings[0].role]))
	expected *= max(1, float64(len(f.uses))/size/n)
	const margin = 3 // in nats: one such family in twenty Configs at the very most
	return n > expected && n*math.Log(n/expected)-n+expected >= math.Log(float64(rivals))+margin
}

// template describes a family, without the roles that turned out to be misnamed.
func (f *finder) template(ctx context.Context, group *family) Template {
	isMisnamed := func(read reading) bool { return f.familyOf[read.role] != group }
	group.readings = slices.DeleteFunc(group.readings, isMisnamed)
	if len(group.readings) == 0 || f.watch.Stop(len(group.readings)) {
		return Template{}
	}
	t := Template{Parameters: []Parameter{{}}, Near: group.near}
	for _, read := range group.readings {
		t.Roles = append(t.Roles, f.roles[read.role].Name)
		t.Values = append(t.Values, []string{read.value})
	}
	t.Parameters[0], t.Who = f.binding(ctx, group)
	name := f.parameterName(group, t.Parameters[0])
	t.Parameters[0].Name = name
	rename := func(p string) string { return pattern.Rename(p, map[string]string{unnamed: name}) }
	for _, p := range f.narrowed(group) {
		p.Name = rename(p.Name)
		for i, c := range p.Attributes {
			p.Attributes[i].Value = rename(c.Value)
		}
		t.Permissions = append(t.Permissions, p)
	}
	t.Name = rename(group.name)
	if t.Name == "" {
		t.Name = t.madeUpName()
	}
	return t
}

// parameterName takes the name from an attribute that has the value, or from the field
// before it, as in "course/{course}".
func (f *finder) parameterName(group *family, binding Parameter) string {
	first := group.readings[0]
	if first.attribute != inName {
		return parameterName(f.permissions.Attributes[first.attribute].Name)
	}
	for _, p := range f.carried[first.role] {
		for _, c := range f.permissions.Met[p] {
			if f.permissions.Conditions[c].Value == first.value {
				return parameterName(f.permissions.Conditions[c].Attribute)
			}
		}
	}
	switch {
	case binding.Self:
		return "user"
	case binding.Attribute != "":
		return parameterName(binding.Attribute)
	}
	return parameterName(labelIn(group.patterns, unnamed))
}
