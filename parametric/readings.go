package parametric

import (
	"cmp"
	"hash/fnv"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
	"example.com/rolemine/parametric/internal/pattern"
)

const (
	// A value is sought in so many of a role's permissions, evenly spaced. One that is in
	// a fifth of them is then met.
	sampledPermissions = 12

	// A role is read in at most so many ways. Each costs a pass over its permissions, and
	// "org/a-long-name-of-a-repository:admin" has 36.
	mostReadings = 64
)

// readings lists the values that a role could be an instance for: those that several of
// its permissions have, or one of them and its name.
func (f *finder) readings(r int32) []reading {
	carried := f.carried[r]
	counts := map[reading]int{}
	var spans []pattern.Span
	samples := min(len(carried), sampledPermissions)
	for i := range samples {
		p := carried[i*len(carried)/samples]
		name := f.graph.PermissionNames[p]
		spans = pattern.Spans(spans[:0], name)
		for _, s := range spans {
			counts[reading{role: r, value: name[s.From:s.To], attribute: inName}]++
		}
		for _, c := range f.permissions.Met[p] {
			counts[reading{role: r, value: f.permissions.Conditions[c].Value, attribute: f.attributeOf(c)}]++
		}
		if f.watch.Stop(lookUpSteps * (len(spans) + len(f.permissions.Met[p]))) {
			return nil
		}
	}
	for _, value := range f.ownValues(r) {
		for _, casing := range []pattern.Casing{pattern.Lower, pattern.Upper} {
			recased := reading{role: r, value: casing.Of(value), attribute: inName}
			if n := counts[recased]; recased.value != value && n > 0 {
				counts[reading{r, value, inName, casing}] = n
			}
		}
	}
	for read := range counts {
		if _, isInName := pattern.Locate(f.roles[r].Name, read.value, 0); isInName {
			counts[read] += sampledPermissions
		}
		if counts[read] < min(2, len(carried)) || read.value == "" {
			delete(counts, read)
		}
	}
	readings := slices.SortedFunc(maps.Keys(counts), func(a, b reading) int {
		return cmp.Or(counts[b]-counts[a], b.attribute-a.attribute, len(b.value)-len(a.value),
			cmp.Compare(a.value, b.value), cmp.Compare(a.casing, b.casing))
	})
	return readings[:min(len(readings), mostReadings)]
}

// ownValues returns the parts of a role's name and the values of its rule. Permissions may
// have them in another case, as "Site Leeds" has "door/leeds".
func (f *finder) ownValues(r int32) []string {
	role := f.roles[r]
	var values []string
	for _, s := range pattern.Spans(nil, role.Name) {
		values = append(values, role.Name[s.From:s.To])
	}
	for _, c := range cmp.Or(role.Rule, &miner.Rule{}).All {
		values = append(values, c.Value)
	}
	return values
}

func (f *finder) attributeOf(condition int32) int {
	a, _ := slices.BinarySearchFunc(f.permissions.Attributes, condition, func(a directory.Attribute, c int32) int {
		return cmp.Compare(a.To-1, c)
	})
	return a
}

// condition returns the condition that a reading by attribute stands for, or -1.
func (f *finder) condition(read reading) int32 {
	c := miner.Condition{Attribute: f.permissions.Attributes[read.attribute].Name, Value: read.value}
	if numbers, isMet := f.permissions.Number(&miner.Rule{All: []miner.Condition{c}}); isMet {
		return numbers[0]
	}
	return -1
}

// patternOf returns the pattern of one permission, and whether it has the parameter.
func (f *finder) patternOf(read reading, permission int32) (Pattern, bool) {
	name := f.graph.PermissionNames[permission]
	if read.attribute == inName {
		abstract, hasValue := pattern.Abstract(name, read.casing.Of(read.value), unnamed+string(read.casing))
		return Pattern{Name: abstract}, hasValue
	}
	bound := f.condition(read)
	if bound < 0 || !f.permissions.Meets(permission, bound) {
		return Pattern{Name: pattern.Literal(name)}, false
	}
	var p Pattern
	isKind := f.kindsBeside(read.attribute)
	for _, c := range f.permissions.Met[permission] {
		condition := f.permissions.Conditions[c]
		switch {
		case c == bound:
			condition.Value = pattern.Placeholder(unnamed)
		case isKind[f.attributeOf(c)]:
			condition.Value = pattern.Literal(condition.Value)
		default:
			continue
		}
		p.Attributes = append(p.Attributes, condition)
	}
	return p, true
}

