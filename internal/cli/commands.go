package cli

import (
	"context"
	"flag"
	"fmt"
	"io"
	"strings"
)

// A command is a subcommand of rolemine, or the whole of examples/mine.
type command struct {
	name      string
	purpose   string // one line, for the overview
	arguments string // what may follow the flags
	about     string // the text of its help

	groups   []flagGroup
	unlisted string   // flags that it takes, and that another help explains
	formats  []string // of -format, the default first
	miners   []string // of -miner, the default first

	needsRoles bool // it cannot do without current roles
	approved   bool // the built-in company has its approved roles, and not its untidy ones

	checks  []func(*options) error // of the flags against each other
	read    func(*job, context.Context) error
	produce func(*job, context.Context) ([][]byte, error) // the content of each file of the format
}

// A flagGroup is a part of a command's help. A set of flags is a string of
// their names, which begins with a space so that sets can be added.
type flagGroup struct{ title, flags string }

const (
	outputFlags = " o top notes"
	searchFlags = " seed effort time-limit"
	limitFlags  = " max-roles max-roles-per-user max-permissions-per-role max-depth min-users-per-role" +
		" conflicts exclude keep"
	paperFlags     = " inner weights change-cost objective tolerance roles attribute lambda alpha gamma no-merge"
	currentFlags   = " current members role-permissions inherits"
	approvedFlags  = currentFlags + " decisions"
	attributeFlags = " attributes permission-attributes"
	logFlags       = " usage history last-use"
	implyFlags     = " levels implies"
	scopeFlags     = " only-users only-permissions"
)

var (
	resultFormats = []string{"text", "json", "csv", "casbin", "dot", "html"}
	listFormats   = []string{"text", "json"}
)

// subcommands are in the order of the overview.
func subcommands() []*command {
	return []*command{
		inspectCommand, assessCommand, mineCommand, explainCommand, outliersCommand, templatesCommand,
		driftCommand, suggestCommand, recommendCommand, exportCommand, queryCommand,
	}
}

// allInOne is examples/mine.
var allInOne = &command{
	name:      "mine",
	arguments: "[FILE]",
	about: `Mine derives roles from FILE, which says who holds which permission: a table as
text, gzip or .xlsx, or - for standard input. With no FILE it mines a built-in
fictional company. Nobody's access changes.`,
	groups: []flagGroup{
		{"Output", " format o top assess sweep compare plan outliers unused explain quiet"},
		{"Mining", " miner no-deny afresh ignore reject" + searchFlags + paperFlags},
		{"Limits", limitFlags},
		{"Further input", " attributes permission-attributes usage" + currentFlags + scopeFlags},
		{"Reading FILE, where a guess is wrong", readingFlags},
	},
	formats: resultFormats,
	miners:  minerNames("fca"),
	checks:  []func(*options) error{(*options).checkMiner, (*options).checkFiles, (*options).checkReports},
	read:    (*job).readInput,
	produce: (*job).produceRoles,
}

var mineCommand = &command{
	name:      "mine",
	purpose:   "find the roles, and what needs a decision",
	arguments: "[FILE...]",
	about: `Mine finds the roles in FILE, which says who holds which permission. Nobody's
access changes. -o roles.json stores the roles. -o report.html makes a page for
those who approve them, and -decisions mines on from the file that it saves.
Current roles count as approved, and stay.`,
	groups: []flagGroup{
		{"Output", " format compare plan" + outputFlags},
		{"Mining", " decisions miner no-deny afresh ignore reject" + searchFlags},
		{"Limits", limitFlags},
		{"Further input", attributeFlags + logFlags + implyFlags + currentFlags + scopeFlags},
		{"For the other miners", paperFlags + " sweep"},
		{"For -miner partition, to split again and again", splitFlags},
	},
	unlisted: readingFlags,
	formats:  resultFormats,
	miners:   minerNames("business", "parametric"),
	checks:   []func(*options) error{(*options).checkMiner, (*options).checkFiles, (*options).checkReports},
	read:     (*job).readInput,
	produce:  (*job).produceRoles,
}

var inspectCommand = &command{
	name:      "inspect",
	purpose:   "show how a file is read, before anything is mined",
	arguments: "[FILE...]",
	about: `Inspect shows how FILE is read: its format, the part of each column, what was
guessed or skipped, and its first grants. Where a guess is wrong, the flags
below put it right, here and in every other subcommand.`,
	groups: []flagGroup{
		{"Output", " o top"},
		{"Further input", attributeFlags + logFlags + implyFlags + currentFlags + " conflicts"},
		{"Reading FILE", readingFlags},
	},
	checks:  []func(*options) error{(*options).checkFiles},
	read:    (*job).readForInspection,
	produce: text((*job).writeInspection),
}

