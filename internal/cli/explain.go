package cli

import (
	"context"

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
	if j.td.Current != nil {
		return j.writeExplanations(p, j.td.Current)
	}
	r, err := j.mine(ctx)
	if err != nil {
		return err
	}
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
		for _, permission := range asked {
			p.line("  %v", explainer.Explain(user, permission))
		}
	}
	return nil
}
