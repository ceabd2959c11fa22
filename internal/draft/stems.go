package draft

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// segmentEnds part a permission's name into its application, resource and action.
const segmentEnds = ":/.\\|"

// commonStem returns the longest common prefix that ends before a separator,
// as "crm/leads" is for "crm/leads:read" and "crm/leads:write".
func commonStem(a, b string) string {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	const separators = segmentEnds + "_- "
	stem := strings.TrimRight(a[:strings.LastIndexAny(a[:n], separators)+1], separators)
	if len(stem) < 2 || strings.Contains(stem, "=") {
		return ""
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

// countSegments estimates how many of the names have each part, from about so many.
func countSegments(names []string, samples int) map[string]float64 {
	counts := map[string]float64{}
	stride := 1 + len(names)/samples
	for i := 0; i < len(names); i += stride {
		for _, segment := range segmentsOf(names[i]) {
			counts[segment] += float64(stride)
		}
	}
	return counts
}

// sharedSegment returns the part that marks out a role's permissions, as "launch" does
// for "drive:launch" and "chat:launch", or "". The sample stands for size permissions.
func sharedSegment(sample []string, size int, population map[string]float64) string {
	const (
		ofTheRole = 0.6 // lower, and the name would be untrue of half the role
		ofItsUses = 0.3 // lower, and an action such as "read" would name roles
	)
	counts := countSegments(sample, len(sample)+1)
	best, bestScore := "", 0.0
	for _, segment := range slices.Sorted(maps.Keys(counts)) {
		share := counts[segment] / float64(len(sample))
		uses := share * float64(size)
		own := uses / max(uses, population[segment])
		if share >= ofTheRole && own >= ofItsUses && isWord(segment) && share*own > bestScore {
			best, bestScore = segment, share*own
		}
	}
	return best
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
