package report

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/outlier"
	"example.com/rolemine/review"
)

// A link leads to a role's entry on the page.
type link struct {
	Place int
	Name  string
}

// A role is one entry in the list of roles, which is in the Config's order.
type role struct {
	review.RoleSummary
	Link               link
	Rule               *miner.Rule
	Own, Users, Denied []string
	Juniors, Seniors   []link
	Bar                int    // percent of the most grants that a role explains
	Color              string // in the picture, if it has one to itself
}

// Inherited counts the permissions that are not the role's own.
func (r role) Inherited() int { return len(r.Permissions) - len(r.Own) }

// Indirect counts the members who come through a senior role alone.
func (r role) Indirect() int { return len(r.Members) - len(r.Users) }

func listRoles(c *miner.Config, g *rolegraph.Graph, summaries []review.RoleSummary) []role {
	roles, most := make([]role, len(g.Roles)), 1
	for r, edges := range g.Roles {
		roles[r] = role{
			RoleSummary: summaries[r], Link: link{r, edges.Name}, Rule: c.Roles[r].Rule,
			Own:   sets.Names(edges.Own, g.PermissionNames),
			Users: sets.Names(edges.Members, g.UserNames), Denied: sets.Names(edges.Denied, g.UserNames),
		}
		most = max(most, summaries[r].Explained)
	}
	for r, edges := range g.Roles {
		roles[r].Bar = (100*roles[r].Explained + most - 1) / most
		for _, j := range edges.Juniors {
			roles[r].Juniors, roles[j].Seniors = append(roles[r].Juniors, roles[j].Link), append(roles[j].Seniors, roles[r].Link)
		}
	}
	return roles
}

// exceptions are those of one user.
type exceptions struct {
	User              string
	Granted, Withheld []string
}

// Len counts both kinds.
func (e exceptions) Len() int { return len(e.Granted) + len(e.Withheld) }

// listExceptions puts the users with the most first.
func listExceptions(g *rolegraph.Graph) []exceptions {
	var all []exceptions
	for u, user := range g.Users {
		if e := (exceptions{g.UserNames[u], sets.Names(user.Granted, g.PermissionNames), sets.Names(user.Withheld, g.PermissionNames)}); e.Len() > 0 {
			all = append(all, e)
		}
	}
	slices.SortStableFunc(all, func(a, b exceptions) int { return cmp.Compare(b.Len(), a.Len()) })
	return all
}

// outliersShown bounds the findings of each kind, which can grow with the grants.
const outliersShown = 500

type outliers struct {
	Wrong, Missing int
	Worst          []outlier.Finding
}

// Len counts both kinds, shown or not.
func (o outliers) Len() int { return o.Wrong + o.Missing }

func findOutliers(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (outliers, error) {
	var o outliers
	findings, err := outlier.Find(ctx, upa, td)
	for _, f := range findings {
		n := &o.Wrong
		if f.Missing {
			n = &o.Missing
		}
		if *n++; *n <= outliersShown {
			o.Worst = append(o.Worst, f)
		}
	}
	return o, err
}
