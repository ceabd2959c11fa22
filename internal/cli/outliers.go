package cli

import (
	"context"
	"fmt"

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
	j.writeFindings(p, "Grants that look stale", findings)
	return nil
}

// writeFindings gives one entry to the findings that differ only in their
// permission, so that a whole job's leftovers do not fill the list.
// examples/mine has an entry for each.
func (j *job) writeFindings(p *page, title string, findings []outlier.Finding) {
	p.section("%s: %s", title, phrase.Number(len(findings)))
	groups := groupBy(findings, func(f outlier.Finding) outlier.Finding {
		if !j.command.isAllInOne() {
			f.Permission, f.Score = "", 0
		}
		return f
	})
	for _, group := range groups[:p.shown(len(groups))] {
		worst := group[0]
		verb := "holds"
		if worst.Missing {
			verb = "lacks"
		}
		permissions := collect(group, func(f outlier.Finding) string { return f.Permission })
		headline := fmt.Sprintf("%.2f  %s %s %s", worst.Score, phrase.Label(worst.User), verb, p.names(permissions))
		if j.command.isAllInOne() {
			p.line("  %s\n        %s", headline, worst.Reason)
		} else {
			p.entry(headline, worst.Reason)
		}
	}
	p.more(len(groups))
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
		p.section("%s: %s", kind.title, phrase.Number(len(kind.grants)))
		if len(kind.grants) > 0 {
			p.list("ll", []string{"user", "permission"}, len(kind.grants), func(i int) []string {
				return []string{phrase.Label(kind.grants[i].User), phrase.Label(kind.grants[i].Permission)}
			})
		}
	}
	return nil
}
