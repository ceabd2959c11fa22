package draft

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"strings"
	"unicode"
)

// segmentEnds part a permission's name into its application, resource and action.
const segmentEnds = ":/.\\|"

// separators also part the words of a segment.
const separators = segmentEnds + "_- "

// commonStem returns the longest common prefix that ends before a separator,
// as "crm/leads" is for "crm/leads:read" and "crm/leads:write".
func commonStem(a, b string) string {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	stem := strings.TrimRight(a[:strings.LastIndexAny(a[:n], separators)+1], separators)
	if len(stem) < 2 || strings.Contains(stem, "=") {
		return ""
	}
	if isOneOf(strings.ToLower(stem[strings.LastIndexAny(stem, separators)+1:]), emptyWords) {
		return commonStem(stem, stem)
	}
	return stem
}

// segmentsOf returns the distinct parts of a name. A distinguished name has one.
func segmentsOf(name string) []string {
	if strings.Contains(name, "=") {
		return []string{label(name)}
	}
	parts := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(segmentEnds, r) })
	slices.Sort(parts)
	return slices.Compact(parts)
}

// emptyWords say nothing as the last word of a name.
const emptyWords = "all and any by can for from in my new of on own the to with"

// phrasesOf returns the runs of words within the segments of a name, as "store" and
// "secrets-store" are within "secrets-store-driver".
func phrasesOf(name string) []string {
	const mostWords = 3 // a longer run is seldom shared, unless the whole segment is
	var phrases []string
	for _, segment := range segmentsOf(name) {
		starts := []int{0}
		for i, letter := range segment + "-" {
			if letter != '-' && letter != '_' {
				continue
			}
			for _, start := range starts[max(0, len(starts)-mostWords):] {
				phrases = append(phrases, segment[start:i])
			}
			starts = append(starts, i+1)
		}
	}
	phrases = slices.DeleteFunc(phrases, func(phrase string) bool { return isOneOf(strings.ToLower(phrase), emptyWords) })
	slices.Sort(phrases)
	return slices.Compact(phrases)
}

// parts knows how many permissions have each part of a name, for one way to part them.
type parts struct {
	of         func(name string) []string
	population map[string]float64
	all        int
}

func newParts(permissions []string, of func(string) []string) *parts {
	p := &parts{of: of, population: map[string]float64{}, all: len(permissions)}
	stride := 1 + len(permissions)/populationSize
	for i := 0; i < len(permissions); i += stride {
		for _, part := range of(permissions[i]) {
			p.population[part] += float64(stride)
		}
	}
	return p
}

// frequent returns the parts that at least a share of the names have, with their shares.
func (p *parts) frequent(names []string, least float64) map[string]float64 {
	isEnough := func(count int) bool { return float64(count)/float64(len(names)) >= least }
	counts := map[string]int{}
	most := 0
	for i, name := range names {
		if !isEnough(most + len(names) - i) {
			return nil
		}
		for _, part := range p.of(name) {
			counts[part]++
			most = max(most, counts[part])
		}
	}
	shares := map[string]float64{}
	for part, count := range counts {
		if isEnough(count) {
			shares[part] = float64(count) / float64(len(names))
		}
	}
	return shares
}

// ofItsUses is the share of the permissions with some part that a role must have, to be
// named for it. Lower, and an action such as "read" would name roles.
const ofItsUses = 0.3

// shared returns the part that marks out a role's permissions, as "launch" does for
// "drive:launch" and "chat:launch", or "". The sample stands for size permissions.
func (p *parts) shared(sample []string, size int) string {
	const ofTheRole = 0.6 // lower, and the name would be untrue of half the role
	shares := p.frequent(sample, ofTheRole)
	best, bestScore := "", 0.0
	for _, part := range slices.Sorted(maps.Keys(shares)) {
		share := shares[part]
		uses := share * float64(size)
		own := uses / max(uses, p.population[part])
		isBetter := share*own > bestScore || share*own == bestScore && strings.Contains(part, best)
		isUniversal := size < p.all && p.population[part] >= nearlyAllPermissions*float64(p.all)
		if own >= ofItsUses && isWord(part) && !isUniversal && isBetter {
			best, bestScore = part, share*own
		}
	}
	return best
}

