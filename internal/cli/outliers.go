package cli

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/outlier"
)

// findOutliers returns the grants that look wrong, and those that look missing.
func (j *job) findOutliers(ctx context.Context) (wrong, missing []outlier.Finding, err error) {
	findings, err := outlier.Find(ctx, j.upa, j.td)
	for _, f := range findings {
		if f.Missing {
			missing = append(missing, f)
		} else {
			wrong = append(wrong, f)
		}
	}
	return wrong, missing, j.advise(err)
}

// writeOutliers is the part that -outliers adds in examples/mine.
func (j *job) writeOutliers(ctx context.Context, p *page) error {
	wrong, missing, err := j.findOutliers(ctx)
	j.writeFindings(p, "Grants that look wrong", wrong)
	j.writeFindings(p, "Grants that look missing", missing)
	return err
}

// writeSuspects is the subcommand outliers: first the counts, and then the lists.
func (j *job) writeSuspects(ctx context.Context, p *page) error {
	wrong, missing, err := j.findOutliers(ctx)
	if err != nil {
		return err
	}
	var ranked []outlier.Finding
	dated := len(j.td.History) > 0 || len(j.td.LastUse) > 0
	if dated {
		if ranked, err = outlier.Stale(ctx, j.upa, j.td); err != nil {
			return j.advise(err)
		}
	}
	stale := slices.DeleteFunc(slices.Clone(ranked), func(f outlier.Finding) bool { return f.Score < j.staleScore })

	j.writeTitle(p, "Outliers")
	look := func(findings []outlier.Finding) string { return agree(len(findings), "looks", "look") }
	found := fmt.Sprintf("%s %s wrong, and %s %s missing.",
		phrase.Count(len(wrong), "grant"), look(wrong), phrase.Number(len(missing)), look(missing))
	if dated {
		p.paragraph("%s By the logs, %s %s stale.", found, phrase.Number(len(stale)), look(stale))
	} else {
		p.paragraph("%s With -history or -last-use it also finds those that look stale.", found)
	}
	j.writeWarnings(p)
	if len(wrong)+len(missing)+len(stale) > 0 {
		p.paragraph("A score from 0 to 1 orders each list, the most unusual first. Unusual is not always wrong: " +
			"ask before you change anything.")
	}
	j.writeFindings(p, "Grants that look wrong", wrong)
	j.writeFindings(p, "Grants that look missing", missing)
	j.writeFindings(p, "Grants that look stale", stale)
	if lower := len(ranked) - len(stale); lower > 0 {
		p.section("-stale-score 0 adds %s, in the order for a periodic review.", phrase.Count(lower, "grant"))
	}
	return nil
}

// writeFindings has an entry for each user, with the reason for their worst
// finding, so that a whole job's leftovers do not fill the list.
func (j *job) writeFindings(p *page, title string, findings []outlier.Finding) {
	if len(findings) > 0 || j.command.isAllInOne() {
		p.section("%s: %s", title, phrase.Number(len(findings)))
	}
	if j.command.isAllInOne() || p.top == 0 {
		for _, f := range findings[:p.shown(len(findings))] {
			p.line("  %s  %s %s\n        %s", phrase.Score(f.Score), opening(f), phrase.Label(f.Permission), f.Reason)
		}
		p.more(len(findings))
		return
	}
	users := groupBy(findings, func(f outlier.Finding) string { return f.User })
	for _, group := range users[:p.shown(len(users))] {
		worst := group[0]
		if len(group) > 1 {
			worst.Reason = "for " + phrase.Label(worst.Permission) + ", " + worst.Reason
		}
		permissions := collect(group, func(f outlier.Finding) string { return f.Permission })
		p.rated(phrase.Score(worst.Score), opening(worst)+" "+p.names(permissions), worst.Reason)
	}
	p.moreOf(len(users), "user")
}

func opening(f outlier.Finding) string {
	if f.Missing {
		return phrase.Label(f.User) + " lacks"
	}
	return phrase.Label(f.User) + " holds"
}

func (j *job) writeUnused(ctx context.Context, p *page) error {
	if j.td.Usage == nil {
		return nil
	}
	use, err := j.audit(ctx)
	if err != nil {
		return err
	}
	unused := "Grants that were never used"
	if j.command.isAllInOne() { // where they follow the mined roles
		unused += ", which the roles still give"
	}
	for _, kind := range []struct {
		title  string
		grants []matrix.Grant
	}{
		{unused, use.Unused},
		{"Grants that the log does not cover", use.Unlogged},
		{"Used but not held", use.Unheld},
	} {
		if len(kind.grants) > 0 || j.command.isAllInOne() {
			p.section("%s: %s", kind.title, phrase.Number(len(kind.grants)))
		}
		if len(kind.grants) > 0 {
			p.list("ll", []string{"user", "permission"}, len(kind.grants), func(i int) []string {
				return []string{phrase.Label(kind.grants[i].User), phrase.Label(kind.grants[i].Permission)}
			})
		}
	}
	return nil
}
