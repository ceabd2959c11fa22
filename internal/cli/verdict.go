package cli

import (
	"context"
	"fmt"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// The bounds of the verdict.
const (
	// A permission with at most fewHolders is personal: a role for it would only
	// be a direct grant by another name.
	fewHolders = 2

	// Shares of the grants that roles give. Above mostGrants, what is left can be
	// reviewed one by one. Under halfTheGrants, direct grants remain the rule.
	mostGrants    = 0.8
	halfTheGrants = 0.5
)

// writeVerdict says in plain words what to expect of roles. The indices cannot:
// minability is high also where each block has one user. So it counts the
// personal permissions, and mines on trial.
func (j *job) writeVerdict(ctx context.Context, p *page) error {
	trial := business.Miner{Limits: miner.Limits{MinUsersPerRole: fewHolders + 1}, Seed: j.seed}
	c, err := trial.Mine(ctx, j.upa, &miner.TopDown{UserAttributes: j.td.UserAttributes})
	if err != nil {
		return j.advise(err)
	}
	explained := shareInRoles(c, j.upa)
	personal, theirGrants := personalPermissions(j.upa)
	personalShare := float64(personal) / float64(len(j.upa.Permissions()))

	mined := fmt.Sprintf("On trial, %s of three members or more gave %s of the grants.",
		phrase.Count(len(c.Roles), "role"), phrase.Percent(explained))
	if len(c.Roles) == 0 {
		mined = "A trial found no role of three members or more."
	}
	sparse := fmt.Sprintf("%s of the %s have only one or two holders, and they make up %s of the grants.",
		phrase.Number(personal), phrase.Count(len(j.upa.Permissions()), "permission"),
		phrase.Percent(float64(theirGrants)/float64(j.upa.Len())))
	p.line("")
	switch {
	case personalShare > 0.5 && explained < halfTheGrants:
		p.paragraph("Verdict: roles will explain little. %s %s Most access will stay direct.", sparse, mined)
	case personalShare > 0.5:
		p.paragraph("Verdict: roles will explain little beyond the access that many share. "+
			"%s Those will stay direct. %s",
			sparse, mined)
	case explained < halfTheGrants:
		p.paragraph("Verdict: roles will explain little, since few people's access is alike. %s", mined)
	case explained < mostGrants:
		p.paragraph("Verdict: roles will explain a part of this access, and leave much of it direct. %s", mined)
	default:
		p.paragraph("Verdict: this access lends itself to roles. %s", mined)
	}
	return nil
}

// personalPermissions counts the permissions with few holders, and their grants.
func personalPermissions(upa *matrix.UPA) (permissions, grants int) {
	holders := make([]int, len(upa.Permissions()))
	for row := range upa.Users() {
		for column := range upa.Row(row) {
			holders[column]++
		}
	}
	for _, n := range holders {
		if n <= fewHolders {
			permissions++
			grants += n
		}
	}
	return permissions, grants
}
