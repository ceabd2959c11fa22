package minertest

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// An input is one job for the miner under test.
type input struct {
	name     string
	upa      *matrix.UPA
	td       *miner.TopDown
	complete bool // td has everything, so ErrNeedsTopDown is no excuse
	trivial  bool // ErrTooLarge is no excuse
}

func builtInInputs() ([]input, error) {
	noisy, err := Planted{Users: 24, Permissions: 12, Roles: 3, Noise: 0.1}.Generate()
	if err != nil {
		return nil, err
	}
	company, err := Company{
		Users:          40,
		Roles:          10,
		GrantsPerUser:  10,
		Strays:         0.2,
		Gaps:           0.05,
		WithAttributes: true,
		WithUsage:      true,
	}.Generate()
	if err != nil {
		return nil, err
	}
	company.TopDown.Current = company.Truth

	var inputs []input
	add := func(name string, trivial bool, upa *matrix.UPA) {
		inputs = append(inputs,
			input{name: name + " with a nil TopDown", upa: upa, trivial: trivial},
			input{name: name, upa: upa, td: topDownFor(upa), complete: upa.Len() > 0, trivial: trivial})
	}
	all := []string{"read", "write", "delete"}
	add("an empty matrix", true, matrix.FromMap(nil))
	add("a matrix of users who hold nothing", true, matrix.FromMap(map[string][]string{"ann": nil, "bob": nil}))
	add("a matrix of one cell", true, matrix.FromMap(map[string][]string{"ann": {"read"}}))
	add("a matrix of one user", true, matrix.FromMap(map[string][]string{"ann": all}))
	add("a full matrix", true, matrix.FromMap(map[string][]string{"ann": all, "bob": all, "cy": all, "di": all}))
	add("a matrix of awkward names", false, matrix.FromMap(map[string][]string{
		"": {"", "a,b", "ann"}, "ann": {"", "a,b", "ann"}, "Ann": {"a,b", "ann", "=1+1"},
		"a\"];b\n": {"=1+1", "<script>"}, "渡辺": {"=1+1", "<script>", "\xff"}, "everyone": {"ann"},
	}))
	for _, shape := range shapes.All(smallShape) {
		inputs = append(inputs, shapeInput(shape))
	}
	add("a small matrix", false, smallMatrix())
	add("a noisy matrix", false, noisy.UPA)
	return append(inputs,
		input{name: "a small matrix with an empty TopDown", upa: smallMatrix(), td: &miner.TopDown{}},
		input{name: "a generated company", upa: company.UPA, td: company.TopDown, complete: true},
	), nil
}

// smallShape is a size at which every miner is done with a shape in milliseconds.
const smallShape = 12

func shapeInput(s shapes.Shape) input {
	name := fmt.Sprintf("the %s shape with %d current roles", s.Name, len(s.TopDown.Current.Roles))
	return input{name: name, upa: s.UPA, td: s.TopDown}
}

// smallMatrix has nested and overlapping sets, equal users, equal permissions
// and a user who holds nothing, and is small enough for an exact search.
func smallMatrix() *matrix.UPA {
	return matrix.FromMap(map[string][]string{
		"ann": {"mail", "wiki", "code", "build"},
		"bob": {"mail", "wiki", "ledger", "pay"},
		"cy":  {"mail", "wiki", "code", "build"},
		"di":  {"mail", "wiki", "ledger", "pay"},
		"ed":  {"mail", "wiki", "code", "build", "deploy"},
		"flo": {"mail", "wiki", "ledger"},
		"gus": {"mail", "wiki", "code", "build", "pay"},
		"hal": nil,
	})
}

