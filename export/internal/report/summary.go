package report

import (
	"math"
	"slices"
	"strconv"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

type summary struct {
	Users, Permissions, Grants int
	Granted, Withheld          int     // exceptions
	ThroughRoles               float64 // share of the grants that need no exception
	Weighted                   bool
	Designs                    []design // the proposed one last
}

// Exceptions counts both kinds.
func (s summary) Exceptions() int { return s.Granted + s.Withheld }

// A design is one way to give the access, with the things to maintain in it.
type design struct {
	Name                                                      string
	Roles, Assignments, Permissions, Inheritances, Exceptions int
	wsc                                                       float64
	Bar                                                       int // percent of the largest complexity
}

// Complexity words the weighted sum.
func (d design) Complexity() string {
	switch {
	case math.IsInf(d.wsc, 1):
		return "∞"
	case d.wsc < 100 || d.wsc > math.MaxInt32:
		return strconv.FormatFloat(d.wsc, 'g', 3, 64)
	}
	return phrase.Number(int(math.Round(d.wsc)))
}

func summarize(c *miner.Config, g *rolegraph.Graph, upa *matrix.UPA, current *miner.Config, w metrics.Weights) (summary, error) {
	s := summary{Users: len(upa.Users()), Permissions: len(upa.Permissions()), Grants: upa.Len(), Weighted: w != metrics.Weights{}}
	for _, user := range g.Users {
		s.Granted, s.Withheld = s.Granted+len(user.Granted), s.Withheld+len(user.Withheld)
	}
	direct := design{Name: "Without roles", Exceptions: s.Grants}
	if s.Grants > 0 {
		s.ThroughRoles = 1 - float64(onlyDirect(g))/float64(s.Grants)
		direct.wsc = float64(s.Grants) * metrics.WSC(&miner.Config{Exceptions: make([]miner.Exception, 1)}, w)
	}
	s.Designs = []design{direct}
	if current != nil {
		today, err := resolve.Config(current)
		if err != nil {
			return s, err
		}
		s.Designs = append(s.Designs, newDesign("Current roles", today, metrics.WSC(current, w)))
	}
	s.Designs = append(s.Designs, newDesign("These roles", g, metrics.WSC(c, w)))
	scaleBars(s.Designs)
	return s, nil
}

// onlyDirect counts the direct grants that the roles would not give.
func onlyDirect(g *rolegraph.Graph) int {
	n, w := 0, g.Walker()
	for _, user := range g.Users {
		if len(user.Granted) > 0 {
			given := sets.Minus(nil, w.Carried(user.Roles...), w.Carried(user.DeniedRoles...))
			n += len(user.Granted) - sets.Common(user.Granted, given)
		}
	}
	return n
}

func newDesign(name string, g *rolegraph.Graph, wsc float64) design {
	d, w := design{Name: name, Roles: len(g.Roles), wsc: wsc}, g.Walker()
	for r, role := range g.Roles {
		d.Assignments += len(role.Members) + len(role.Denied)
		d.Permissions += len(role.Own)
		d.Inheritances += len(w.NeededJuniors(int32(r)))
	}
	for _, user := range g.Users {
		d.Exceptions += len(user.Granted) + len(user.Withheld)
	}
	return d
}

func scaleBars(designs []design) {
	finite := slices.DeleteFunc(slices.Clone(designs), func(d design) bool { return math.IsInf(d.wsc, 1) })
	largest := math.SmallestNonzeroFloat64
	for _, d := range finite {
		largest = max(largest, d.wsc)
	}
	for i, d := range designs {
		designs[i].Bar = int(math.Ceil(100 * min(d.wsc/largest, 1)))
	}
}
