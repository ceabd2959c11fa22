package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.com/rolemine/load"
)

// reading holds the options of package load. Those of FILE are flags of their
// own, and -read sets the same ones for each other input.
type reading struct {
	system    load.Format
	ofGrants  load.Options
	overrides []override
}

type override struct{ input, flag, value string }

// grantsFile is the input that the arguments name.
const grantsFile = "grants"

// otherInputs are named after their flags, but for the three tables of roles,
// which share their options.
var otherInputs = []string{
	"attributes", "permission-attributes", "usage", "history", "last-use", "implies",
	"current", "roles", "conflicts", "reject",
}

// sharedFlags hold for every file, unless -read says otherwise. They decide
// whether the files join, or are limits.
const sharedFlags = " case verbatim day look-back max-bytes max-line-bytes max-cells"

// readingFlags say how to read a file.
const readingFlags = " system encoding separator sheet comment header-line layout" +
	" user-column permission-columns further-columns held-column from-column until-column ignore-columns fill-down" +
	" value-separator yes no nesting date-layout" + sharedFlags +
	" read role-column junior-column count-column decimal time-column change-column"

func (o *options) readingFlags(f *flag.FlagSet) {
	f.Func("system", "`KIND` of FILE: table, ldif, scim, postgres or casbin", choice(&o.system, systems))
	loadFlags(f, &o.ofGrants)
	usage := "`INPUT.FLAG=VALUE` sets one of these for another input (repeatable): " + strings.Join(otherInputs, ", ")
	f.Func("read", usage, o.addOverride)
}

func (r *reading) addOverride(s string) error {
	key, value, hasValue := strings.Cut(s, "=")
	input, name, hasFlag := strings.Cut(key, ".")
	if !hasValue || !hasFlag {
		return errors.New("it must look like usage.count-column=hits")
	}
	if err := oneOf(&input, otherInputs)(input); err != nil {
		return fmt.Errorf("%q is no input: %w", input, err)
	}
	r.overrides = append(r.overrides, override{input, name, value})
	_, err := r.optionsFor(input)
	return err
}

// optionsFor returns the options of one input.
func (r *reading) optionsFor(input string) (*load.Options, error) {
	g := r.ofGrants
	if input == grantsFile {
		return &g, nil
	}
	o := &load.Options{
		Case: g.Case, Verbatim: g.Verbatim, Day: g.Day, LookBack: g.LookBack,
		MaxBytes: g.MaxBytes, MaxLineBytes: g.MaxLineBytes, MaxCells: g.MaxCells,
	}
	if input == "implies" { // a permission, and then those that it implies
		o.Layout = load.Lists
		o.HeaderLine = load.NoHeader
	}
	f := flag.NewFlagSet(input, flag.ContinueOnError)
	loadFlags(f, o)
	for _, override := range r.overrides {
		if override.input == input {
			if err := f.Set(override.flag, override.value); err != nil {
				return nil, err
			}
		}
	}
	return o, nil
}

