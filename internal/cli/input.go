package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// An input is what gets mined.
type input struct {
	name string
	upa  *matrix.UPA
	td   *miner.TopDown
	from *miner.System // if it is a dump from which a migration can start
}

func (in *input) size() string {
	return phrase.Count(len(in.upa.Users()), "user") + ", " + phrase.Count(len(in.upa.Permissions()), "permission") +
		", " + phrase.Count(in.upa.Len(), "grant")
}

// checkUser refuses a name that neither the grants nor the attributes have.
func (in *input) checkUser(user string) error {
	users := in.upa.Users()
	if _, described := in.td.UserAttributes[user]; described || slices.Contains(users, user) {
		return nil
	}
	for _, other := range users {
		if strings.Contains(strings.ToLower(other), strings.ToLower(user)) {
			return fmt.Errorf("there is no user %q, but there is %q", user, other)
		}
	}
	return fmt.Errorf("there is no user %q", user)
}

// checkAsked refuses a user of the question whom the input does not name, and warns of such a permission.
func (j *job) checkAsked() error {
	for _, user := range j.users {
		if err := j.checkUser(user); err != nil {
			return err
		}
	}
	held := j.upa.Permissions()
	for _, permission := range j.permissions {
		if !slices.Contains(held, permission) {
			j.warn("-permission: nobody holds %s", phrase.Name(permission))
		}
	}
	return nil
}

// heldBy returns the permissions of a user, or nil.
func (in *input) heldBy(user string) []string {
	var held []string
	if row, found := slices.BinarySearch(in.upa.Users(), user); found {
		permissions := in.upa.Permissions()
		for column := range in.upa.Row(row) {
			held = append(held, permissions[column])
		}
	}
	return held
}

// readRolesOrInput takes the grants from the current roles, if no FILE has them.
func (j *job) readRolesOrInput(ctx context.Context) (err error) {
	if j.files != nil || j.first(approvedFlags) == "" {
		return j.readInput(ctx)
	}
	j.input = input{name: baseName(j.paths[j.first(approvedFlags)]), td: &miner.TopDown{}}
	if err := errors.Join(j.readTopDown(ctx), j.readDecisions(ctx)); err != nil {
		return err
	}
	if j.decisions != nil {
		j.td.Current = j.decisions.Accepted
	}
	j.upa, err = j.td.Current.GrantsContext(ctx)
	return err
}

func (j *job) readInput(ctx context.Context) error {
	if j.files == nil {
		j.useBuiltInCompany()
	} else if err := j.readFiles(ctx); err != nil {
		return err
	}
	if err := j.resume(ctx); err != nil {
		return err
	}
	if err := j.checkNeeds(j.td.Current != nil, j.td.UserAttributes != nil); err != nil {
		return flagError{err}
	}
	if err := j.readImplications(ctx); err != nil {
		return err
	}
	if err := readFile(ctx, j, "conflicts", load.Conflicts, &j.limits.Conflicts); err != nil {
		return err
	}
	if err := readFile(ctx, j, "reject", load.Conflicts, &j.reject); err != nil {
		return err
	}
	if j.decisions != nil {
		j.reject = append(j.reject, j.decisions.Reject()...)
	}
	if err := cmp.Or(j.resolveLimits(), j.checkImportance()); err != nil {
		return err
	}
	return j.narrow(ctx)
}

func (j *job) useBuiltInCompany() {
	j.name = "the built-in fictional company"
	if j.command.isAllInOne() {
		j.upa, j.td = company.AsFound()
	} else {
		today := company.Today()
		j.upa, j.td = today.UPA, today.TopDown
		j.td.Current = today.Untidy
		if j.command.approved {
			j.td.Current = today.Approved
		}
	}
	j.afresh = j.afresh || j.uses("business", "parametric") // which would keep the untidy roles as approved
	j.td.PermissionAttributes = applications(j.upa)
}

