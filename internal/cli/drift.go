package cli

import (
	"context"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/maintain"
)

var driftCommand = &command{
	name:      "drift",
	purpose:   "list what to grant and revoke for joiners, movers and leavers",
	arguments: "[FILE...]",
	about: `Drift lists what to grant and revoke, so that the access in FILE follows the
approved roles and today's -attributes. Whoever that file lacks is a leaver. It
changes nothing, and no role.`,
	groups: []flagGroup{
		{"Output", " known format" + outputFlags},
		{"Approved roles", approvedFlags},
		{"Further input", " attributes"},
	},
	unlisted:   readingFlags,
	formats:    listFormats,
	needsRoles: true,
	approved:   true,
	checks:     []func(*options) error{(*options).checkFiles},
	read:       (*job).readInput,
	produce:    (*job).produceDrift,
}

func (j *job) produceDrift(ctx context.Context) ([][]byte, error) {
	all, err := maintain.Drift(ctx, j.upa, j.td)
	if err != nil {
		return nil, j.advise(err)
	}
	var fresh, known []maintain.Correction
	for _, c := range all {
		if c.Known {
			known = append(known, c)
		} else {
			fresh = append(fresh, c)
		}
	}
	switch {
	case j.format == "json" && j.listKnown:
		return jsonList(all)
	case j.format == "json":
		return jsonList(fresh)
	}
	p := j.newPage()
	j.writeTitle(p, "Drift")
	j.writeDriftHeadline(p, fresh, known)
	writeCorrections(p, "To do", fresh)
	if j.listKnown {
		writeCorrections(p, "Known differences, which the roles record", known)
	}
	return p.contents(), nil
}

func (j *job) writeDriftHeadline(p *page, fresh, known []maintain.Correction) {
	roles := phrase.Count(len(j.td.Current.Roles), "approved role")
	if fresh == nil {
		p.paragraph("Nothing is to be granted or revoked: access follows the %s.", roles)
	} else {
		revocations := countIf(fresh, func(c maintain.Correction) bool { return c.Revoke })
		p.paragraph("To follow the %s, make %s and revoke %s, for %s.", roles,
			phrase.Count(len(fresh)-revocations, "grant"), phrase.Number(revocations),
			phrase.Count(len(byUser(fresh)), "user"))
	}
	j.writeWarnings(p)
	if known != nil && !j.listKnown {
		p.paragraph("-known adds %s that the roles record already.", phrase.Count(len(known), "difference"))
	}
	if j.td.UserAttributes == nil {
		p.paragraph("With -attributes it also finds joiners, movers and leavers.")
	}
}

func byUser(corrections []maintain.Correction) [][]maintain.Correction {
	return groupBy(corrections, func(c maintain.Correction) string { return c.User })
}

// writeCorrections has an entry for each user, in which each reason stands once.
func writeCorrections(p *page, title string, corrections []maintain.Correction) {
	if corrections == nil {
		return
	}
	p.section("%s", title)
	users := byUser(corrections)
	for _, ofUser := range users[:p.shown(len(users))] {
		p.line("  %s", phrase.Label(ofUser[0].User))
		for _, revoke := range []bool{true, false} {
			verb := "grant"
			if revoke {
				verb = "revoke"
			}
			ofKind := slices.DeleteFunc(slices.Clone(ofUser), func(c maintain.Correction) bool { return c.Revoke != revoke })
			for _, group := range groupBy(ofKind, func(c maintain.Correction) string { return c.Reason }) {
				permissions := collect(group, func(c maintain.Correction) string { return c.Permission })
				p.line("%s", wrap(verb+" "+p.names(permissions), "    ", "      "))
				p.detail(group[0].Reason)
			}
		}
	}
	p.moreOf(len(users), "user")
}
