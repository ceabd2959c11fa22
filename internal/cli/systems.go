package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/rolemine/load"
	"example.com/rolemine/miner"
)

// systems has the values of -system.
var systems = map[string]load.Format{
	"table": load.OtherFormat, "ldif": load.LDIFFormat, "scim": load.SCIMFormat,
	"postgres": load.PostgreSQLFormat, "casbin": load.CasbinPolicyFormat,
}

// tableFlags make sense only for a table, so each of them says that FILE is one.
const tableFlags = " layout header-line separator sheet permission-columns"

// A source is one of the files that the arguments name, opened.
type source struct {
	path   string
	format load.Format
	io.Reader
}

func isCasbinModel(s source) bool { return s.format == load.CasbinModelFormat }

// readGrants reads the arguments: a table, or the dump of a system.
func (j *job) readGrants(ctx context.Context) error {
	ctx, closeFiles := context.WithCancel(ctx)
	defer closeFiles()
	var sources []source
	for _, path := range j.files {
		s, err := j.openSource(ctx, path)
		if err != nil {
			return err
		}
		sources = append(sources, s)
	}
	// Beside a Casbin model stands its policy, even if that is too damaged to be recognised.
	if model := slices.IndexFunc(sources, isCasbinModel); model >= 0 && len(sources) == 2 {
		sources[1-model].format = load.CasbinPolicyFormat
	}
	read, err := readerOf(sources)
	if err != nil {
		return err
	}
	j.name = some(collect(sources, func(s source) string { return baseName(s.path) }), 3)
	return j.load(grantsFile, map[string]string{"": j.name}, func(o *load.Options) error {
		snapshot, err := read(o)
		if err == nil {
			j.upa, j.td, j.from = snapshot.UPA, cmp.Or(snapshot.TopDown, &miner.TopDown{}), snapshot.System
		}
		return err
	})
}

func (j *job) openSource(ctx context.Context, path string) (source, error) {
	r, err := j.open(ctx, path)
	if err != nil {
		return source{}, err
	}
	s := source{path: path}
	s.format, s.Reader = load.Detect(r)
	switch {
	case j.system == load.CasbinPolicyFormat && s.format == load.CasbinModelFormat: // the other of its two files
	case j.given["system"]:
		s.format = j.system
	case j.first(tableFlags) != "":
		s.format = load.OtherFormat
	}
	return s, nil
}

// readerOf returns the reader that takes the sources together.
func readerOf(sources []source) (func(*load.Options) (*load.Snapshot, error), error) {
	byFormat := map[load.Format][]io.Reader{}
	for _, s := range sources {
		byFormat[s.format] = append(byFormat[s.format], s.Reader)
	}
	pages := byFormat[load.SCIMFormat]
	models, policies := byFormat[load.CasbinModelFormat], byFormat[load.CasbinPolicyFormat]
	switch only := sources[0]; {
	case len(pages) == len(sources):
		return func(o *load.Options) (*load.Snapshot, error) { return load.SCIM(io.MultiReader(pages...), o) }, nil
	case len(sources) == 2 && len(models) == 1 && len(policies) == 1:
		return func(o *load.Options) (*load.Snapshot, error) { return load.Casbin(models[0], policies[0], o) }, nil
	case len(sources) > 1:
		return nil, flagError{fmt.Errorf("%s and %s cannot be read together: several files must be the pages of "+
			"SCIM, or Casbin's model and policy", displayName(only.path), displayName(sources[1].path))}
	case models != nil || policies != nil:
		return nil, fmt.Errorf("%s is %v, and Casbin takes two files: give both, as in rolemine mine model.conf policy.csv",
			baseName(only.path), only.format)
	case only.format == load.LDIFFormat:
		return func(o *load.Options) (*load.Snapshot, error) { return load.LDIF(only, o) }, nil
	case only.format == load.PostgreSQLFormat:
		return func(o *load.Options) (*load.Snapshot, error) { return load.PostgreSQLDump(only, o) }, nil
	}
	return func(o *load.Options) (*load.Snapshot, error) {
		upa, err := load.Grants(sources[0], o)
		return &load.Snapshot{UPA: upa}, err
	}, nil
}

var queryCommand = &command{
	name:    "query",
	purpose: "print the query that dumps the access in PostgreSQL",
	about: `Query prints the SQL that lists who may do what in one PostgreSQL database. It
changes nothing. The other subcommands read its result as a FILE:

  rolemine query | psql -X --csv DATABASE > access.csv
  rolemine mine access.csv`,
	groups: []flagGroup{{"Output", " o"}},
	produce: func(*job, context.Context) ([][]byte, error) {
		return [][]byte{[]byte(strings.TrimSpace(load.PostgreSQLQuery()) + "\n")}, nil
	},
}
