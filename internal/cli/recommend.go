package cli

import (
	"context"
	"errors"
	"maps"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/maintain"
)

var recommendCommand = &command{
	name:      "recommend",
	purpose:   "recommend access for a user, or judge a request",
	arguments: "[FILE...]",
	about: `Recommend lists what a user lacks and probably needs, with a confidence and a
reason. With -permission it judges that request instead. Without -user it takes
the joiners, who are in -attributes and hold nothing. It only advises: that
peers hold a permission does not make it safe.`,
	groups: []flagGroup{
		{"Question", " user permission"},
		{"Output", " format" + outputFlags},
		{"Approved roles, if any", approvedFlags},
		{"Further input", attributeFlags + " history conflicts" + implyFlags},
	},
	unlisted: readingFlags,
	formats:  listFormats,
	approved: true,
	checks:   []func(*options) error{(*options).checkFiles},
	read:     (*job).readInput,
	produce:  (*job).produceAdvice,
}

// The bounds of confidence by which advice is put in words.
const (
	probable = 0.5  // more likely needed than not
	possible = 0.01 // the least that is worth a line
)

// A userAdvice is advice that says whom it is for.
type userAdvice struct {
	User string `json:"user"`
	maintain.Advice
}

func (j *job) produceAdvice(ctx context.Context) ([][]byte, error) {
	users, err := j.usersToAdvise()
	if err != nil {
		return nil, err
	}
	adviser, err := maintain.NewAdviser(ctx, j.upa, j.td)
	if err != nil {
		return nil, j.advise(err)
	}
	adviser = adviser.WithConflicts(j.limits.Conflicts)
	p := j.newPage()
	j.writeTitle(p, "Advice")
	if j.users == nil {
		p.paragraph("Found %s, with attributes and no access; -user picks others.", phrase.Count(len(users), "joiner"))
	}
	p.paragraph("A percentage is the confidence that the user needs a permission.")
	j.writeWarnings(p)

	var all []userAdvice
	shown := len(users)
	if j.users == nil && j.format == "text" {
		shown = p.shown(shown)
	}
	for _, user := range users[:shown] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var advice []maintain.Advice
		if j.permissions == nil {
			advice = j.writeRecommendations(p, adviser, user)
		} else {
			advice = j.writeJudgements(p, adviser, user)
		}
		for _, a := range advice {
			all = append(all, userAdvice{user, a})
		}
	}
	if j.format == "json" {
		return jsonList(all)
	}
	if shown < len(users) {
		p.line("")
		p.moreOf(len(users), "joiner")
	}
	return p.contents(), nil
}

// usersToAdvise returns those of -user, or else the joiners.
func (j *job) usersToAdvise() ([]string, error) {
	if j.users != nil {
		return j.users, j.checkAsked()
	}
	empty := maps.Clone(j.td.UserAttributes)
	for row, user := range j.upa.Users() {
		for range j.upa.Row(row) {
			delete(empty, user)
			break
		}
	}
	joiners := slices.Sorted(maps.Keys(empty))
	switch {
	case j.permissions != nil:
		return nil, flagError{errors.New("say whose request it is, with -user")}
	case len(joiners) == 0:
		return nil, flagError{errors.New("-attributes has no joiner: say whom to advise, with -user")}
	}
	return joiners, nil
}

// writeRecommendations writes and returns all that is probable, and the first of the rest.
func (j *job) writeRecommendations(p *page, adviser *maintain.Adviser, user string) []maintain.Advice {
	advice := adviser.Recommend(user, len(j.upa.Permissions())+len(j.td.PermissionAttributes))
	advice = slices.DeleteFunc(advice, func(a maintain.Advice) bool { return a.Confidence < possible })
	likely := countIf(advice, func(a maintain.Advice) bool { return a.Confidence >= probable })
	if likely == 0 {
		p.section("%s probably needs nothing more.", phrase.Name(user))
	} else {
		p.section("%s probably needs %s", phrase.Name(user), phrase.Count(likely, "permission"))
		writeAdvice(p, advice[:likely])
	}
	rest := advice[likely:]
	if len(rest) > 0 {
		p.section("Less likely, for %s", phrase.Name(user))
		writeAdvice(p, rest[:p.shown(len(rest))])
		p.more(len(rest))
	}
	return advice[:likely+p.shown(len(rest))]
}

// writeAdvice has one entry for the permissions of which it would say the same.
func writeAdvice(p *page, advice []maintain.Advice) {
	wording := func(a maintain.Advice) [2]string { return [2]string{phrase.Percent(a.Confidence), a.Reason} }
	for _, group := range groupBy(advice, wording) {
		permissions := collect(group, func(a maintain.Advice) string { return a.Permission })
		p.rated(phrase.Percent(group[0].Confidence), some(permissions, len(permissions)), group[0].Reason)
	}
}

func (j *job) writeJudgements(p *page, adviser *maintain.Adviser, user string) []maintain.Advice {
	p.section("The %s of %s", agree(len(j.permissions), "request", "requests"), phrase.Name(user))
	var advice []maintain.Advice
	for _, permission := range j.permissions {
		a := adviser.Judge(user, permission)
		verdict := "is probably not needed"
		if a.Confidence >= probable {
			verdict = "is probably needed"
		}
		if slices.Contains(j.heldBy(user), permission) {
			verdict = "is held already, and " + verdict
		}
		p.rated(phrase.Percent(a.Confidence), phrase.Name(permission)+" "+verdict, a.Reason)
		advice = append(advice, a)
	}
	return advice
}
