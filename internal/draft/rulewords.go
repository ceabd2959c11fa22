package draft

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/rolemine/miner"
)

// everyone is the name for the empty rule.
const everyone = "Everyone"

// RuleName words a rule as a manager would: "Sales managers", "Site Lisbon" or
// "Contractors, site Oslo". Where it cannot tell what an attribute means, it gives
// the attribute and the value as they are.
func RuleName(rule *miner.Rule) string {
	var (
		people string // a plural, such as "managers"
		unit   *miner.Condition
		others []string
	)
	for _, c := range canonical(rule).All {
		noun, isNoun := peopleOf(c)
		switch {
		case isNoun && people == "":
			people = noun
		case unit == nil && isUnit(c):
			unit = &c
		default:
			others = append(others, spell(c))
		}
	}
	var head []string
	switch {
	case unit != nil && people != "":
		head = []string{label(unit.Value) + " " + people}
	case unit != nil:
		head = []string{unitName(*unit)}
	case people != "":
		head = []string{people}
	case len(others) == 0:
		return everyone
	}
	name := strings.Join(append(head, others...), ", ")
	if first, _, _ := strings.Cut(name, " "); strings.Contains(first, "=") {
		return name // an attribute that is a code keeps its case
	}
	return capitalised(name)
}

// The last words of attributes that HR systems use for a part of the organisation and
// for a kind of person, and the endings of English words for people.
const (
	unitWords     = "department dept team division unit faculty ward"
	jobWords      = "title jobtitle job position role function occupation employment type category status"
	personEndings = "er or ant ent ist yst ee ive ian tect ern clerk nurse lead head chief admin temp guest coach pilot"
)

// Obscurity ranks conditions by how well a manager reads them: 0 for a unit or a kind of
// person, 1 for other words, and 2 for a code.
func Obscurity(c miner.Condition) int {
	_, isPeople := peopleOf(c)
	switch {
	case isPeople || isUnit(c):
		return 0
	case isWord(c.Value) || isYes(c.Value) || isNo(c.Value):
		return 1
	}
	return 2
}

func isUnit(c miner.Condition) bool {
	return isWord(c.Value) && isOneOf(lastWord(attributeWords(c.Attribute)), unitWords)
}

// unitName is "Sales department", and not "Sales team team".
func unitName(c miner.Condition) string {
	kind := lastWord(attributeWords(c.Attribute))
	if strings.Contains(strings.ToLower(c.Value), kind) {
		return label(c.Value)
	}
	return label(c.Value) + " " + kind
}

// peopleOf returns "managers" for title=Manager and for is_manager=yes.
func peopleOf(c miner.Condition) (plural string, ok bool) {
	attribute := attributeWords(c.Attribute)
	noun := strings.TrimPrefix(attribute, "is ")
	if !isYes(c.Value) {
		if !isOneOf(lastWord(attribute), jobWords) {
			return "", false
		}
		noun = label(c.Value)
	}
	last := strings.ToLower(lastWord(noun))
	endsIn := func(ending string) bool { return strings.HasSuffix(last, ending) }
	notPeople := "active inactive permanent current absent present senior junior major minor other lower upper higher " +
		"management development procurement support"
	if !isWord(noun) || isOneOf(last, notPeople) || !slices.ContainsFunc(strings.Fields(personEndings), endsIn) {
		return "", false
	}
	words := strings.Fields(noun)
	for i, word := range words {
		if word == capitalised(strings.ToLower(word)) { // "HR" and "DevOps" stay
			words[i] = strings.ToLower(word)
		}
	}
	if endsIn("coach") {
		return strings.Join(words, " ") + "es", true
	}
	return strings.Join(words, " ") + "s", true
}

// spell words one condition, as in "site Lisbon", "on call" or "not on call".
func spell(c miner.Condition) string {
	attribute := attributeWords(c.Attribute)
	value := label(c.Value)
	switch {
	case isYes(c.Value):
		return strings.TrimPrefix(attribute, "is ")
	case isNo(c.Value):
		return "not " + strings.TrimPrefix(attribute, "is ")
	case strings.HasPrefix(strings.ToLower(value), attribute+" "):
		return value
	case !isWord(attribute):
		return label(c.Attribute) + "=" + value
	}
	return attribute + " " + value
}

// attributeWords returns "cost centre" for "cost_centre" and "costCentre".
func attributeWords(attribute string) string {
	var words strings.Builder
	previous := ' '
	for _, r := range attribute {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			words.WriteByte(' ')
		}
		previous = r
		if r == '_' {
			r = ' '
		}
		words.WriteRune(unicode.ToLower(r))
	}
	return label(words.String())
}

// isWord reports whether a value means something alone, as a code such as "D07" does not.
func isWord(value string) bool {
	const shortest = 2 // as in "IT"
	return utf8.RuneCountInString(value) >= shortest && !strings.ContainsFunc(value, unicode.IsDigit) &&
		!isYes(value) && !isNo(value)
}

func isYes(value string) bool { return isOneOf(strings.ToLower(value), "yes true") }
func isNo(value string) bool  { return isOneOf(strings.ToLower(value), "no false") }

func isOneOf(word, words string) bool { return slices.Contains(strings.Fields(words), word) }

func lastWord(text string) string { return text[strings.LastIndexByte(text, ' ')+1:] }

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if !unicode.IsLower(first) {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}
