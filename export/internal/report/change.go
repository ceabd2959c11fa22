package report

import (
	"context"
	"maps"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// An accessChange is a review.AccessChange by index.
type accessChange struct {
	User  int32   `json:"user"`
	Gains []int32 `json:"gains,omitempty"`
	Loses []int32 `json:"loses,omitempty"`
}

// A change is the plan from the current roles, with its steps gathered by role and by user.
type change struct {
	Roles   []roleChange `json:"roles,omitempty"` // one for each role of the page
	Removed []removal    `json:"removed,omitempty"`
	Users   []userChange `json:"users,omitempty"`
	Steps   int          `json:"steps"`

	// OutOfStep is where the current roles give other access than is held today.
	OutOfStep []accessChange `json:"outOfStep,omitempty"`
}

type roleChange struct {
	Kind    string  `json:"kind"`              // added, altered or kept
	Was     *string `json:"was,omitempty"`     // its former name
	Widened []int32 `json:"widened,omitempty"` // what it comes to carry
	Steps   steps   `json:"steps,omitempty"`
}

// A removal is a current role that goes, and how its members keep their access.
type removal struct {
	Name    string      `json:"name"`
	Through []successor `json:"through,omitempty"`
	Direct  []int32     `json:"direct,omitempty"`
	Losing  []int32     `json:"losing,omitempty"`
	Steps   steps       `json:"steps,omitempty"`
}

type successor struct {
	Role    int32 `json:"role"`
	Members int   `json:"members"`
}

type userChange struct {
	User  int32 `json:"user"`
	Steps steps `json:"steps"`
}

// A step is one kind of thing to do, to one of its lists. Roles go by name, since they
// may be removed ones.
type step struct {
	Lead        string   `json:"lead"`
	Users       []int32  `json:"users,omitempty"`
	Permissions []int32  `json:"permissions,omitempty"`
	Roles       []string `json:"roles,omitempty"`
	Texts       []string `json:"texts,omitempty"`
}

type steps []step

// add joins a step to the one with its lead, unless it is empty.
func (s *steps) add(next step) {
	if len(next.Users)+len(next.Permissions)+len(next.Roles)+len(next.Texts) == 0 {
		return
	}
	i := slices.IndexFunc(*s, func(other step) bool { return other.Lead == next.Lead })
	if i < 0 {
		*s = append(*s, next)
		return
	}
	(*s)[i].Users = append((*s)[i].Users, next.Users...)
	(*s)[i].Permissions = append((*s)[i].Permissions, next.Permissions...)
}

// compareAccess finds the access that the roles give, and who would gain or lose by it.
func (b *builder) compareAccess(ctx context.Context) (err error) {
	today := b.options.Grants
	if today != nil && b.config.VerifyContext(ctx, today) == nil {
		b.access = today
		return nil
	}
	if b.access, err = b.config.GrantsContext(ctx); err != nil {
		return err
	}
	switch {
	case today != nil:
		b.Access = b.differences(today, b.access)
	case b.Plan != nil:
		b.Access = b.accessChanges(b.Plan.Access)
	}
	return nil
}

func (b *builder) accessChanges(changes []review.AccessChange) (listed []accessChange) {
	for _, c := range changes {
		if b.watch.Stop(lookUpSteps * (len(c.Gains) + len(c.Loses))) {
			break
		}
		listed = append(listed, accessChange{
			User: b.users.place(c.User), Gains: b.permissions.places(c.Gains), Loses: b.permissions.places(c.Loses),
		})
	}
	return listed
}

func (b *builder) differences(before, after *matrix.UPA) (listed []accessChange) {
	rowsOf := func(upa *matrix.UPA) map[string][]int32 {
		rows := map[string][]int32{}
		places := b.permissions.places(upa.Permissions())
		for row, user := range upa.Users() {
			var held []int32
			for column := range upa.Row(row) {
				held = append(held, places[column])
			}
			if b.watch.Stop(lookUpSteps + len(held)) {
				break
			}
			rows[user] = sets.Of(held)
		}
		return rows
	}
	had := rowsOf(before)
	has := rowsOf(after)
	for _, user := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(before.Users(), after.Users())))) {
		if !slices.Equal(had[user], has[user]) {
			listed = append(listed, accessChange{
				User:  b.users.place(user),
				Gains: sets.Minus(nil, has[user], had[user]), Loses: sets.Minus(nil, had[user], has[user]),
			})
		}
	}
	return listed
}

func (b *builder) listChanges(context.Context) error {
	plan := b.Plan
	if plan == nil {
		return nil
	}
	c := &change{Roles: slices.Repeat([]roleChange{{Kind: "kept"}}, len(b.Roles)), Steps: plan.Len()}
	b.Change = c
	if b.options.Grants != nil && len(b.Access) == 0 {
		c.OutOfStep = b.accessChanges(plan.Access)
	}
	for _, role := range plan.Added {
		entry := &c.Roles[b.places[role.Name]]
		entry.Kind = "added"
		entry.Steps = b.definition(role, "Give it", "Let it inherit", "Set the rule")
	}
	for _, a := range plan.Altered {
		entry := &c.Roles[b.places[a.Role]]
		entry.Steps = b.alteration(&a)
		if redefines(&a) {
			entry.Kind = "altered"
		}
	}
	for _, w := range plan.Widened {
		if b.watch.Stop(lookUpSteps * len(w.Gains)) {
			return nil
		}
		entry := &c.Roles[b.places[w.Role]]
		entry.Widened = b.permissions.places(w.Gains)
		if entry.Kind == "kept" {
			entry.Kind = "altered"
		}
	}
	for i, role := range plan.Removed {
		c.Removed = append(c.Removed, b.removal(role, plan.Replaced[i]))
	}
	b.listAssignments()
	b.listExceptionSteps()
	return nil
}

