package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// options are the flags and the argument.
type options struct {
	given map[string]bool   // the flags on the command line
	paths map[string]string // by flag, and under grantsFile the argument
	reading

	onlyUsers, onlyPermissions selection

	miner, inner                                string
	seed                                        uint64
	timeLimit                                   time.Duration
	weights                                     metrics.Weights
	objective                                   rmp.Objective
	effort, changeCost, tolerance, alpha, gamma float64
	lambda                                      float64
	roles                                       int
	attribute                                   string
	noDeny, noMerge                             bool

	limits miner.Limits
	keep   []string

	format, destination                                   string
	top                                                   int
	explain                                               []string
	assess, sweep, compare, plan, outliers, unused, quiet bool
}

const grantsFile = "grants"

var formats = []string{"text", "json", "csv", "casbin", "dot", "html"}

// groups has the flags in the order of the help.
var groups = []struct {
	title  string
	define func(*options, *flag.FlagSet)
}{
	{"Output", (*options).outputFlags},
	{"Mining", (*options).miningFlags},
	{"Limits, for fca and attribute", (*options).limitFlags},
	{"Further input", (*options).inputFlags},
	{"Reading FILE, where a guess is wrong", (*options).readingFlags},
}

func (o *options) outputFlags(f *flag.FlagSet) {
	f.Func("format", "`NAME`: "+strings.Join(formats, ", ")+"; by default that of -o, or text", oneOf(&o.format, formats))
	f.StringVar(&o.destination, "o", "", "write to `PATH`, which for casbin is a folder")
	f.Func("top", "list `N` entries in each table, or 0 for all (default 10)", count(&o.top))
	f.BoolVar(&o.assess, "assess", false, "only tell how well the input lends itself to roles")
	f.BoolVar(&o.sweep, "sweep", false, "only lay out the choice of -alpha for ddre, or of -lambda for mac")
	f.BoolVar(&o.compare, "compare", false, "add a comparison with the current roles")
	f.BoolVar(&o.plan, "plan", false, "add every step from the current roles to the mined ones")
	f.BoolVar(&o.outliers, "outliers", false, "add the grants that look wrong or missing")
	f.BoolVar(&o.unused, "unused", false, "add the grants that were never used")
	f.Func("explain", "add why `USER` holds each permission (repeatable)", list(&o.explain))
	f.BoolVar(&o.quiet, "quiet", false, "print no notes on guesses and skipped lines")
}

func (o *options) miningFlags(f *flag.FlagSet) {
	f.Func("miner", "`NAME` of a miner from the list above (default fca)", oneOf(&o.miner, minerNames()))
	f.Func("inner", "`NAME` of the miner for each part of partition", oneOf(&o.inner, slices.DeleteFunc(minerNames(), equals("partition"))))
	f.Func("effort", "do `X` times the default work", number(&o.effort, math.MaxFloat64))
	f.Func("time-limit", "stop after `TIME`, such as 30s, with the best roles so far", duration(&o.timeLimit))
	f.Uint64Var(&o.seed, "seed", 0, "pick random sequence `N`")
	f.Func("weights", "`PRICES` such as role=2,direct=inf; also user, permission, hierarchy, condition", weights(&o.weights))
	f.Func("change-cost", "price `X` of a change to the current roles, from 0 to inf (default 0.5)", price(&o.changeCost))
	f.Func("objective", "`WHAT` rmp and ermp make fewest: roles, edges or errors", choice(&o.objective,
		map[string]rmp.Objective{"roles": rmp.FewestRoles, "edges": rmp.FewestEdges, "errors": rmp.FewestErrors}))
	f.BoolVar(&o.noDeny, "no-deny", false, "give the same access without denials")
	f.Func("tolerance", "let a rule stand although `SHARE` of its users lack a permission", number(&o.tolerance, 0.5))
	f.Func("roles", "have mac fit `N` roles, and not choose their number", count(&o.roles))
	f.StringVar(&o.attribute, "attribute", "", "have mac give like roles to users who share attribute `NAME`")
	f.Func("lambda", "weight `X` of -attribute; by default the knee of -sweep", number(&o.lambda, math.MaxFloat64))
	f.Func("alpha", "`X` from 0 (keep the roles) to 1 (follow usage) for ddre; concentration for ddm", number(&o.alpha, math.MaxFloat64))
	f.Func("gamma", "prior `X` of ddm; under 1 expects clean data", number(&o.gamma, 1e6))
	f.BoolVar(&o.noMerge, "no-merge", false, "have ddre leave apart the roles that usage cannot tell apart")
}

func (o *options) limitFlags(f *flag.FlagSet) {
	f.Func("max-roles", "at most `N` roles; also the budget of -objective errors", count(&o.limits.MaxRoles))
	f.Func("max-roles-per-user", "at most `N` direct roles for a user", count(&o.limits.MaxRolesPerUser))
	f.Func("max-permissions-per-role", "at most `N` permissions in a role, inherited ones included", count(&o.limits.MaxPermissionsPerRole))
	f.Func("max-depth", "at most `N` roles in a chain; 1 is flat", count(&o.limits.MaxDepth))
	f.Func("min-users-per-role", "at least `N` members in a role", count(&o.limits.MinUsersPerRole))
	o.fileFlag(f, "conflicts", "`FILE` of permission sets that no role may carry, one to a row")
	f.Func("exclude", "keep `PERMISSION` out of every role (repeatable)", list(&o.limits.Exclude))
	f.Func("keep", "keep the current `ROLE` as it is (repeatable)", list(&o.keep))
}