// readImplications joins those of -levels and of -implies.
func (j *job) readImplications(ctx context.Context) error {
	if j.levels != nil {
		j.td.Implies = matrix.Levels(j.upa.Permissions(), ":", j.levels...)
		if len(j.td.Implies) == 0 {
			j.warn("-levels: no two permissions differ only in a colon and one of %s", some(j.levels, 10))
		}
	}
	var table *matrix.UPA // with the stronger permissions as its users
	if err := readFile(ctx, j, "implies", load.Grants, &table); err != nil || table == nil {
		return err
	}
	if j.td.Implies == nil {
		j.td.Implies = matrix.Implications{}
	}
	weaker := table.Permissions()
	for row, stronger := range table.Users() {
		for column := range table.Row(row) {
			j.td.Implies[stronger] = append(j.td.Implies[stronger], weaker[column])
		}
	}
	return nil
}

func (j *job) readFiles(ctx context.Context) error {
	if err := j.readGrants(ctx); err != nil {
		return err
	}
	if j.upa.Len() == 0 {
		return fmt.Errorf("%s has no grants", j.name)
	}
	if err := j.readTopDown(ctx); err != nil {
		return err
	}
	return j.noteMismatches(ctx)
}

func (j *job) readTopDown(ctx context.Context) error {
	return errors.Join(
		j.readAttributesAndLogs(ctx),
		readFile(ctx, j, "current", load.Config, &j.td.Current),
		j.readRoles(ctx),
	)
}

func (j *job) readAttributesAndLogs(ctx context.Context) error {
	return errors.Join(
		readFile(ctx, j, "attributes", load.Attributes, &j.td.UserAttributes),
		readFile(ctx, j, "permission-attributes", load.Attributes, &j.td.PermissionAttributes),
		readFile(ctx, j, "usage", load.Usage, &j.td.Usage),
		readFile(ctx, j, "history", load.History, &j.td.History),
		readFile(ctx, j, "last-use", load.LastUse, &j.td.LastUse),
	)
}

// noteMismatches tells where the other files do not join with the grants.
func (j *job) noteMismatches(ctx context.Context) error {
	noteUncovered(j, "attributes", "user", j.upa.Users(), j.td.UserAttributes)
	noteUncovered(j, "permission-attributes", "permission", j.upa.Permissions(), j.td.PermissionAttributes)
	noteUncovered(j, "usage", "user", j.upa.Users(), j.td.Usage)
	noteUncovered(j, "last-use", "user", j.upa.Users(), j.td.LastUse)
	logged := map[string]bool{}
	for _, change := range j.td.History {
		logged[change.User] = true
	}
	noteUncovered(j, "history", "user", j.upa.Users(), logged)
	if j.td.Current != nil && j.command.name != "drift" { // which is there to list how they differ
		if err := j.td.Current.Verify(j.upa); err != nil {
			j.warn("the current roles are out of step with the grants, which count: %s", mismatch(err))
		}
	}
	if len(j.td.Usage) == 0 {
		return nil
	}
	use, err := j.audit(ctx)
	if err == nil && len(use.Unheld) > 0 {
		j.note("%s shows use of %s not held, such as %s by %s; this grants nothing", j.fileName("usage"),
			phrase.Count(len(use.Unheld), "permission"),
			phrase.Label(use.Unheld[0].Permission), phrase.Label(use.Unheld[0].User))
	}
	return err
}

// audit sets the usage against the grants, once for the notes and the report.
func (j *job) audit(ctx context.Context) (use *ddre.Use, err error) {
	if j.use == nil {
		j.use, err = ddre.Audit(ctx, j.upa, j.td.Usage)
	}
	return j.use, err
}

func noteUncovered[V any](j *job, flag, noun string, names []string, described map[string]V) {
	all := len(names)
	names = slices.DeleteFunc(names, func(name string) bool {
		_, ok := described[name]
		return ok
	})
	switch {
	case !j.given[flag] || len(names) == 0:
	case len(names) == all && len(described) > 0:
		j.warn("%s names no %s of the grants: it has %s, and they have %s", j.fileName(flag), noun,
			phrase.Label(slices.Min(slices.Collect(maps.Keys(described)))), phrase.Label(names[0]))
	default:
		j.note("%s lacks %s of %s, such as %s", j.fileName(flag),
			phrase.Number(len(names)), phrase.Count(all, noun), phrase.Label(names[0]))
	}
}