var assessCommand = &command{
	name:      "assess",
	purpose:   "tell how well the access lends itself to roles",
	arguments: "[FILE...]",
	about: `Assess tells how well the access in FILE lends itself to roles, and which
attribute splits it best. It counts the templates among any current roles, and
ends with a verdict.`,
	groups: []flagGroup{
		{"Output", outputFlags + " seed"},
		{"Further input", attributeFlags + currentFlags + scopeFlags},
		{"To add the tree of splits", splitFlags},
	},
	unlisted: readingFlags,
	checks:   []func(*options) error{(*options).checkFiles, (*options).checkSplit},
	read:     (*job).readInput,
	produce:  text((*job).writeAssessment),
}

var explainCommand = &command{
	name:      "explain",
	purpose:   "say why a user holds a permission, or lacks it",
	arguments: "[FILE...]",
	about: `Explain says through which role a user holds each permission, or why they lack
one. It asks the current roles, which need no FILE. Without any it mines FILE.`,
	groups: []flagGroup{
		{"Question", " user permission"},
		{"Output", " o notes"},
		{"Current roles", approvedFlags},
		{"Further input", " attributes"},
	},
	unlisted: readingFlags,
	approved: true,
	checks:   []func(*options) error{(*options).checkQuestion, (*options).checkRolesOrFiles},
	read:     (*job).readRolesOrInput,
	produce:  text((*job).writeAnswers),
}

var outliersCommand = &command{
	name:      "outliers",
	purpose:   "list access that looks wrong, missing or stale",
	arguments: "[FILE...]",
	about: `Outliers lists the grants of FILE that look wrong, and those that look missing,
worst first. It needs no roles. With -history or -last-use it adds the grants
that look stale, and with -usage those that were never used.`,
	groups: []flagGroup{
		{"Output", " stale-score" + outputFlags},
		{"Further input", attributeFlags + logFlags + implyFlags + scopeFlags},
	},
	unlisted: readingFlags,
	checks:   []func(*options) error{(*options).checkFiles},
	read:     (*job).readInput,
	produce:  text((*job).writeSuspects, (*job).writeUnused),
}

// isAllInOne reports whether c is examples/mine.
func (c *command) isAllInOne() bool { return c.purpose == "" }

// title is the command as the user typed it.
func (c *command) title() string {
	if c.isAllInOne() {
		return c.name
	}
	return "rolemine " + c.name
}

// flagNames returns every flag that c takes.
func (c *command) flagNames() []string {
	names := strings.Fields(c.unlisted)
	for _, group := range c.groups {
		names = append(names, strings.Fields(group.flags)...)
	}
	return names
}

func printOverview(w io.Writer) {
	fmt.Fprint(w, `Usage: rolemine SUBCOMMAND [flags] [FILE...]

Rolemine derives roles from who holds which permission, and helps to live with
them. With no FILE, a subcommand works on a built-in fictional company.

`)
	for _, c := range subcommands() {
		fmt.Fprintf(w, "  %-10s %s\n", c.name, c.purpose)
	}
	fmt.Fprint(w, "\nStart with: rolemine mine\nFor the flags of a subcommand: rolemine SUBCOMMAND -h\n")
}

func (c *command) printHelp(w io.Writer) {
	fmt.Fprintf(w, "Usage: %s\n\n%s\n", strings.TrimSpace(c.title()+" [flags] "+c.arguments), c.about)
	if c.unlisted != "" {
		fmt.Fprint(w, `
FILE is a table as text, gzip or .xlsx, or - for standard input; or a dump from
LDAP, SCIM, PostgreSQL or Casbin. With no FILE it is a built-in fictional
company. The flags for reading, in "rolemine inspect -h", work here too.
`)
	}
	if c.miners != nil {
		fmt.Fprint(w, "\nMiners\n")
		for _, name := range c.miners {
			fmt.Fprintf(w, "  %-13s %s\n", name, minerNamed(name).purpose)
		}
	}
	o := newOptions(c)
	for _, group := range c.groups {
		fmt.Fprintf(w, "\n%s\n", group.title)
		printFlags(w, o.flagSet(strings.Fields(group.flags)), group)
	}
}

// printFlags keeps the group's order, where package flag would sort by name.
func printFlags(w io.Writer, f *flag.FlagSet, group flagGroup) {
	for name := range strings.FieldsSeq(group.flags) {
		value, usage := flag.UnquoteUsage(f.Lookup(name))
		const column = 28 // where the usage begins: right of all but the longest flags
		indent := strings.Repeat(" ", column)
		first := fmt.Sprintf("  -%s %s", name, value)
		if len(first) >= column-1 {
			fmt.Fprintln(w, first)
			first = ""
		}
		fmt.Fprintln(w, wrap(usage, first+indent[len(first):], indent))
	}
}
