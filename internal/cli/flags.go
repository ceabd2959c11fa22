package cli

import (
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// options are the flags and the arguments of a command.
type options struct {
	command *command
	given   map[string]bool   // the flags on the command line
	files   []string          // the arguments
	paths   map[string]string // of the further input, by flag
	reading
	exporting
	splitting

	levels                     []string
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
	noDeny, noMerge, afresh                     bool

	limits       miner.Limits
	keep, ignore []string
	reject       [][]string

	users, permissions          []string // that a question is about
	template                    string   // to make a new role of
	values                      []string
	accept                      []int // suggestions, from 1
	acceptAll, steps, listKnown bool

	format, destination                            string
	staleScore                                     float64
	top                                            int
	assess, sweep, compare, plan, outliers, unused bool
	notes, quiet                                   bool
}

// defaultTop is the length of a list, such that a summary fits a screen.
const defaultTop = 10

func newOptions(c *command) *options {
	o := &options{command: c, given: map[string]bool{}, paths: map[string]string{}, top: defaultTop}
	o.miner = "business"
	o.staleScore = 0.5 // from which a finding of outlier.Stale rests on the grant itself
	o.notes = c.isAllInOne()
	if c.miners != nil {
		o.miner = c.miners[0]
	}
	return o
}

// flagSet returns the named flags, which set o.
func (o *options) flagSet(names []string) *flag.FlagSet {
	all := flag.NewFlagSet("", flag.ContinueOnError)
	o.outputFlags(all)
	o.questionFlags(all)
	o.miningFlags(all)
	o.paperFlags(all)
	o.limitFlags(all)
	o.inputFlags(all)
	o.readingFlags(all)
	o.exportFlags(all)
	o.splitFlags(all)

	named := flag.NewFlagSet(o.command.name, flag.ContinueOnError)
	named.SetOutput(io.Discard)
	for _, name := range names {
		f := all.Lookup(name)
		named.Var(f.Value, name, f.Usage)
	}
	return named
}

func (o *options) outputFlags(f *flag.FlagSet) {
	formats := o.command.formats
	f.Func("format", "`NAME` of the format: "+strings.Join(formats, ", ")+"; by default the ending of -o",
		oneOf(&o.format, formats))
	destination := "write to `PATH`"
	if slices.Contains(formats, "casbin") {
		destination += ", which is a folder for a format of two files"
	}
	f.StringVar(&o.destination, "o", "", destination)
	f.Func("top", "show `N` entries of each list, or 0 for all (default 10)", count(&o.top))
	f.BoolVar(&o.assess, "assess", false, "only tell how well the input lends itself to roles")
	f.BoolVar(&o.sweep, "sweep", false, "only lay out the choice of -alpha for ddre, or of -lambda for mac")
	f.BoolVar(&o.compare, "compare", false, "add a comparison with the current roles")
	f.BoolVar(&o.plan, "plan", false, "add every step from the current roles to the mined ones")
	f.BoolVar(&o.outliers, "outliers", false, "add the grants that look wrong or missing")
	f.BoolVar(&o.unused, "unused", false, "add the grants that were never used")
	f.Func("explain", "add why `USER` holds each permission (repeatable)", list(&o.users))
	f.Func("stale-score", "list stale grants from `SCORE` up, between 0 and 1 (default 0.5)", number(&o.staleScore, 1))
	f.BoolVar(&o.notes, "notes", o.notes, "print the routine notes on what was guessed and skipped in each file")
	f.BoolVar(&o.quiet, "quiet", false, "print no notes on guesses and skipped lines")
}

func (o *options) questionFlags(f *flag.FlagSet) {
	f.Func("user", "the `USER` to ask about (repeatable)", list(&o.users))
	f.Func("permission", "the `PERMISSION` to ask about (repeatable)", list(&o.permissions))
	f.BoolVar(&o.listKnown, "known", false, "add the differences that the roles record already")
	f.BoolVar(&o.steps, "steps", false, "add the steps of each suggestion")
	f.Func("accept", "write the roles as they are after the suggestions with these `NUMBERS`, such as 1,3, or all",
		o.addAccepted)
	f.StringVar(&o.template, "new", "", "propose a role of `TEMPLATE`, named as in the list")
	f.Func("value", "its `VALUE`, once for each parameter", list(&o.values))
}

func (o *options) miningFlags(f *flag.FlagSet) {
	f.Func("miner", "`NAME` of a miner from the list above (default "+o.miner+")", oneOf(&o.miner, o.command.miners))
	f.BoolVar(&o.noDeny, "no-deny", false, "give the same access without denials")
	f.BoolVar(&o.afresh, "afresh", false, "mine as if there were no current roles, and only compare with them")
	f.Func("ignore", "let no rule test `ATTRIBUTE` (repeatable)", list(&o.ignore))
	o.fileFlag(f, "reject", "`FILE` of permission sets that were turned down as roles, one to a row")
	f.Uint64Var(&o.seed, "seed", 0, "use random sequence `N`; the same N gives the same result")
	f.Func("effort", "do `X` times the default work", number(&o.effort, math.MaxFloat64))
	f.Func("time-limit", "stop after `TIME`, such as 30s, with the best roles so far", duration(&o.timeLimit))
}

func (o *options) paperFlags(f *flag.FlagSet) {
	f.Func("inner", "`NAME` of the miner for each part of partition",
		oneOf(&o.inner, slices.DeleteFunc(slices.Clone(o.command.miners), equals("partition"))))
	f.Func("weights", "`PRICES` such as role=2,direct=inf; also user, permission, hierarchy, condition",
		weights(&o.weights))
	f.Func("change-cost", "price `X` of a change to the current roles, from 0 to inf (default 0.5)",
		price(&o.changeCost))
	f.Func("objective", "`WHAT` rmp and ermp make fewest: roles, edges or errors", choice(&o.objective,
		map[string]rmp.Objective{"roles": rmp.FewestRoles, "edges": rmp.FewestEdges, "errors": rmp.FewestErrors}))
	f.Func("tolerance", "let a rule stand although `SHARE` of its users lack a permission", number(&o.tolerance, 0.5))
	f.Func("roles", "have mac fit `N` roles, and not choose their number", count(&o.roles))
	f.StringVar(&o.attribute, "attribute", "", "have mac give like roles to users who share attribute `NAME`")
	f.Func("lambda", "weight `X` of -attribute; by default the knee of -sweep", number(&o.lambda, math.MaxFloat64))
	f.Func("alpha", "`X` from 0 (keep the roles) to 1 (follow usage) for ddre; concentration for ddm",
		number(&o.alpha, math.MaxFloat64))
	f.Func("gamma", "prior `X` of ddm; under 1 expects clean data", number(&o.gamma, 1e6))
	f.BoolVar(&o.noMerge, "no-merge", false, "have ddre leave apart the roles that usage cannot tell apart")
}

func (o *options) limitFlags(f *flag.FlagSet) {
	f.Func("max-roles", "at most `N` roles; also the budget of -objective errors", count(&o.limits.MaxRoles))
	f.Func("max-roles-per-user", "at most `N` direct roles for a user", count(&o.limits.MaxRolesPerUser))
	f.Func("max-permissions-per-role", "at most `N` permissions in a role, inherited ones included",
		count(&o.limits.MaxPermissionsPerRole))
	f.Func("max-depth", "at most `N` roles in a chain; 1 is flat", count(&o.limits.MaxDepth))
	f.Func("min-users-per-role", "at least `N` members in a role", count(&o.limits.MinUsersPerRole))
	o.fileFlag(f, "conflicts", "`FILE` of permission sets that must not come together, one to a row")
	f.Func("exclude", "keep `PERMISSION` out of every role (repeatable)", list(&o.limits.Exclude))
	f.Func("keep", "keep the current `ROLE` as it is (repeatable)", list(&o.keep))
}

func (o *options) inputFlags(f *flag.FlagSet) {
	o.fileFlag(f, "attributes", "`FILE` of the users' attributes")
	o.fileFlag(f, "permission-attributes", "`FILE` of the permissions' attributes")
	o.fileFlag(f, "usage", "`FILE` of counts of use, or of one row for each use")
	o.fileFlag(f, "history", "`FILE` of dated grants and revocations")
	o.fileFlag(f, "last-use", "`FILE` of the last use of each grant, or of one dated row for each use")
	o.fileFlag(f, "implies", "`FILE` with a permission in each row, and then the weaker ones that it implies")
	f.Func("levels", "`LEVELS` that follow the last colon of a permission, weakest first, as in read,write,admin",
		func(s string) error {
			o.levels = strings.Split(s, ",")
			return nil
		})
	o.fileFlag(f, "current", "`FILE` of the current roles, as -o roles.json or roles.csv stored them")
	o.fileFlag(f, "decisions", "`FILE` that a report saved; its accepted roles count as approved")
	o.fileFlag(f, "members", "or, as tables: `FILE` of the current roles' members")
	o.fileFlag(f, "role-permissions", "`FILE` of the current roles' permissions")
	o.fileFlag(f, "inherits", "`FILE` of the current roles' juniors")
	f.Var(&o.onlyUsers, "only-users", "take only users with `ATTRIBUTE=VALUE` (repeatable)")
	f.Var(&o.onlyPermissions, "only-permissions", "take only permissions with `ATTRIBUTE=VALUE` (repeatable)")
}

func (o *options) fileFlag(f *flag.FlagSet, name, usage string) {
	f.Func(name, usage, func(path string) error {
		if o.paths[name] != "" {
			return fmt.Errorf("there is one %s file already, %s", name, o.paths[name])
		}
		err := o.checkPath(path)
		o.paths[name] = path
		return err
	})
}