func (o *options) inputFlags(f *flag.FlagSet) {
	o.fileFlag(f, "attributes", "`FILE` of the users' attributes")
	o.fileFlag(f, "permission-attributes", "`FILE` of the permissions' attributes")
	o.fileFlag(f, "usage", "`FILE` of counts of use, or of one row for each use")
	o.fileFlag(f, "current", "`FILE` of the current roles, as -format json or csv wrote it")
	o.fileFlag(f, "members", "`FILE` of the current roles' members")
	o.fileFlag(f, "role-permissions", "`FILE` of the current roles' permissions")
	o.fileFlag(f, "inherits", "`FILE` of the current roles' juniors")
	f.Var(&o.onlyUsers, "only-users", "mine only users with `ATTRIBUTE=VALUE` (repeatable)")
	f.Var(&o.onlyPermissions, "only-permissions", "mine only permissions with `ATTRIBUTE=VALUE` (repeatable)")
}

func (o *options) fileFlag(f *flag.FlagSet, name, usage string) {
	f.Func(name, usage, func(path string) error { return o.setPath(name, path) })
}

func (o *options) setPath(name, path string) error {
	switch {
	case path == "":
		return errors.New("the name of a file is empty")
	case o.paths[name] != "":
		return fmt.Errorf("there is one %s file already, %s", name, o.paths[name])
	}
	for _, other := range o.paths {
		if path == "-" && other == "-" {
			return errors.New("only one file can be standard input")
		}
	}
	o.paths[name] = path
	return nil
}

// parseFlags takes flags on either side of the file.
func parseFlags(args []string) (*options, error) {
	o := &options{given: map[string]bool{}, paths: map[string]string{}, miner: "fca", top: 10}
	f := flag.NewFlagSet("mine", flag.ContinueOnError)
	f.SetOutput(io.Discard)
	for _, group := range groups {
		group.define(o, f)
	}
	for ; ; args = f.Args()[1:] {
		if err := f.Parse(args); err != nil {
			return nil, err
		}
		if f.NArg() == 0 {
			break
		}
		if err := o.setPath(grantsFile, f.Arg(0)); err != nil {
			return nil, fmt.Errorf("argument %q: %w", f.Arg(0), err)
		}
	}
	f.Visit(func(given *flag.Flag) { o.given[given.Name] = true })
	if o.destination == "-" {
		o.destination = ""
	}
	if o.format == "" {
		o.format = "text"
		if extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(o.destination), ".")); slices.Contains(formats, extension) {
			o.format = extension
		}
	}
	for _, check := range []func() error{o.checkMiner, o.checkFiles, o.checkReports} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// first returns the first of the flags that was given, or "".
func (o *options) first(flags ...string) string {
	for _, name := range flags {
		if o.given[name] {
			return name
		}
	}
	return ""
}

func (o *options) checkFiles() error {
	if o.paths[grantsFile] == "" {
		if name := o.first("attributes", "permission-attributes", "usage", "current", "members", "role-permissions", "inherits"); name != "" {
			return fmt.Errorf("-%s needs a FILE of grants", name)
		}
		return nil
	}
	tables, current := o.first("members", "role-permissions", "inherits"), o.first("current", "members")
	switch needsCurrent := o.first("compare", "plan", "keep", "change-cost"); {
	case tables != "" && o.given["current"]:
		return fmt.Errorf("-current and -%s both give the current roles", tables)
	case tables != "" && (!o.given["members"] || !o.given["role-permissions"]):
		return errors.New("current roles in tables need both -members and -role-permissions")
	case needsCurrent != "" && current == "":
		return fmt.Errorf("-%s needs the current roles: give -current, or -members and -role-permissions", needsCurrent)
	case o.unused && !o.given["usage"]:
		return errors.New("-unused needs -usage")
	case o.onlyUsers != nil && !o.given["attributes"]:
		return errors.New("-only-users needs -attributes")
	}
	return nil
}

func (o *options) checkReports() error {
	report := o.first("assess", "sweep", "plan", "unused", "explain")
	if report == "" && o.format != "html" { // the page has these two anyway
		report = o.first("compare", "outliers")
	}
	switch instead, needsRoles := o.first("assess", "sweep"), o.first("compare", "plan", "explain"); {
	case report != "" && o.format != "text":
		return fmt.Errorf("-%s is a part of the text format, not of %s", report, o.format)
	case instead != "" && needsRoles != "":
		return fmt.Errorf("-%s gives no roles for -%s", instead, needsRoles)
	}
	return nil
}

func printHelp(w io.Writer) {
	fmt.Fprint(w, `Usage: mine [flags] [FILE]

Mine derives roles from FILE, which says who holds which permission: a table as
text, gzip or .xlsx, or - for standard input. With no FILE it mines a built-in
fictional company. Nobody's access changes.

Miners
`)
	for _, m := range miners {
		fmt.Fprintf(w, "  %-13s %s\n", m.name, m.purpose)
	}
	for _, group := range groups {
		fmt.Fprintf(w, "\n%s\n", group.title)
		f := flag.NewFlagSet("", flag.ContinueOnError)
		group.define(&options{}, f)
		f.SetOutput(w)
		f.PrintDefaults()
	}
}