// patterns returns the distinct patterns of a role's permissions, sorted.
func (f *finder) patterns(read reading) []Pattern {
	byText := map[string]Pattern{}
	for _, permission := range f.carried[read.role] {
		p, _ := f.patternOf(read, permission)
		byText[p.key()] = p
	}
	var patterns []Pattern
	for _, text := range slices.Sorted(maps.Keys(byText)) {
		patterns = append(patterns, byText[text])
	}
	return patterns
}

// key is a text that differs for different patterns.
func (p Pattern) key() string {
	key := p.Name
	for _, c := range p.Attributes {
		key += "\x00" + c.Attribute + "\x00" + c.Value
	}
	return key
}

// signature is a hash of the patterns of a reading. It reports false if they say nothing,
// as "{name}" alone does, or if they select more than the role carries.
func (f *finder) signature(read reading) (signature uint64, isTelling bool) {
	patterns := f.patterns(read)
	hash := fnv.New64a()
	for _, p := range patterns {
		hash.Write([]byte(p.key() + "\x01"))
	}
	if read.attribute == inName {
		return hash.Sum64(), len(patterns) > 1 || len(pattern.Words(patterns[0].Name)) > 0
	}
	// To bound the work, a role must have a fair share of all that has its value.
	const mostPerCarried = 50
	isSmall := len(f.permissions.Meeting[f.condition(read)]) <= mostPerCarried*len(f.carried[read.role])
	return hash.Sum64(), isSmall && len(f.instance(patterns, read)) == len(f.carried[read.role])
}