// isBroad reports whether so many more of the sorted permissions have a stem than a role
// does that it says little of the role.
func isBroad(stem string, inRole int, permissions []string) bool {
	const few = 20 // permissions; so small an application has a role or two
	n := countWithStem(stem, permissions)
	return n > few && float64(inRole) < ofItsUses*float64(n)
}

// nearlyAllPermissions is the share that makes a part, such as a database's one schema,
// not worth saying.
const nearlyAllPermissions = 0.95

// isNearlyUniversal reports whether nearly all of the sorted permissions have a stem.
func isNearlyUniversal(stem string, permissions []string) bool {
	return float64(countWithStem(stem, permissions)) >= nearlyAllPermissions*float64(len(permissions))
}

func countWithStem(stem string, sorted []string) int {
	from, _ := slices.BinarySearch(sorted, stem)
	return sort.Search(len(sorted)-from, func(i int) bool { return !strings.HasPrefix(sorted[from+i], stem) })
}

// endsSegment reports whether a stem of a permission is all of a segment, and not just
// its first words.
func endsSegment(stem, permission string) bool {
	return strings.IndexByte(segmentEnds, permission[len(stem)]) >= 0
}

// within says which of the permissions with a stem a role has, as in "write on api and
// utils" or "disks, images and more".
func within(stem string, telling []string, size int) string {
	action := func(permission string) string { return permission[strings.LastIndexAny(permission, segmentEnds)+1:] }
	rests := make([]string, len(telling))
	isOneAction := isWord(action(telling[0]))
	for i, permission := range telling {
		rests[i] = permission[len(stem)+1:]
		isOneAction = isOneAction && action(permission) == action(telling[0]) && applicationOf(rests[i]) != rests[i]
	}
	if isOneAction {
		return label(action(telling[0])) + " on " + listed(rests, size)
	}
	return listed(rests, size)
}

// withoutNamespaces returns "bom:admin" for "sigs/bom:admin", where very many of all the
// sorted permissions begin with "sigs/".
func withoutNamespaces(telling, all []string) []string {
	short := slices.Clone(telling)
	for i, permission := range telling {
		namespace, rest, found := strings.Cut(permission, "/")
		if found && strings.Contains(rest, ":") && isBroad(namespace+"/", len(telling), all) {
			short[i] = rest
		}
	}
	return short
}

// listed names a role of the given size by the applications or, failing that, the
// permissions that tell most of it: "git, build and cloud", or "p7, p9 and more".
func listed(telling []string, size int) string {
	const most = 3
	counts := map[string]int{}
	var applications []string
	for _, permission := range telling {
		application := applicationOf(permission)
		if counts[application] == 0 {
			applications = append(applications, application)
		}
		counts[application]++
	}
	slices.SortStableFunc(applications, func(a, b string) int { return cmp.Compare(counts[b], counts[a]) })
	if len(applications) == 1 {
		applications = telling
	}
	var words []string
	for _, application := range applications[:min(len(applications), most)] {
		words = append(words, label(application))
	}
	if len(applications) > most || size > len(telling) {
		words = append(words[:min(len(words), most-1)], "more")
	}
	list := strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
	if !strings.ContainsFunc(words[0], unicode.IsLetter) {
		return "Permissions " + list
	}
	return list
}

// applicationOf returns "crm/leads" for "crm/leads:read", and "compute" for
// "compute.disks.get". A name without such parts is its own application.
func applicationOf(permission string) string {
	end := strings.IndexByte(permission, ':')
	if end < 0 {
		end = strings.IndexAny(permission, segmentEnds)
	}
	if end < 2 || strings.Contains(permission, "=") {
		return permission
	}
	return permission[:end]
}

// label fits a user's text into a name: one line of modest length. Of a
// distinguished name it keeps the common name.
func label(text string) string {
	if len(text) > 3 && strings.EqualFold(text[:3], "CN=") {
		text = text[3:]
		for i := 0; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case ',':
				text = text[:i]
			}
		}
	}
	const longest = 48
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) > longest {
		letters = append(letters[:longest-1], '…')
	}
	if len(letters) == 0 {
		return "unnamed"
	}
	return string(letters)
}
