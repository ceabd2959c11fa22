package load

import (
	"io"
	"regexp"
	"slices"
	"strings"
)

// A casbinModel is what an RBAC model says about the rules of its policy.
type casbinModel struct {
	fields   int   // of a p rule
	subject  int   // the place of the subject among them
	parts    []int // the places of those that name the permission
	effect   int   // the place of eft, or -1
	denies   bool  // a rule with the effect deny overrides the others
	prefixed bool  // subjects have the prefixes of export.Casbin
}

// A casbinDefinition is one line of a model, without its spaces.
type casbinDefinition struct {
	line int
	text string
}

const (
	casbinAllow        = "some(where(p.eft==allow))"
	casbinAllowAndDeny = casbinAllow + "&&!some(where(p.eft==deny))"
)

var (
	casbinMembership = regexp.MustCompile(`^g\(("user:"\+)?r\.(\w+),p\.(\w+)\)$`)
	casbinEquality   = regexp.MustCompile(`^(?:r\.(\w+)==p\.(\w+)|p\.(\w+)==r\.(\w+))$`)
)

func readCasbinModel(r io.Reader, o *Options) (*casbinModel, error) {
	in, file, err := openDump(r, o, "a Casbin model")
	if err != nil {
		return nil, err
	}
	refuse := func(line int, cause string) error {
		return in.fail(line, wholeLine, "", "the Casbin model %s", cause)
	}
	definitions := map[string]casbinDefinition{}
	continued := ""
	err = file.EachLine(func(number int, line string) error {
		if end := strings.IndexAny(line, "#;"); end >= 0 {
			line = line[:end]
		}
		if strings.Count(line, `"`) != 2*strings.Count(line, `"user:"`) {
			return refuse(number, "has a literal name, so it is not plain RBAC")
		}
		line = continued + strings.Join(strings.Fields(line), "")
		continued = ""
		// A plain model has lines of about 80 bytes, so the joining stays cheap.
		const longest = 4096
		key, text, found := strings.Cut(line, "=")
		_, repeated := definitions[key]
		switch {
		case len(line) > longest:
			return refuse(number, "has a line that is too long for plain RBAC")
		case strings.HasSuffix(line, `\`):
			continued = strings.TrimSuffix(line, `\`)
		case line == "" || strings.HasPrefix(line, "["):
		case !found || repeated || len(key) != 1 || !strings.Contains("rpgem", key):
			return refuse(number, "has "+quote(line)+", but plain RBAC defines only r, p, g, e and m, once each")
		default:
			definitions[key] = casbinDefinition{number, text}
		}
		return nil
	})
	if err != nil {
		return nil, in.located(err)
	}
	for _, key := range strings.Split("rpgem", "") {
		if definitions[key].line == 0 {
			return nil, refuse(0, "does not define "+key+", so it is not RBAC")
		}
	}
	if g := definitions["g"]; g.text != "_,_" {
		return nil, refuse(g.line, "has roles with domains or conditions: only g = _, _ is read")
	}
	policy := strings.Split(definitions["p"].text, ",")
	m := &casbinModel{fields: len(policy), effect: slices.Index(policy, "eft")}
	e := definitions["e"]
	m.denies = e.text == casbinAllowAndDeny
	if e.text != casbinAllow && !m.denies {
		return nil, refuse(e.line, "has an effect other than allow, or allow unless denied")
	}
	if cause := m.match(definitions["m"].text, strings.Split(definitions["r"].text, ","), policy); cause != "" {
		return nil, refuse(definitions["m"].line, cause)
	}
	return m, nil
}

// match reads a matcher that tests one field of the request for membership, and
// each other one for equality. Of any other it says what is wrong.
func (m *casbinModel) match(matcher string, request, policy []string) string {
	const want = "a matcher of plain RBAC is like g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act"
	placeOf := map[string]int{} // in the policy, by the field of the request
	subject := ""
	terms := strings.Split(matcher, "&&")
	for _, term := range terms {
		var asked, field string
		if found := casbinMembership.FindStringSubmatch(term); found != nil && subject == "" {
			m.prefixed = found[1] != ""
			asked, field = found[2], found[3]
			subject = asked
		} else if found := casbinEquality.FindStringSubmatch(term); found != nil {
			asked, field = found[1]+found[4], found[2]+found[3]
		}
		place := slices.Index(policy, field)
		if field == "" || place < 0 || place == m.effect || !slices.Contains(request, asked) {
			return "tests " + quote(term) + ", but " + want
		}
		placeOf[asked] = place
	}
	if subject == "" || len(request) < 2 || len(placeOf) != len(request) || len(terms) != len(request) {
		return "does not test each field of the request once, but " + want
	}
	m.subject = placeOf[subject]
	for _, asked := range request {
		if asked != subject {
			m.parts = append(m.parts, placeOf[asked])
		}
	}
	return ""
}
