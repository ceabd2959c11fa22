package business

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Evidence is what speaks for and against a set of roles.
type Evidence struct {
	Roles      []Support   // in the order of the Config's roles
	Exceptions []Oddity    // by user and permission
	Candidates []Candidate // the strongest first

	GapRate   float64 // the share of what roles give that is denied by exception
	StrayRate float64 // the share of the grants that are direct
}

// Support is the evidence for one role.
type Support struct {
	Role    string
	Members int // directly or through a senior role
	Gaps    int // its own permissions that are denied to its members

	// Selected is the number of people whom its rule selects. Fit is the share of them
	// and its direct members that are both. Both are 0 without a rule.
	Selected int
	Fit      float64

	// Leftovers lists the members whom the rule does not select, and who are in another
	// role whose rule tests the same attributes. They seem to have moved.
	Leftovers []string
}

// String gives the evidence for people to read, as in "48 members; the rule fits 96%".
func (s Support) String() string {
	text := phrase.Count(s.Members, "member")
	if s.Selected > 0 {
		text += "; the rule fits " + phrase.Percent(s.Fit)
	}
	if len(s.Leftovers) > 0 {
		text += "; " + phrase.Number(len(s.Leftovers)) + " kept it from another job"
	}
	if s.Gaps > 0 {
		text += "; " + phrase.Count(s.Gaps, "gap")
	}
	return text
}

// A Kind says what an exception looks like.
type Kind int

// The kinds of exception.
const (
	Stray    Kind = iota // a direct grant that goes with nothing else
	Gap                  // a permission that a member of a role lacks
	Leftover             // a direct grant that is, with others, a part of a role the user is not in
)

// String returns "stray", "gap" or "leftover".
func (k Kind) String() string {
	switch k {
	case Gap:
		return "gap"
	case Leftover:
		return "leftover"
	}
	return "stray"
}

// An Oddity is an exception, with what it looks like.
type Oddity struct {
	miner.Exception
	Kind Kind
	Role string // that has the gap, or that the leftover is from
}

// String gives the exception as a sentence.
func (o Oddity) String() string {
	user, permission, role := phrase.Name(o.User), phrase.Name(o.Permission), phrase.Name(o.Role)
	switch {
	case o.Kind == Gap && o.Role == "":
		return fmt.Sprintf("%s is denied %s, which no role of theirs gives", user, permission)
	case o.Kind == Gap:
		return fmt.Sprintf("%s lacks %s, which their role %s gives", user, permission, role)
	case o.Kind == Leftover:
		return fmt.Sprintf("%s holds %s and more of the role %s without being in it, as if from an earlier job",
			user, permission, role)
	}
	return fmt.Sprintf("%s holds %s, which no role of theirs gives", user, permission)
}

// Examine returns the evidence for the roles of c, be they mined or written by hand. c
// must give the access in upa. Of m it uses only Ignore, and of td, which may be nil,
// only UserAttributes.
func (m Miner) Examine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown, c *miner.Config) (*Evidence, error) {
	evidence, err := m.examine(ctx, upa, cmp.Or(td, &miner.TopDown{}), c)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("business.Miner.Examine: %w", err)
	}
	return evidence, nil
}

// An examination is a Config by index, among all the users of its matrix.
type examination struct {
	config  *miner.Config
	graph   *rolegraph.Graph
	users   []string // those of the matrix, and any that only the Config names
	userOf  []int32  // user of the graph → place in users
	people  *directory.Index
	members *rolegraph.Closure
}

func (m Miner) examine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown, c *miner.Config) (*Evidence, error) {
	if err := m.checkLists(td.UserAttributes); err != nil {
		return nil, err
	}
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, err
	}
	if err := c.VerifyContext(ctx, upa); err != nil {
		return nil, err
	}
	x := &examination{config: c, graph: g}
	x.users, x.userOf = g.Among(upa.Users())
	if x.people, err = directory.New(ctx, td.UserAttributes, x.users); err != nil {
		return nil, err
	}
	if x.members, err = g.Membership(ctx); err != nil {
		return nil, err
	}
	e := &Evidence{Roles: x.supports(ctx)}
	if e.Exceptions, err = x.oddities(ctx, e.Roles); err != nil {
		return nil, err
	}
	e.Candidates = x.candidates(ctx, m.Ignore)
	gaps := 0
	for _, o := range e.Exceptions {
		if o.Deny {
			gaps++
		}
	}
	direct := len(e.Exceptions) - gaps
	e.GapRate = float64(gaps) / float64(max(1, upa.Len()-direct+gaps))
	e.StrayRate = float64(direct) / float64(max(1, upa.Len()))
	return e, nil
}

// supports fills in all but the gaps.
func (x *examination) supports(ctx context.Context) []Support {
	g := x.graph
	supports := make([]Support, len(g.Roles))
	tested := make([]string, len(g.Roles)) // the attributes of each rule
	unselected := make([][]int32, len(g.Roles))
	for r, role := range x.config.Roles {
		s := &supports[r]
		*s = Support{Role: role.Name, Members: x.members.Size(int32(r))}
		if role.Rule == nil || ctx.Err() != nil {
			continue
		}
		tested[r] = attributesOf(role.Rule)
		var selected []int32
		if conditions, isMet := x.people.Number(role.Rule); isMet {
			selected = x.people.Select(conditions)
		}
		for _, u := range g.Roles[r].Members {
			if !sets.Has(selected, x.userOf[u]) {
				unselected[r] = append(unselected[r], u)
			}
		}
		s.Selected = len(selected)
		s.Fit = float64(len(g.Roles[r].Members)-len(unselected[r])) / float64(max(1, len(selected)+len(unselected[r])))
	}
	for r, users := range unselected {
		for _, u := range users {
			isNewJob := func(other int32) bool { return tested[other] == tested[r] && !sets.Has(unselected[other], u) }
			if ctx.Err() == nil && slices.ContainsFunc(g.Users[u].Roles, isNewJob) {
				supports[r].Leftovers = append(supports[r].Leftovers, g.UserNames[u])
			}
		}
	}
	return supports
}

// attributesOf returns a key for the attributes that a rule tests.
func attributesOf(rule *miner.Rule) string {
	var attributes []string
	for _, c := range rule.All {
		attributes = append(attributes, c.Attribute)
	}
	slices.Sort(attributes)
	return fmt.Sprintf("%q", slices.Compact(attributes))
}
