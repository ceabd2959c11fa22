package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/cli/company"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// skipsShown is how many skipped lines of one input get a note each.
const skipsShown = 10

// An input is what gets mined.
type input struct {
	name string
	upa  *matrix.UPA
	td   *miner.TopDown
}

func (in *input) size() string {
	return phrase.Count(len(in.upa.Users()), "user") + ", " + phrase.Count(len(in.upa.Permissions()), "permission") +
		", " + phrase.Count(in.upa.Len(), "grant")
}

// readRolesOrInput takes the grants from the current roles, if no FILE has them.
func (j *job) readRolesOrInput(ctx context.Context) (err error) {
	if j.files != nil || j.first(currentFlags) == "" {
		return j.readInput(ctx)
	}
	j.input = input{name: "the current roles", td: &miner.TopDown{}}
	if err := j.readTopDown(ctx); err != nil {
		return err
	}
	j.upa, err = j.td.Current.Grants()
	return err
}

func (j *job) readInput(ctx context.Context) error {
	if j.files == nil {
		j.useBuiltInCompany()
	} else if err := j.readFiles(ctx); err != nil {
		return err
	}
	if err := readFile(ctx, j, "conflicts", load.Conflicts, &j.limits.Conflicts); err != nil {
		return err
	}
	if err := j.resolveLimits(); err != nil {
		return err
	}
	return j.narrow(ctx)
}

func (j *job) useBuiltInCompany() {
	j.name = "the built-in fictional company"
	j.upa, j.td = company.AsFound()
	j.td.PermissionAttributes = applications(j.upa)
}

func (j *job) readFiles(ctx context.Context) error {
	j.paths[grantsFile] = j.files[0]
	j.input = input{name: filepath.Base(j.fileName(grantsFile)), td: &miner.TopDown{}}
	if err := readFile(ctx, j, grantsFile, load.Grants, &j.upa); err != nil {
		return err
	}
	if j.upa.Len() == 0 {
		return fmt.Errorf("%s has no grants", j.fileName(grantsFile))
	}
	if err := j.readTopDown(ctx); err != nil {
		return err
	}
	return j.noteMismatches(ctx)
}

func (j *job) readTopDown(ctx context.Context) error {
	return errors.Join(
		readFile(ctx, j, "attributes", load.Attributes, &j.td.UserAttributes),
		readFile(ctx, j, "permission-attributes", load.Attributes, &j.td.PermissionAttributes),
		readFile(ctx, j, "usage", load.Usage, &j.td.Usage),
		readFile(ctx, j, "current", load.Config, &j.td.Current),
		j.readRoles(ctx),
	)
}

// noteMismatches tells where the other files do not join with the grants.
func (j *job) noteMismatches(ctx context.Context) error {
	noteUncovered(j, "attributes", "user", j.upa.Users(), j.td.UserAttributes)
	noteUncovered(j, "permission-attributes", "permission", j.upa.Permissions(), j.td.PermissionAttributes)
	noteUncovered(j, "usage", "user", j.upa.Users(), j.td.Usage)
	if j.td.Current != nil {
		if err := j.td.Current.Verify(j.upa); err != nil {
			j.warn("the current roles are out of step with the grants, which count: %v", err)
		}
	}
	if len(j.td.Usage) == 0 {
		return nil
	}
	use, err := j.audit(ctx)
	if err == nil && len(use.Unheld) > 0 {
		j.note("%s shows use of %s not held, such as %s by %s; this grants nothing", j.fileName("usage"),
			phrase.Count(len(use.Unheld), "permission"), phrase.Label(use.Unheld[0].Permission), phrase.Label(use.Unheld[0].User))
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
	names = slices.DeleteFunc(names, func(name string) bool { _, ok := described[name]; return ok })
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

func (j *job) fileName(flag string) string {
	if j.paths[flag] == "-" {
		return "standard input"
	}
	return phrase.Label(j.paths[flag])
}

// readFile reads the file of one flag, if it was given.
func readFile[T any](ctx context.Context, j *job, flag string, read func(io.Reader, *load.Options) (T, error), result *T) error {
	return j.readTables(ctx, flag, map[string]string{"": flag}, func(tables map[string]io.Reader, o *load.Options) (err error) {
		*result, err = read(tables[""], o)
		return err
	})
}

func (j *job) readRoles(ctx context.Context) error {
	flags := map[string]string{"members": "members", "permissions": "role-permissions", "inherits": "inherits"}
	return j.readTables(ctx, "roles", flags, func(tables map[string]io.Reader, o *load.Options) (err error) {
		j.td.Current, err = load.Roles(tables["members"], tables["permissions"], tables["inherits"], o)
		return err
	})
}

// readTables opens the tables of one input and calls read, unless none was
// given. flags maps package load's name for a table to the flag with its path.
func (j *job) readTables(ctx context.Context, input string, flags map[string]string, read func(map[string]io.Reader, *load.Options) error) error {
	ctx, closeAll := context.WithCancel(ctx)
	defer closeAll()
	tables := map[string]io.Reader{}
	for _, table := range slices.Sorted(maps.Keys(flags)) {
		if path := j.paths[flags[table]]; path != "" {
			var err error
			if tables[table], err = j.open(ctx, path); err != nil {
				return err
			}
		}
	}
	o, err := j.optionsFor(input)
	if len(tables) == 0 || err != nil {
		return err
	}
	locate := func(table, message string) string {
		name := filepath.Base(j.fileName(flags[table]))
		if flags[table] == "" {
			name = "the " + input
		}
		return name + ": " + inFlags(message, input)
	}
	skipped := 0
	o.Notify = func(n load.Note) {
		if n.Skipped {
			if skipped++; skipped > skipsShown {
				return
			}
		}
		table := n.Table
		if n.Table = ""; n.Option != "" {
			n.Text += " (Options." + n.Option + ")"
		}
		j.note("%s", locate(table, n.String()))
	}
	err = read(tables, o)
	if cause, ok := errors.AsType[*load.Error](err); ok {
		table := cause.Table
		cause.Table = ""
		return errors.New(locate(table, cause.Error()))
	}
	if skipped > skipsShown {
		j.note("%s", locate("", phrase.Count(skipped, "line")+" skipped in all"))
	}
	return err
}

// open returns a reader that fails and is closed once ctx ends, even if it is
// waiting for a terminal or a pipe.
func (j *job) open(ctx context.Context, path string) (io.Reader, error) {
	source := io.NopCloser(j.stdin)
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		source = file
	}
	j.progress(miner.Progress{Stage: "reading " + phrase.Label(path)})
	r, w := io.Pipe()
	context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(w, source)
		w.CloseWithError(errors.Join(err, source.Close()))
	}()
	return r, nil
}
