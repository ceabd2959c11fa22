package minertest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Firm generates an untidy organisation, to judge with metrics.Recovery whether a
// miner finds the roles that people meant. The zero value has 3,000 people and about
// 130 roles.
//
// People have a "department", a "title", a "site", an "employment", a "manager"
// flag, and a "floor" and a "parking" that mean nothing. The groups are of uneven
// size. There is a role, with its Rule, for everyone, for employees, for managers,
// and for each site, each department and each title in a department. A third of the
// people are also in one or more project roles, which follow no attribute.
//
// Unless the firm is Tidy, one in twelve has moved and kept the role of the old job,
// in whose Rule.Also they stand. A fifth hold one to three stray grants, and 2% of
// the intended grants are missing. All roles are flat.
type Firm struct {
	Seed        uint64
	Users       int // 0 means 3,000
	Departments int // 0 means 20
	Titles      int // 0 means 4
	Sites       int // 0 means 6
	Projects    int // 0 means 20

	// Definitions are permission sets, such as a cloud provider's roles, from which
	// each role draws a different one. Without them a role has 4 to 13 random
	// permissions, of which some are in other roles too.
	Definitions [][]string

	Tidy bool // no movers, strays or gaps

	// WithHistory fills in TopDown.History with five years of hires, moves and
	// projects that lead to the matrix, which stays the same.
	WithHistory bool
}

// The rates of a Firm.
const (
	contractorShare = 0.15
	managerShare    = 0.1
	projectShare    = 1.0 / 3
	moverShare      = 1.0 / 12
	strayShare      = 0.2
	gapRate         = 0.02
)

// Generate returns the data, or names the field that is out of range.
func (f Firm) Generate() (*Data, error) {
	if err := errors.Join(
		checkCount("Users", f.Users), checkCount("Departments", f.Departments), checkCount("Titles", f.Titles),
		checkCount("Sites", f.Sites), checkCount("Projects", f.Projects),
	); err != nil {
		return nil, err
	}
	structure := stream(f.Seed, firmStructure)
	noise := stream(f.Seed, firmNoise)
	c := newChart(f)
	if err := c.equip(f.Definitions, structure); err != nil {
		return nil, err
	}
	l := ledger{permissions: c.permissions, truth: miner.Config{Roles: c.roles}}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
	log := careers{chart: c, random: stream(f.Seed, firmDates)}
	for _, user := range numbered("u", cmp.Or(f.Users, 3000)) {
		e := c.hire(structure)
		if !f.Tidy && noise.Float64() < moverShare {
			c.move(&e, user, noise)
		}
		var given []int32
		for _, r := range e.roles() {
			given = append(given, c.carried[r]...)
		}
		given = sets.Of(given)
		held := given
		if !f.Tidy {
			held = c.untidy(given, noise)
		}
		l.add(user, e.roles(), given, held)
		td.UserAttributes[user] = e.attributes
		if f.WithHistory {
			log.add(user, e, held)
		}
	}
	td.History = log.changes
	return l.data(td), nil
}

// The random streams of a Firm.
const (
	firmStructure = iota + 1
	firmNoise
	firmDates
)

// A chart is the roles of a Firm. Those for everyone, employees and managers come
// first, then the sites, the departments, the jobs and the projects.
type chart struct {
	sites, departments, titles []string
	projects                   int

	roles       []miner.Role
	carried     [][]int32
	permissions []string
}

const (
	everyoneRole = iota
	employeeRole
	managerRole
	firstSiteRole
)

func newChart(f Firm) *chart {
	c := &chart{
		sites:       numbered("s", cmp.Or(f.Sites, 6)),
		departments: numbered("d", cmp.Or(f.Departments, 20)),
		titles:      numbered("t", cmp.Or(f.Titles, 4)),
		projects:    cmp.Or(f.Projects, 20),
	}
	is := func(attribute, value string) miner.Condition {
		return miner.Condition{Attribute: attribute, Value: value}
	}
	add := func(all ...miner.Condition) {
		rule := &miner.Rule{All: all}
		c.roles = append(c.roles, miner.Role{Name: rule.String(), Rule: rule})
	}
	add()
	add(is("employment", "Employee"))
	add(is("manager", "yes"))
	for _, site := range c.sites {
		add(is("site", site))
	}
	for _, department := range c.departments {
		add(is("department", department))
	}
	for _, department := range c.departments {
		for _, title := range c.titles {
			add(is("department", department), is("title", title))
		}
	}
	for _, name := range numbered("project ", c.projects) {
		c.roles = append(c.roles, miner.Role{Name: name})
	}
	return c
}

