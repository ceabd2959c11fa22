package cli

import (
	"errors"
	"flag"
	"fmt"
	"regexp"
	"strings"
	"time"

	"example.com/rolemine/load"
)

// reading holds the options of package load. Those of FILE are flags of their
// own, and -read sets the same ones for each other input.
type reading struct {
	ofGrants  load.Options
	overrides []override
}

type override struct{ input, flag, value string }

// grantsFile is the input that the arguments name.
const grantsFile = "grants"

// otherInputs are named after their flags, but for the three tables of roles,
// which share their options.
var otherInputs = []string{"attributes", "permission-attributes", "usage", "current", "roles", "conflicts"}

// readingFlags is the set of all the flags that say how to read a file.
var readingFlags = func() string {
	f := flag.NewFlagSet("", flag.ContinueOnError)
	(&options{}).readingFlags(f)
	var names string
	f.VisitAll(func(one *flag.Flag) { names += " " + one.Name })
	return names
}()

func (o *options) readingFlags(f *flag.FlagSet) {
	loadFlags(f, &o.ofGrants)
	f.Func("read", "`INPUT.FLAG=VALUE` sets one of these for another input (repeatable): "+strings.Join(otherInputs, ", "), func(s string) error {
		key, value, hasValue := strings.Cut(s, "=")
		input, name, hasFlag := strings.Cut(key, ".")
		if !hasValue || !hasFlag {
			return errors.New("it must look like usage.count-column=hits")
		}
		if err := oneOf(&input, otherInputs)(input); err != nil {
			return fmt.Errorf("%q is no input: %w", input, err)
		}
		o.overrides = append(o.overrides, override{input, name, value})
		_, err := o.optionsFor(input)
		return err
	})
}

// optionsFor returns the options of one input. Those that decide whether files
// join, and the limits, are the same for all unless -read says otherwise.
func (r *reading) optionsFor(input string) (*load.Options, error) {
	g := r.ofGrants
	if input == grantsFile {
		return &g, nil
	}
	o := &load.Options{Case: g.Case, Day: g.Day, MaxBytes: g.MaxBytes, MaxLineBytes: g.MaxLineBytes, MaxCells: g.MaxCells}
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
		if o.HeaderLine = load.NoHeader; s == load.None {
			return nil
		}
		return count(&o.HeaderLine)(s)
	})
	f.Func("layout", "`NAME`: long, wide or lists", choice(&o.Layout, map[string]load.Layout{"long": load.Long, "wide": load.Wide, "lists": load.Lists}))
	f.StringVar(&o.UserColumn, "user-column", "", "`COLUMN` of the users, by its header or as #1")
	f.Func("permission-columns", "`COLUMN` that names the permission, or a part of it (repeatable)", list(&o.PermissionColumns))
	f.StringVar(&o.RoleColumn, "role-column", "", "`COLUMN` of the roles, for -read roles")
	f.StringVar(&o.JuniorColumn, "junior-column", "", "`COLUMN` of the inherited roles, for -read roles")
	f.StringVar(&o.CountColumn, "count-column", "", "`COLUMN` of the counts, or none, for -read usage")
	f.Func("decimal", "decimal `MARK` of the counts, for -read usage", choice(&o.Decimal, map[string]rune{".": '.', ",": ','}))
	f.StringVar(&o.HeldColumn, "held-column", "", "`COLUMN` that says whether a row is in force, or none")
	f.StringVar(&o.FromColumn, "from-column", "", "`COLUMN` of the first day on which a row is in force, or none")
	f.StringVar(&o.UntilColumn, "until-column", "", "`COLUMN` of the last such day, or none")
	f.Func("ignore-columns", "`COLUMN` to pass over (repeatable)", list(&o.IgnoreColumns))
	f.StringVar(&o.ValueSeparator, "value-separator", "", "`TEXT` between several values in a cell, or none")
	f.Func("yes", "a further `MARK` for held (repeatable)", list(&o.Yes))
	f.Func("no", "a further `MARK` for not held (repeatable)", list(&o.No))
	f.Func("case", "`HOW` to take names that differ only in case, in every file: fold, keep or refuse", choice(&o.Case,
		map[string]load.Case{"fold": load.FoldCase, "keep": load.KeepCase, "refuse": load.RefuseMixedCase}))
	f.Func("day", "judge validity on `DATE`, in every file (default today)", func(s string) (err error) {
		if o.Day, err = time.Parse(time.DateOnly, s); err != nil {
			return errors.New("it must be a date such as 2030-12-31")
		}
		return nil
	})
	f.StringVar(&o.DateLayout, "date-layout", "", "how the file would write 2 January 2006, such as `02/01/2006`")
	f.Func("max-bytes", "refuse a file of over `N` bytes after decompression", count(&o.MaxBytes))
	f.Func("max-line-bytes", "refuse a line of over `N` bytes", count(&o.MaxLineBytes))
	f.Func("max-cells", "refuse a file of over `N` cells", count(&o.MaxCells))
}

func character(place *rune) setter {
	return func(s string) error {
		s = strings.NewReplacer("tab", "\t", `\t`, "\t", "space", " ").Replace(s)
		if len(s) != 1 {
			return errors.New("it must be one ASCII character, tab or space")
		}
		*place = rune(s[0])
		return nil
	}
}

var (
	// libraryWords matches quoted text too, so that the user's own is passed over.
	libraryWords = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|Options\.\w+|\b(?:FoldCase|KeepCase|NoHeader|None|Long|Wide|Lists)\b`)
	wordStart    = regexp.MustCompile(`(.)([A-Z])`)
)

// inFlags rewrites a message of package load in terms of the command's flags.
func inFlags(message, input string) string {
	return libraryWords.ReplaceAllStringFunc(message, func(word string) string {
		field, isField := strings.CutPrefix(word, "Options.")
		switch name := strings.ToLower(wordStart.ReplaceAllString(field, "$1-$2")); {
		case word[0] == '"':
			return word
		case word == "NoHeader":
			return load.None
		case !isField:
			return strings.TrimSuffix(name, "-case")
		case input == grantsFile || field == "Case" || field == "Day":
			return "-" + name
		default:
			return "-read " + input + "." + name
		}
	})
}
