package review

import "example.com/rolemine/miner"

// A Plan lists the steps from one Config to another, and their effect on
// access. It is plain data. Its lists are nil when empty.
//
// Unassign and Removed come first, and call roles by their old names. All else
// comes after Renamed, and uses the new ones.
type Plan struct {
	// The roles that come and go, as they are defined but without Users and
	// Denied: those are in Assign and Unassign.
	Added   []miner.Role `json:"added,omitempty"`
	Removed []miner.Role `json:"removed,omitempty"`
	Renamed []Rename     `json:"renamed,omitempty"`
	Altered []Alteration `json:"altered,omitempty"`

	// The assignments to make and to undo, role by role.
	Assign   []Assignment `json:"assign,omitempty"`
	Unassign []Assignment `json:"unassign,omitempty"`

	AddExceptions    []miner.Exception `json:"addExceptions,omitempty"`
	RemoveExceptions []miner.Exception `json:"removeExceptions,omitempty"`

	// Order names all the roles of the result, if their order is other than
	// the surviving ones and then the added ones. It has no effect on access.
	Order []string `json:"order,omitempty"`

	// Access lists, by name, every user who gains or loses a permission through
	// the steps above. It is empty if the plan only rearranges the roles.
	Access []AccessChange `json:"access,omitempty"`

	// Widened lists every role that carries more afterwards than it did before.
	// Its members may hold all of that already, so that Access is empty, but
	// whoever is added to it next gains it. It describes the steps, and is not one.
	Widened []Widening `json:"widened,omitempty"`

	// Kept and Replaced are for the reader, follow from the two Configs, and are
	// not stored as JSON. Kept names the roles whose name and definition stay,
	// unless there is no step at all. Replaced has an entry for each of Removed.
	Kept     []string      `json:"-"`
	Replaced []Replacement `json:"-"`
}

// A Rename gives a role another name, also where others inherit it.
type Rename struct {
	ID   string `json:"id,omitempty"` // if set, the role must have it
	From string `json:"from"`
	To   string `json:"to"`
}

// A Widening says which permissions a role comes to carry, as its own or by
// inheritance.
type Widening struct {
	Role  string   `json:"role"`
	Gains []string `json:"gains"`
}

// An Alteration changes the definition of a role that stays.
type Alteration struct {
	Role              string   `json:"role"`
	AddPermissions    []string `json:"addPermissions,omitempty"` // its own
	RemovePermissions []string `json:"removePermissions,omitempty"`
	AddInherits       []string `json:"addInherits,omitempty"`
	RemoveInherits    []string `json:"removeInherits,omitempty"`

	// Both rules are nil if the rule's conditions stay as they are.
	OldRule *miner.Rule `json:"oldRule,omitempty"`
	NewRule *miner.Rule `json:"newRule,omitempty"`

	// Changes to the Except and Also of a rule whose conditions stay.
	AddExcept    []string `json:"addExcept,omitempty"`
	RemoveExcept []string `json:"removeExcept,omitempty"`
	AddAlso      []string `json:"addAlso,omitempty"`
	RemoveAlso   []string `json:"removeAlso,omitempty"`

	// Both IDs are empty if the ID stays as it is.
	OldID string `json:"oldId,omitempty"`
	NewID string `json:"newId,omitempty"`

	SetLabels    map[string]string `json:"setLabels,omitempty"` // those that are new, or have a new value
	RemoveLabels []string          `json:"removeLabels,omitempty"`
}

// An Assignment puts a user among the Users of a role, or among its Denied.
type Assignment struct {
	User   string `json:"user"`
	Role   string `json:"role"`
	Denied bool   `json:"denied,omitempty"`
}

// An AccessChange says which permissions one user gains and loses.
type AccessChange struct {
	User  string   `json:"user"`
	Gains []string `json:"gains,omitempty"`
	Loses []string `json:"loses,omitempty"`
}

// Len returns the number of steps: roles added, removed, renamed and altered, and
// assignments and exceptions made and undone.
func (p *Plan) Len() int {
	return len(p.Added) + len(p.Removed) + len(p.Renamed) + len(p.Altered) + len(p.Assign) + len(p.Unassign) +
		len(p.AddExceptions) + len(p.RemoveExceptions)
}

func (a *Alteration) changesRule() bool { return a.OldRule != nil || a.NewRule != nil }
func (a *Alteration) changesID() bool   { return a.OldID != a.NewID }

func (a *Alteration) changesCarried() bool {
	return len(a.AddPermissions)+len(a.RemovePermissions)+len(a.AddInherits)+len(a.RemoveInherits) > 0
}