func (c *chart) departmentRole(department int) int32 {
	return int32(firstSiteRole + len(c.sites) + department)
}

func (c *chart) jobRole(department, title int) int32 {
	return c.departmentRole(len(c.departments)) + int32(department*len(c.titles)+title)
}

// equip gives each role its permissions.
func (c *chart) equip(definitions [][]string, random *rand.Rand) error {
	if len(definitions) == 0 {
		// With twice as many permissions as the roles need, a third of a role's are shared.
		const fewest, most, perRole = 4, 13, 18
		pool := numbered("p", perRole*len(c.roles))
		definitions = make([][]string, len(c.roles))
		for r := range definitions {
			var drawn []int32
			for size := fewest + random.IntN(most-fewest+1); len(drawn) < size; {
				drawn = sets.Of(append(drawn, random.Int32N(int32(len(pool)))))
			}
			definitions[r] = sets.Names(drawn, pool)
		}
	}
	if len(definitions) < len(c.roles) {
		return fmt.Errorf("minertest: Definitions has %d sets, but the firm has %d roles", len(definitions), len(c.roles))
	}
	for r, d := range random.Perm(len(definitions))[:len(c.roles)] {
		if len(definitions[d]) == 0 {
			return fmt.Errorf("minertest: Definitions[%d] is empty", d)
		}
		c.roles[r].Permissions = slices.Compact(slices.Sorted(slices.Values(definitions[d])))
		c.permissions = append(c.permissions, definitions[d]...)
	}
	slices.Sort(c.permissions)
	c.permissions = slices.Compact(c.permissions)
	for _, role := range c.roles {
		carried, _ := sets.Number(c.permissions, role.Permissions)
		c.carried = append(c.carried, carried)
	}
	return nil
}

// An employee is one person of a Firm, with their roles by when they got them.
type employee struct {
	attributes      map[string][]string
	lasting         []int32 // from the day of hiring on
	department, job int32
	projects        []int32

	moved                 bool
	oldDepartment, oldJob int32 // the first was taken away, and the second was not
}

func (e *employee) roles() []int32 {
	roles := slices.Concat(e.lasting, e.projects, []int32{e.department, e.job})
	if e.moved {
		roles = append(roles, e.oldJob)
	}
	return roles
}

// uneven draws from 0..n-1, and the first about five times as often as the last.
func uneven(n int, random *rand.Rand) int {
	const ratio = 5
	return int(float64(n) * math.Log(1-random.Float64()*(1-1.0/ratio)) / -math.Log(ratio))
}

func (c *chart) hire(random *rand.Rand) employee {
	site := uneven(len(c.sites), random)
	department := uneven(len(c.departments), random)
	title := uneven(len(c.titles), random)
	e := employee{
		lasting:    []int32{everyoneRole, int32(firstSiteRole + site)},
		department: c.departmentRole(department),
		job:        c.jobRole(department, title),
		attributes: map[string][]string{
			"department": {c.departments[department]},
			"title":      {c.titles[title]},
			"site":       {c.sites[site]},
			"employment": {"Contractor"},
			"manager":    {"no"},
			"floor":      {fmt.Sprint(1 + random.IntN(5))},
			"parking":    {fmt.Sprint(1 + random.IntN(40))},
		},
	}
	if random.Float64() >= contractorShare {
		e.attributes["employment"][0] = "Employee"
		e.lasting = append(e.lasting, employeeRole)
		if random.Float64() < managerShare {
			e.attributes["manager"][0] = "yes"
			e.lasting = append(e.lasting, managerRole)
		}
	}
	for random.Float64() < projectShare {
		e.projects = append(e.projects, int32(len(c.roles)-c.projects+uneven(c.projects, random)))
	}
	e.projects = sets.Of(e.projects)
	return e
}

// move gives e an earlier job, unless that turns out to be the present one.
func (c *chart) move(e *employee, user string, random *rand.Rand) {
	department := uneven(len(c.departments), random)
	e.oldDepartment = c.departmentRole(department)
	e.oldJob = c.jobRole(department, uneven(len(c.titles), random))
	e.moved = e.oldJob != e.job
	if e.moved {
		rule := c.roles[e.oldJob].Rule
		rule.Also = append(rule.Also, user)
	}
}

// untidy returns what someone holds who should hold the given permissions.
func (c *chart) untidy(given []int32, random *rand.Rand) []int32 {
	held := slices.DeleteFunc(slices.Clone(given), func(int32) bool { return random.Float64() < gapRate })
	if random.Float64() < strayShare {
		for range 1 + random.IntN(3) {
			held = append(held, random.Int32N(int32(len(c.permissions))))
		}
	}
	return sets.Of(held)
}
