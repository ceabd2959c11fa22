package cli

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// parse takes flags on either side of the files.
func (c *command) parse(args []string) (*options, error) {
	o := newOptions(c)
	f := o.flagSet(c.flagNames())
	for ; ; args = f.Args()[1:] {
		if err := f.Parse(args); err != nil {
			return nil, c.pointElsewhere(err)
		}
		if f.NArg() == 0 {
			break
		}
		if err := o.addFile(f.Arg(0)); err != nil {
			return nil, fmt.Errorf("argument %q: %w", f.Arg(0), err)
		}
	}
	f.Visit(func(given *flag.Flag) { o.given[given.Name] = true })
	if o.destination == "-" {
		o.destination = ""
	}
	if o.format == "" {
		o.format = c.formatOf(o.destination)
	}
	for _, check := range c.checks {
		if err := check(o); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// pointElsewhere adds the subcommands that have a flag which c lacks.
func (c *command) pointElsewhere(err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -")
	if !unknown || c.isAllInOne() {
		return err
	}
	var others []string
	for _, other := range subcommands() {
		if slices.Contains(other.flagNames(), name) {
			others = append(others, other.name)
		}
	}
	if others == nil {
		return err
	}
	return fmt.Errorf("-%s is not for %s, but for %s", name, c.name, strings.Join(others, ", "))
}

// formatOf returns the format that a file's name asks for.
func (c *command) formatOf(path string) string {
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if ending == "sql" {
		ending = "postgres"
	}
	if slices.Contains(c.formats, ending) {
		return ending
	}
	return "text"
}

func (o *options) addFile(path string) error {
	switch {
	case o.command.arguments == "":
		return errors.New("it takes no file")
	case len(o.files) > 0 && o.command.isAllInOne():
		return fmt.Errorf("there is one grants file already, %s", o.files[0])
	}
	err := o.checkPath(path)
	o.files = append(o.files, path)
	return err
}

// checkPath checks the name of one more input.
func (o *options) checkPath(path string) error {
	switch {
	case path == "":
		return errors.New("the name of a file is empty")
	case path == "-" && slices.Contains(slices.AppendSeq(slices.Clone(o.files), maps.Values(o.paths)), "-"):
		return errors.New("only one file can be standard input")
	}
	return nil
}

// first returns the first of a set of flags that was given, or "".
func (o *options) first(flags string) string {
	for name := range strings.FieldsSeq(flags) {
		if o.given[name] {
			return name
		}
	}
	return ""
}

func (o *options) checkFiles() error {
	if o.files == nil {
		if name := o.first(attributeFlags + logFlags + currentFlags); name != "" {
			return fmt.Errorf("-%s needs a FILE of grants", name)
		}
		return nil
	}
	if err := o.checkCurrent(); err != nil {
		return err
	}
	if o.unused && !o.given["usage"] {
		return errors.New("-unused needs -usage")
	}
	if o.command.isAllInOne() { // rolemine waits for FILE, which may be a dump that has both
		return o.checkNeeds(o.first(currentFlags) != "", o.given["attributes"])
	}
	return nil
}

// checkNeeds refuses what needs current roles or attributes, if there are none.
func (o *options) checkNeeds(hasCurrent, hasAttributes bool) error {
	switch name := o.first("compare keep change-cost plan"); {
	case o.command.needsRoles && !hasCurrent:
		return errors.New("it needs the approved roles: give -current, -decisions, or -members and -role-permissions")
	case name != "" && !hasCurrent:
		return fmt.Errorf("-%s needs the current roles: give -current, or -members and -role-permissions", name)
	case o.onlyUsers != nil && !hasAttributes:
		return errors.New("-only-users needs -attributes")
	}
	return nil
}

func (o *options) checkCurrent() error {
	switch table := o.first("members role-permissions inherits"); {
	case table != "" && o.given["current"]:
		return fmt.Errorf("-current and -%s both give the current roles", table)
	case table != "" && (!o.given["members"] || !o.given["role-permissions"]):
		return errors.New("current roles in tables need both -members and -role-permissions")
	}
	return nil
}

// checkRolesOrFiles is checkFiles for a job that the current roles alone can serve.
func (o *options) checkRolesOrFiles() error {
	switch name := o.first(currentFlags); {
	case name != "" && o.given["decisions"] && o.files == nil:
		return fmt.Errorf("-decisions and -%s both give the current roles", name)
	case o.first(approvedFlags) != "":
		return o.checkCurrent()
	}
	return o.checkFiles()
}

func (o *options) checkQuestion() error {
	if o.users == nil && (o.files != nil || o.first(approvedFlags) != "") {
		return errors.New("say whom to ask about, with -user")
	}
	return nil
}

func (o *options) checkReports() error {
	report := o.first("assess sweep plan unused explain")
	if report == "" && o.format != "html" { // the page has these two anyway
		report = o.first("compare outliers")
	}
	instead := o.first("assess sweep")
	switch needsRoles := o.first("compare plan explain"); {
	case report != "" && o.format != "text":
		return fmt.Errorf("-%s is a part of the text format, not of %s", report, o.format)
	case instead != "" && needsRoles != "":
		return fmt.Errorf("-%s gives no roles for -%s", instead, needsRoles)
	}
	return nil
}
