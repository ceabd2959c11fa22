package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/load"
	"example.com/rolemine/miner"
)

// skipsShown is how many skipped lines of one input get a note each.
const skipsShown = 10

// displayName returns a path as messages give it.
func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return phrase.Label(path)
}

func baseName(path string) string { return filepath.Base(displayName(path)) }

func (j *job) fileName(flag string) string { return displayName(j.paths[flag]) }

// A reader is a function of package load that reads one file.
type reader[T any] = func(io.Reader, *load.Options) (T, error)

// readFile reads the file of one flag, if it was given.
func readFile[T any](ctx context.Context, j *job, flag string, read reader[T], result *T) error {
	if j.paths[flag] == "" {
		return nil
	}
	ctx, closeFile := context.WithCancel(ctx)
	defer closeFile()
	r, err := j.open(ctx, j.paths[flag])
	if err != nil {
		return err
	}
	return j.load(flag, map[string]string{"": baseName(j.paths[flag])}, func(o *load.Options) (err error) {
		*result, err = read(r, o)
		return err
	})
}

// readRoles reads the current roles from two or three tables, if they were given.
func (j *job) readRoles(ctx context.Context) (err error) {
	if j.paths["members"] == "" {
		return nil
	}
	ctx, closeFiles := context.WithCancel(ctx)
	defer closeFiles()
	paths := map[string]string{
		"members": j.paths["members"], "permissions": j.paths["role-permissions"], "inherits": j.paths["inherits"],
	}
	tables := map[string]io.Reader{}
	names := map[string]string{}
	for _, table := range slices.Sorted(maps.Keys(paths)) {
		if paths[table] != "" {
			names[table] = baseName(paths[table])
			if tables[table], err = j.open(ctx, paths[table]); err != nil {
				return err
			}
		}
	}
	return j.load("roles", names, func(o *load.Options) (err error) {
		j.td.Current, err = load.Roles(tables["members"], tables["permissions"], tables["inherits"], o)
		return err
	})
}

// load calls read with the options of one input, and words its notes and its
// error for the command. names has the file of each table, by package load's name.
func (j *job) load(input string, names map[string]string, read func(*load.Options) error) error {
	o, err := j.optionsFor(input)
	if err != nil {
		return err
	}
	nameOf := func(table string) string { return cmp.Or(names[table], "the "+input) }
	o.Inspect = func(r load.Reading) { j.readings = append(j.readings, fileReading{nameOf(r.Table), r}) }
	skipped := 0
	o.Notify = func(n load.Note) {
		if n.Skipped && !n.Warning {
			skipped++
			if skipped > skipsShown {
				return
			}
		}
		name := nameOf(n.Table)
		n.Table = ""
		if option := "Options." + n.Option; n.Option != "" && !strings.Contains(n.Text, option) {
			n.Text += " (" + option + ")"
		}
		if n.Warning {
			j.warn("%s: %s", name, inFlags(n.String(), input))
		} else {
			j.note("%s: %s", name, inFlags(n.String(), input))
		}
	}
	err = read(o)
	if cause, ok := errors.AsType[*load.Error](err); ok {
		name := nameOf(cause.Table)
		cause.Table = ""
		return errors.New(name + ": " + inFlags(cause.Error(), input))
	}
	if skipped > skipsShown {
		j.note("%s: %s skipped in all", nameOf(""), phrase.Count(skipped, "line"))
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
