package cli

import (
	"context"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// writeAnswers explains by the current roles, or else by mined ones.
func (j *job) writeAnswers(ctx context.Context, p *page) error {
	if j.users == nil {
		j.users = j.upa.Users()[:1]
		p.section("This is one user of %s; -user picks another.", j.name)
	}
	j.writeWarnings(p)
	if j.td.Current != nil {
		return j.writeExplanations(p, j.td.Current)
	}
	r, err := j.mine(ctx)
	if err != nil {
		return err
	}
	p.section("These are the roles that mine finds; -current takes the ones in force.")
	return j.writeExplanations(p, r.Config)
}

// writeExplanations says why each user asked about holds or lacks the
// permissions asked about, or else why they hold all that they do.
func (j *job) writeExplanations(p *page, c *miner.Config) error {
	explainer, err := review.NewExplainer(c)
	if err != nil {
		return err
	}
	if err := j.checkAsked(); err != nil {
		return err
	}
	for _, user := range j.users {
		asked := j.permissions
		if asked == nil {
			asked = j.heldBy(user)
		}
		p.section("The access of %s", phrase.Label(user))
		if asked == nil {
			p.line("  %s holds nothing.", phrase.Name(user))
		}
		var explanations []review.Explanation
		for _, permission := range asked {
			explanations = append(explanations, explainer.Explain(user, permission))
		}
		j.writeExplained(p, explanations)
	}
	return nil
}

// writeExplained has a sentence for each permission that was asked about by name.
// Of all that a user holds, it gathers what they hold for the same reason.
func (j *job) writeExplained(p *page, explanations []review.Explanation) {
	switch {
	case j.command.isAllInOne():
		for _, e := range explanations {
			p.line("  %v", e)
		}
	case j.permissions != nil:
		for _, e := range explanations {
			p.item("%v", e)
		}
	default:
		reason := func(e review.Explanation) string {
			opening := phrase.Name(e.User) + " holds " + phrase.Name(e.Permission) + " "
			return strings.TrimSuffix(strings.TrimPrefix(e.String(), opening), ".")
		}
		for _, group := range groupBy(explanations, reason) {
			permissions := collect(group, func(e review.Explanation) string { return e.Permission })
			p.entry(reason(group[0]), some(permissions, len(permissions)))
		}
	}
}