// instance returns the sorted permissions that patterns give for the value of a reading.
func (f *finder) instance(patterns []Pattern, read reading) []string {
	a := assignment{text: map[string]string{unnamed: read.value}}
	var names []string
	wanted := map[string]bool{}
	for _, p := range patterns {
		if len(p.Attributes) == 0 {
			names = append(names, a.fill(p.Name))
		}
		wanted[p.key()] = true
	}
	if read.attribute != inName && f.condition(read) >= 0 {
		for _, permission := range f.permissions.Meeting[f.condition(read)] {
			if p, _ := f.patternOf(read, permission); wanted[p.key()] && !f.watch.Stop(lookUpSteps) {
				names = append(names, f.graph.PermissionNames[permission])
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// kindsBeside marks the attributes that tell the permissions of one value of the given
// attribute apart, and mean the same for other values. Beside the course, the action is
// one. The department is not, since the course decides it, nor is the document's number.
func (f *finder) kindsBeside(attribute int) []bool {
	if isKind, isKnown := f.kinds[attribute]; isKnown {
		return isKind
	}
	x := f.permissions
	spread := make([]int, len(x.Conditions)) // condition → the values that it occurs with
	varies := make([]bool, len(x.Attributes))
	counts := map[int32]int{}
	for _, permissions := range x.Meeting[x.Attributes[attribute].From:x.Attributes[attribute].To] {
		for _, p := range permissions {
			for _, c := range x.Met[p] {
				counts[c]++
			}
			if f.watch.Stop(lookUpSteps * len(x.Met[p])) {
				return varies
			}
		}
		for c, n := range counts {
			spread[c]++
			varies[f.attributeOf(c)] = varies[f.attributeOf(c)] || n < len(permissions)
		}
		counts = map[int32]int{}
	}
	isKind := make([]bool, len(x.Attributes))
	for a, other := range x.Attributes {
		occurrences, values := 0, 0
		for _, n := range spread[other.From:other.To] {
			occurrences += n
			values += min(n, 1)
		}
		isKind[a] = a != attribute && varies[a] && occurrences >= 2*values
	}
	f.kinds[attribute] = isKind
	return isKind
}

// narrowed returns the patterns of a family. Those by attribute gain the conditions that
// all their permissions meet, so that a new instance carries no new kind of thing.
func (f *finder) narrowed(group *family) []Pattern {
	selected := map[string][]int32{}
	for _, read := range group.readings {
		for _, permission := range f.carried[read.role] {
			if p, hasValue := f.patternOf(read, permission); hasValue && read.attribute != inName {
				selected[p.key()] = append(selected[p.key()], permission)
			}
		}
		f.watch.Stop(lookUpSteps * len(f.carried[read.role]))
	}
	patterns := slices.Clone(group.patterns)
	for i, p := range patterns {
		conditions := slices.Clone(p.Attributes)
		for _, c := range f.permissions.Shared(selected[p.key()]) {
			shared := f.permissions.Conditions[c]
			shared.Value = pattern.Literal(shared.Value)
			conditions = append(conditions, shared)
		}
		slices.SortFunc(conditions, compareConditions)
		patterns[i].Attributes = slices.Compact(conditions)
	}
	return patterns
}

// mostFamiliesPerPattern bounds the families that a role is compared with for one of its
// permissions. They are the largest that have its pattern.
const mostFamiliesPerPattern = 8

// findNearFits gives each role that is no instance, or bears the name of another family's,
// to the family that it comes nearest to.
func (f *finder) findNearFits() {
	byPattern, byName := map[string][]*family{}, map[string][]*family{}
	file := func(index map[string][]*family, key string, group *family) {
		if len(index[key]) < mostFamiliesPerPattern {
			index[key] = append(index[key], group)
		}
	}
	for _, group := range f.chosen {
		if len(pattern.Words(group.name)) > 0 {
			file(byName, group.name, group)
		}
		for _, p := range group.patterns {
			file(byPattern, p.key(), group)
		}
	}
	for r, role := range f.roles {
		own := f.familyOf[r]
		fewest := 0 // instances of a family that may claim the role by its name
		if own != nil && (own.name == "" || f.bearsName(int32(r), own)) {
			const dwarfing = 10 // a family so much smaller is a mistake that was repeated
			fewest = dwarfing * len(own.readings)
		}
		if len(f.chosen) == 0 || fewest > len(f.roles) {
			continue
		}
		var nearest nearness
		for _, read := range f.readings(int32(r)) {
			name, _ := pattern.Abstract(role.Name, read.value, unnamed)
			for _, group := range byName[name] {
				if len(group.readings) >= fewest {
					nearest = nearest.or(f.compare(read, group, true))
				}
			}
			if own != nil {
				continue
			}
			compared := map[*family]bool{}
			for _, permission := range f.carried[r] {
				p, hasValue := f.patternOf(read, permission)
				for _, group := range byPattern[p.key()] {
					if hasValue && !compared[group] {
						compared[group] = true
						nearest = nearest.or(f.compare(read, group, false))
					}
				}
				if f.watch.Stop(lookUpSteps) {
					return
				}
			}
		}
		if nearest.likeness > 0.5 && nearest.family != own {
			nearest.family.near = append(nearest.family.near, nearest.fit)
			f.familyOf[r] = nil
		}
	}
}

func (f *finder) bearsName(r int32, group *family) bool {
	i, _ := slices.BinarySearchFunc(group.readings, r, func(read reading, r int32) int { return int(read.role - r) })
	name, _ := pattern.Abstract(f.roles[r].Name, group.readings[i].value, unnamed)
	return name == group.name
}

// A nearness is how a role compares with an instance of a family.
type nearness struct {
	family   *family
	fit      NearFit
	likeness float64 // the Jaccard similarity, and 1 more if the role has the instance's name
}

func (n nearness) or(other nearness) nearness {
	if other.likeness > n.likeness {
		return other
	}
	return n
}

func (f *finder) compare(read reading, group *family, hasName bool) nearness {
	carried := sets.Names(f.carried[read.role], f.graph.PermissionNames)
	isFarSmaller := !hasName && len(carried) >= 2*len(f.carried[group.readings[0].role]) && read.attribute == inName
	if read.attribute != group.readings[0].attribute || isFarSmaller || f.watch.Stop(lookUpSteps*len(group.patterns)) {
		return nearness{}
	}
	instance := f.instance(group.patterns, read)
	fit := NearFit{
		Role: f.roles[read.role].Name, Value: read.value,
		Missing: without(instance, carried), Extra: without(carried, instance),
	}
	if len(fit.Missing)+len(fit.Extra) == 0 {
		return nearness{}
	}
	likeness := float64(len(carried)-len(fit.Extra)) / float64(len(carried)+len(fit.Missing))
	if hasName {
		likeness++
	}
	return nearness{group, fit, likeness}
}

// without returns the names that are not in a sorted list.
func without(names, sorted []string) []string {
	_, others := sets.Number(sorted, names)
	return slices.SortedFunc(slices.Values(others), strings.Compare)
}