// loadFlags defines a flag for each field of o, with the field's name.
func loadFlags(f *flag.FlagSet, o *load.Options) {
	f.StringVar(&o.Encoding, "encoding", "", "`NAME` such as windows-1251")
	f.Func("separator", "`CHARACTER` between cells, or tab or space", character(&o.Separator))
	f.StringVar(&o.Sheet, "sheet", "", "`NAME` of the sheet in a workbook")
	f.StringVar(&o.Comment, "comment", "", "`TEXT` that begins a comment, or none")
	f.Func("header-line", "line `N` is the header, or none", func(s string) error {
		if s == load.None {
			o.HeaderLine = load.NoHeader
			return nil
		}
		return count(&o.HeaderLine)(s)
	})
	f.Func("layout", "`NAME`: long, wide or lists",
		choice(&o.Layout, map[string]load.Layout{"long": load.Long, "wide": load.Wide, "lists": load.Lists}))

	f.StringVar(&o.UserColumn, "user-column", "", "`COLUMN` of the users, by its header or as #1")
	f.Func("permission-columns", "`COLUMN` that names the permission, or a part of it (repeatable)",
		list(&o.PermissionColumns))
	f.Func("further-columns", "`COLUMN` of more permissions, independent of the others (repeatable)",
		list(&o.FurtherColumns))
	f.StringVar(&o.RoleColumn, "role-column", "", "`COLUMN` of the roles, for -read roles")
	f.StringVar(&o.JuniorColumn, "junior-column", "", "`COLUMN` of the inherited roles, for -read roles")
	f.StringVar(&o.CountColumn, "count-column", "", "`COLUMN` of the counts, or none, for -read usage")
	f.StringVar(&o.TimeColumn, "time-column", "", "`COLUMN` of the times, for -read history, last-use or usage")
	f.StringVar(&o.ChangeColumn, "change-column", "", "`COLUMN` that says grant or revoke, or none, for -read history")
	f.StringVar(&o.HeldColumn, "held-column", "", "`COLUMN` that says whether a row is in force, or none")
	f.StringVar(&o.FromColumn, "from-column", "", "`COLUMN` of the first day on which a row is in force, or none")
	f.StringVar(&o.UntilColumn, "until-column", "", "`COLUMN` of the last such day, or none")
	f.Func("ignore-columns", "`COLUMN` to pass over (repeatable)", list(&o.IgnoreColumns))
	f.Func("fill-down", "`COLUMN` in which a blank cell means as above, or none (repeatable)", list(&o.FillDown))

	f.StringVar(&o.ValueSeparator, "value-separator", "", "`TEXT` between several values in a cell, or none")
	f.Func("yes", "a further `MARK` for held (repeatable)", list(&o.Yes))
	f.Func("no", "a further `MARK` for not held (repeatable)", list(&o.No))
	f.Func("decimal", "decimal `MARK` of the counts, for -read usage",
		choice(&o.Decimal, map[string]rune{".": '.', ",": ','}))
	f.Func("case", "`HOW` to take names that differ only in case, in every file: fold, keep or refuse", choice(&o.Case,
		map[string]load.Case{"fold": load.FoldCase, "keep": load.KeepCase, "refuse": load.RefuseMixedCase}))
	f.BoolVar(&o.Verbatim, "verbatim", o.Verbatim, "take names as they are spelled, even NULL or 1E+11, in every file")
	f.Func("nesting", "`HOW` to take a group within a group: expand, keep or refuse", choice(&o.Nesting,
		map[string]load.Nesting{"expand": load.ExpandNesting, "keep": load.KeepNesting, "refuse": load.RefuseNesting}))
	f.Func("day", "judge validity on `DATE`, in every file (default today)", date(&o.Day))
	f.StringVar(&o.DateLayout, "date-layout", "", "`DATE` 2 January 2006 as the file would write it, such as 02/01/2006")
	f.Func("look-back", "count only the last `TIME` of every log, such as 90d", duration(&o.LookBack))

	f.Func("max-bytes", "refuse a file of over `N` bytes after decompression", count(&o.MaxBytes))
	f.Func("max-line-bytes", "refuse a line of over `N` bytes", count(&o.MaxLineBytes))
	f.Func("max-cells", "refuse a file of over `N` cells", count(&o.MaxCells))
}

// constants has the value of a flag for each constant of package load, and a flag for each reader.
var constants = map[string]string{
	"None": load.None, "NoHeader": load.None, "Long": "long", "Wide": "wide", "Lists": "lists",
	"FoldCase": "fold", "KeepCase": "keep", "RefuseMixedCase": "refuse",
	"ExpandNesting": "expand", "KeepNesting": "keep", "RefuseNesting": "refuse",
	"load.History": "-history", "load.Config": "-current",
	"load.LDIF": "-system ldif", "load.SCIM": "-system scim", "load.Casbin": "-system casbin",
}

const quoted = `"(?:[^"\\]|\\.)*"`

var (
	quotedText = regexp.MustCompile(quoted)
	// libraryWords matches quoted text too, so that the user's own is passed over.
	libraryWords = regexp.MustCompile(quoted +
		`|Options\.(\w+)(?: to (` + quoted + `(?:, ` + quoted + `)*))?|\b(?:load\.)?[A-Z]\w+`)
	wordStart = regexp.MustCompile(`(.)([A-Z])`)
)

// flagOf returns the flag for a field of load.Options.
func flagOf(field string) string { return strings.ToLower(wordStart.ReplaceAllString(field, "$1-$2")) }

// inFlags rewrites a message of package load in terms of the command's flags.
// Where it suggests values, they come as they must be typed.
func inFlags(message, input string) string {
	return libraryWords.ReplaceAllStringFunc(message, func(words string) string {
		match := libraryWords.FindStringSubmatch(words)
		if match[1] == "" {
			return cmp.Or(constants[words], words)
		}
		name := flagOf(match[1])
		typed, beforeValue := "-"+name, " "
		if input != grantsFile && !slices.Contains(strings.Fields(sharedFlags), name) {
			typed, beforeValue = "-read "+input+"."+name, "="
		}
		var settings []string
		for _, value := range quotedText.FindAllString(match[2], -1) {
			settings = append(settings, typed+beforeValue+value)
		}
		return cmp.Or(strings.Join(settings, " "), typed)
	})
}