// topDownFor makes up attributes, logs and current roles for any matrix. As
// in life they are a little out of step with it: they name a user who has left
// and a permission that is gone.
func topDownFor(upa *matrix.UPA) *miner.TopDown {
	const leaver, retired = "~leaver", "~retired"
	td := &miner.TopDown{
		UserAttributes:       matrix.Attributes{leaver: {"department": {"d0"}}},
		PermissionAttributes: matrix.Attributes{retired: {"application": {"a0"}}},
		Usage:                matrix.Usage{leaver: {retired: 1}},
		LastUse:              matrix.LastUse{leaver: {retired: day(0)}},
		History:              matrix.History{{Time: day(0), User: leaver, Permission: retired, Revoked: true}},
		Current: &miner.Config{
			Roles: []miner.Role{{Name: "former", Permissions: []string{retired}, Users: []string{leaver}}},
		},
	}
	permissions := upa.Permissions()
	for p, permission := range permissions {
		td.PermissionAttributes[permission] = map[string][]string{"application": {fmt.Sprint("a", p%2)}}
	}
	roleOf := map[string]int{}
	for u, user := range upa.Users() {
		td.UserAttributes[user] = map[string][]string{
			"department": {fmt.Sprint("d", u%2)},
			"skill":      []string{"s1", "s2"}[:u%3],
		}
		td.Usage[user] = map[string]float64{}
		td.LastUse[user] = map[string]time.Time{}
		var held []string
		for p := range upa.Row(u) {
			held = append(held, permissions[p])
			td.Usage[user][permissions[p]] = float64((u + p + 1) % 4)
			td.LastUse[user][permissions[p]] = day(u + p)
			td.History = append(td.History, matrix.Change{Time: day(u), User: user, Permission: permissions[p]})
		}
		key := fmt.Sprintf("%q", held)
		if roleOf[key] == 0 {
			roleOf[key] = len(td.Current.Roles)
			td.Current.Roles = append(td.Current.Roles, miner.Role{
				Name:        fmt.Sprint("job ", roleOf[key]),
				Permissions: held,
			})
		}
		role := &td.Current.Roles[roleOf[key]]
		role.Users = append(role.Users, user)
	}
	return td
}

func day(n int) time.Time { return time.Date(2020, time.January, 1+n, 0, 0, 0, 0, time.UTC) }

// clone returns the same input in memory of its own.
func (in input) clone() input {
	if in.td != nil {
		in.td = &miner.TopDown{
			UserAttributes:       cloneValues(in.td.UserAttributes, cloneAttributes),
			PermissionAttributes: cloneValues(in.td.PermissionAttributes, cloneAttributes),
			Usage:                cloneValues(in.td.Usage, maps.Clone),
			Current:              in.td.Current.Clone(),
			History:              slices.Clone(in.td.History),
			LastUse:              cloneValues(in.td.LastUse, maps.Clone),
			Implies:              cloneValues(in.td.Implies, slices.Clone),
		}
	}
	return in
}

// reversed returns a clone with every list backwards. A UPA has no order.
func (in input) reversed() input {
	in = in.clone()
	if in.td == nil {
		return in
	}
	for _, attributes := range []matrix.Attributes{in.td.UserAttributes, in.td.PermissionAttributes} {
		for _, described := range attributes {
			for _, values := range described {
				slices.Reverse(values)
			}
		}
	}
	slices.Reverse(in.td.History)
	for _, implied := range in.td.Implies {
		slices.Reverse(implied)
	}
	if c := in.td.Current; c != nil {
		slices.Reverse(c.Roles)
		slices.Reverse(c.Exceptions)
		for _, role := range c.Roles {
			for _, list := range nameLists(role) {
				slices.Reverse(list.names)
			}
		}
	}
	return in
}

type nameList struct {
	field string
	names []string
}

func nameLists(r miner.Role) []nameList {
	lists := []nameList{
		{"Permissions", r.Permissions},
		{"Inherits", r.Inherits},
		{"Users", r.Users},
		{"Denied", r.Denied},
	}
	if r.Rule != nil {
		lists = append(lists, nameList{"Except", r.Rule.Except}, nameList{"Also", r.Rule.Also})
	}
	return lists
}

func cloneValues[M ~map[string]V, V any](m M, clone func(V) V) M {
	m = maps.Clone(m)
	for key, value := range m {
		m[key] = clone(value)
	}
	return m
}

func cloneAttributes(described map[string][]string) map[string][]string {
	return cloneValues(described, slices.Clone)
}
