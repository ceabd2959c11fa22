package cli

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/outlier"
)

func (j *job) writeOutliers(ctx context.Context, p *page) error {
	findings, err := outlier.Find(ctx, j.upa, j.td)
	if err != nil {
		return err
	}
	var wrong, missing []outlier.Finding
	for _, f := range findings {
		if f.Missing {
			missing = append(missing, f)
		} else {
			wrong = append(wrong, f)
		}
	}
	j.writeFindings(p, "Grants that look wrong", wrong)
	j.writeFindings(p, "Grants that look missing", missing)
	return nil
}

func (j *job) writeStale(ctx context.Context, p *page) error {
	if len(j.td.History) == 0 && len(j.td.LastUse) == 0 {
		p.section("With -history or -last-use, it also lists the grants that look stale.")
		return nil
	}
	findings, err := outlier.Stale(ctx, j.upa, j.td)
	if err != nil {
		return err
	}
	all := len(findings)
	findings = slices.DeleteFunc(findings, func(f outlier.Finding) bool { return f.Score < j.staleScore })
	j.writeFindings(p, "Grants that look stale", findings)
	if lower := all - len(findings); lower > 0 {
		p.item("-stale-score 0 adds %s, in the order for a periodic review.", phrase.Count(lower, "other"))
	}
	return nil
}

// writeFindings has an entry for each user, with the reason for their worst
// finding, so that a whole job's leftovers do not fill the list.
func (j *job) writeFindings(p *page, title string, findings []outlier.Finding) {
	p.section("%s: %s", title, phrase.Number(len(findings)))
	if j.command.isAllInOne() || p.top == 0 {
		for _, f := range findings[:p.shown(len(findings))] {
			p.line("  %s %s\n        %s", opening(f), phrase.Label(f.Permission), f.Reason)
		}
		p.more(len(findings))
		return
	}
	byUser := groupBy(findings, func(f outlier.Finding) string { return f.User })
	for _, group := range byUser[:p.shown(len(byUser))] {
		worst := group[0]
		if len(group) > 1 {
			worst.Reason = "for " + phrase.Label(worst.Permission) + ", " + worst.Reason
		}
		permissions := collect(group, func(f outlier.Finding) string { return f.Permission })
		p.entry(opening(worst)+" "+p.names(permissions), worst.Reason)
	}
	p.moreOf(len(byUser), "user")
}

func opening(f outlier.Finding) string {
	if f.Missing {
		return fmt.Sprintf("%.2f  %s lacks", f.Score, phrase.Label(f.User))
	}
	return fmt.Sprintf("%.2f  %s holds", f.Score, phrase.Label(f.User))
}

func (j *job) writeUnused(ctx context.Context, p *page) error {
	if j.td.Usage == nil {
		return nil
	}
	use, err := j.audit(ctx)
	if err != nil {
		return err
	}
	for _, kind := range []struct {
		title  string
		grants []matrix.Grant
	}{
		{"Grants that were never used, which the roles still give", use.Unused},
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