// redefines reports whether an alteration is more than one of people, labels or the ID.
func redefines(a *review.Alteration) bool {
	carried := len(a.AddPermissions) + len(a.RemovePermissions) + len(a.AddInherits) + len(a.RemoveInherits)
	return carried > 0 || a.OldRule != nil || a.NewRule != nil
}

func (b *builder) definition(role miner.Role, permissions, juniors, rule string) (s steps) {
	if b.watch.Stop(roleSteps + lookUpSteps*len(role.Permissions)) {
		return nil
	}
	s.add(step{Lead: rule, Texts: ruleTexts(role.Rule)})
	s.add(step{Lead: juniors, Roles: b.texts(role.Inherits)})
	s.add(step{Lead: permissions, Permissions: b.permissions.places(role.Permissions)})
	return s
}

func ruleTexts(rule *miner.Rule) []string {
	if rule == nil {
		return nil
	}
	return []string{phrase.Label(rule.String())}
}

func (b *builder) alteration(a *review.Alteration) steps {
	added := miner.Role{Permissions: a.AddPermissions, Inherits: a.AddInherits, Rule: a.NewRule}
	removed := miner.Role{Permissions: a.RemovePermissions, Inherits: a.RemoveInherits, Rule: a.OldRule}
	s := append(b.definition(added, "Give it", "Let it inherit", "Set the rule"),
		b.definition(removed, "Take from it", "Stop inheriting", "Drop the rule")...)
	s.add(step{Lead: "Record as left out", Users: b.users.places(a.AddExcept)})
	s.add(step{Lead: "No longer left out", Users: b.users.places(a.RemoveExcept)})
	s.add(step{Lead: "Record as extra", Users: b.users.places(a.AddAlso)})
	s.add(step{Lead: "No longer extra", Users: b.users.places(a.RemoveAlso)})
	if a.NewID != "" {
		s.add(step{Lead: "Set the ID", Texts: []string{phrase.Label(a.NewID)}})
	}
	if a.OldID != "" {
		s.add(step{Lead: "Drop the ID", Texts: []string{phrase.Label(a.OldID)}})
	}
	set := step{Lead: "Set the label"}
	for _, key := range slices.Sorted(maps.Keys(a.SetLabels)) {
		set.Texts = append(set.Texts, phrase.Label(key)+": "+phrase.Label(a.SetLabels[key]))
	}
	s.add(set)
	dropped := step{Lead: "Drop the label"}
	for _, key := range a.RemoveLabels {
		dropped.Texts = append(dropped.Texts, phrase.Label(key))
	}
	s.add(dropped)
	return s
}

func (b *builder) removal(role miner.Role, replacement review.Replacement) removal {
	entry := removal{
		Name: b.text(role.Name), Steps: b.definition(role, "It gave", "It inherited", "Its rule was"),
		Direct: b.users.places(replacement.Direct), Losing: b.users.places(replacement.Losing),
	}
	for _, s := range replacement.Through {
		entry.Through = append(entry.Through, successor{Role: b.places[s.Role], Members: len(s.Members)})
	}
	return entry
}

// listAssignments also notes the renames, since Unassign calls roles by their old names.
func (b *builder) listAssignments() {
	c := b.Change
	byOldName := map[string]*steps{}
	for name, r := range b.places {
		byOldName[name] = &c.Roles[r].Steps
	}
	for _, rename := range b.Plan.Renamed {
		entry := &c.Roles[b.places[rename.To]]
		entry.Was = new(b.text(rename.From))
		entry.Steps.add(step{Lead: "Rename it from", Texts: []string{phrase.Label(rename.From)}})
		byOldName[rename.From] = &entry.Steps
	}
	for i, role := range b.Plan.Removed {
		byOldName[role.Name] = &c.Removed[i].Steps
	}
	add := func(s *steps, lead, user string) {
		if !b.watch.Stop(lookUpSteps) {
			s.add(step{Lead: lead, Users: []int32{b.users.place(user)}})
		}
	}
	for _, a := range b.Plan.Assign {
		add(&c.Roles[b.places[a.Role]].Steps, either(a.Denied, "Deny", "Assign"), a.User)
	}
	for _, a := range b.Plan.Unassign {
		add(byOldName[a.Role], either(a.Denied, "Stop denying", "Unassign"), a.User)
	}
}

func (b *builder) listExceptionSteps() {
	c := b.Change
	places := map[string]int{}
	add := func(lead string, e miner.Exception) {
		if b.watch.Stop(lookUpSteps) {
			return
		}
		place, known := places[e.User]
		if !known {
			place = len(c.Users)
			places[e.User] = place
			c.Users = append(c.Users, userChange{User: b.users.place(e.User)})
		}
		c.Users[place].Steps.add(step{Lead: lead, Permissions: []int32{b.permissions.place(e.Permission)}})
	}
	for _, e := range b.Plan.AddExceptions {
		add(either(e.Deny, "Withhold", "Grant directly"), e)
	}
	for _, e := range b.Plan.RemoveExceptions {
		add(either(e.Deny, "Stop withholding", "Drop the direct grant"), e)
	}
}
