package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

var exportCommand = &command{
	name:      "export",
	purpose:   "write stored roles for another system, or as a report",
	arguments: "[ROLES [FILE...]]",
	about: `Export writes ROLES, as "rolemine mine -o roles.json" stored them, in another
format. It mines nothing. With FILE, it first checks that they give its access.
With -decisions in place of ROLES it writes the roles that were accepted, and
the rest of the access as direct grants.

The formats postgres, ldif and scim migrate a system in two steps, and need its
dump as FILE. The first step adds the roles. The second removes the direct
grants that they make needless. Nobody has more or less in between.`,
	groups: []flagGroup{
		{"Output", " decisions format o notes"},
		{"Migration", " step base"},
		{"For a target that cannot state everything", " no-deny close-gaps no-exceptions flat safe-names"},
		{"For the report", attributeFlags + logFlags + implyFlags},
	},
	unlisted: readingFlags,
	formats:  []string{"json", "csv", "html", "dot", "casbin", "opa", "cedar", "postgres", "ldif", "scim"},
	approved: true,
	checks:   []func(*options) error{(*options).checkExport},
	read:     (*job).readForExport,
	produce:  (*job).produceExport,
}

// exporting holds the flags of export.
type exporting struct {
	step, base                    string
	closeGaps, noExceptions, flat bool
	nameBytes                     int
}

func (e *exporting) exportFlags(f *flag.FlagSet) {
	f.Func("step", "write only the `STEP` add or remove; otherwise -o is a folder for both",
		oneOf(&e.step, []string{"add", "remove"}))
	f.StringVar(&e.base, "base", "", "`DN` under which ldif puts the groups for the roles")
	f.BoolVar(&e.closeGaps, "close-gaps", false,
		"give members all of their roles in place of denials, and list who gains; this changes access")
	f.BoolVar(&e.noExceptions, "no-exceptions", false, "turn direct grants into roles")
	f.BoolVar(&e.flat, "flat", false, "let no role inherit")
	f.Func("safe-names", "give the roles plain names of at most `N` bytes", count(&e.nameBytes))
}

// migrations has, for each system that is migrated, its exporter and the ending of its files.
var migrations = map[string]struct {
	write  func(add, remove io.Writer, c *miner.Config, m export.Migration) error
	ending string
}{
	"postgres": {export.PostgreSQL, ".sql"},
	"ldif":     {export.LDIF, ".ldif"},
	"scim":     {export.SCIM, ".json"},
}

// checkExport also takes the first argument for the stored roles, unless -decisions has them.
func (o *options) checkExport() error {
	if len(o.files) > 0 && !o.given["decisions"] {
		o.paths["current"] = o.files[0]
		o.files = append([]string(nil), o.files[1:]...)
	}
	if o.format == "text" && o.destination == "" {
		o.format = o.command.formats[0]
	}
	_, migrates := migrations[o.format]
	switch further := o.first(attributeFlags + logFlags); {
	case o.format == "text":
		return fmt.Errorf("say what to write, with -format %s", strings.Join(o.command.formats, ", "))
	case migrates && o.files == nil:
		return fmt.Errorf("-format %s needs the roles and then the system's dump, as in roles.json DUMP", o.format)
	case migrates && o.step == "" && o.destination == "":
		return errors.New("a migration has two steps: give -step add or -step remove, or a folder for both with -o")
	case !migrates && o.step != "":
		return fmt.Errorf("-step is not for -format %s, but for postgres, ldif and scim", o.format)
	case o.format == "ldif" && o.base == "":
		return errors.New("-format ldif needs -base, such as ou=roles,dc=example,dc=com")
	case o.format != "ldif" && o.base != "":
		return errors.New("-base is only for -format ldif")
	case o.given["decisions"] && o.format == "html":
		return errors.New("the report of a next round comes from rolemine mine -decisions")
	case further != "" && o.paths["current"] == "" && !o.given["decisions"]:
		return fmt.Errorf("-%s needs ROLES", further)
	}
	return nil
}

// readForExport reads the roles into j.stored. The current roles are the system's own.
func (j *job) readForExport(ctx context.Context) error {
	source := cmp.Or(j.paths["current"], j.paths["decisions"])
	if source == "" {
		j.useBuiltInCompany()
		j.stored, j.td.Current = j.td.Current, nil
		return j.readImplications(ctx)
	}
	err := errors.Join(readFile(ctx, j, "current", load.Config, &j.stored), j.readDecisions(ctx))
	if err != nil {
		return err
	}
	if j.decisions != nil {
		j.stored = j.decisions.Accepted
	}
	if j.files != nil {
		err = j.readGrants(ctx)
	} else {
		j.input = input{name: baseName(source), td: &miner.TopDown{}}
		j.upa, err = j.stored.Grants()
	}
	if err != nil {
		return err
	}
	return errors.Join(j.readAttributesAndLogs(ctx), j.readImplications(ctx))
}

func (j *job) produceExport(ctx context.Context) ([][]byte, error) {
	_, migrates := migrations[j.format]
	if j.files != nil && !migrates { // a migration makes its own check
		if err := j.stored.Verify(j.upa); err != nil {
			return nil, fmt.Errorf("the roles do not give the access in %s: %s", j.name, mismatch(err))
		}
	}
	c, gains, err := j.reshape(j.stored)
	if err != nil {
		return nil, err
	}
	var contents [][]byte
	if migrates {
		contents, err = j.migrate(c, gains)
	} else {
		contents, err = j.encode(ctx, c)
	}
	if err != nil {
		return nil, j.advise(errors.New(remedies.Replace(err.Error())))
	}
	for _, g := range gains {
		j.warn("%s gains %s by -close-gaps", phrase.Name(g.User), phrase.Name(g.Permission))
	}
	return contents, nil
}

// remedies rewrites an error of package export in terms of the command's flags.
var remedies = strings.NewReplacer(
	"Config.WithoutDenials", "-no-deny", "Config.WithoutGaps", "-close-gaps", "Migration.Gains", "-close-gaps",
	"Config.WithoutExceptions", "-no-exceptions", "Config.WithoutHierarchy", "-flat",
	"Config.WithSafeNames", "-safe-names", "Migration.Base", "-base", "Migration.From", "the dump",
)

// reshape rewrites roles as the flags say, and returns the grants that this adds.
func (o *options) reshape(c *miner.Config) (_ *miner.Config, gains []matrix.Grant, err error) {
	if o.closeGaps {
		c, gains, err = c.WithoutGaps()
	}
	if err == nil && o.noDeny {
		c, err = c.WithoutDenials()
	}
	if err == nil && o.noExceptions {
		c, err = c.WithoutExceptions()
	}
	if err == nil && o.flat {
		c, err = c.WithoutHierarchy()
	}
	if err == nil && o.given["safe-names"] {
		c, err = c.WithSafeNames(o.nameBytes)
	}
	return c, gains, err
}

// migrate returns the step that was asked for, or both.
func (j *job) migrate(c *miner.Config, gains []matrix.Grant) ([][]byte, error) {
	if j.from == nil {
		return nil, fmt.Errorf("%s is no dump of a system that -format %s migrates", j.name, j.format)
	}
	var add, remove bytes.Buffer
	err := migrations[j.format].write(&add, &remove, c, export.Migration{From: j.from, Gains: gains, Base: j.base})
	switch j.step {
	case "add":
		return [][]byte{add.Bytes()}, err
	case "remove":
		return [][]byte{remove.Bytes()}, err
	}
	return [][]byte{add.Bytes(), remove.Bytes()}, err
}
