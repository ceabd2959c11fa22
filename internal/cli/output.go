package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/rolemine/export"
	"example.com/rolemine/miner"
)

// fileNames returns the files of a format that has several, which -o puts in a folder.
func (o *options) fileNames() []string {
	switch o.format {
	case "casbin":
		return []string{"model.conf", "policy.csv"}
	case "opa":
		return []string{"policy.rego", "data.json"}
	case "cedar":
		return []string{"policies.cedar", "entities.json"}
	}
	if m, migrates := migrations[o.format]; migrates && o.step == "" {
		return []string{"1-add" + m.ending, "2-remove" + m.ending}
	}
	return nil
}

// encode gives roles in a format other than text.
func (j *job) encode(ctx context.Context, c *miner.Config) ([][]byte, error) {
	var first, second bytes.Buffer
	var err error
	switch j.format {
	case "json":
		err = export.JSON(&first, c)
	case "csv":
		err = export.CSV(&first, c)
	case "dot":
		err = export.DOT(&first, c)
	case "html":
		examiner := j.newBusiness()
		options := &export.HTMLOptions{
			Title: "Roles for " + j.name, Weights: j.weights, TopDown: j.td,
			Decisions: j.decisions, Miner: &examiner, Model: j.model,
		}
		if j.files != nil || j.paths["current"] == "" { // or else the grants come from the roles, and prove nothing
			options.Grants = j.upa
		}
		err = j.advise(export.HTML(ctx, &first, c, options))
	case "casbin":
		err = export.CasbinContext(ctx, &first, &second, c)
	case "opa":
		err = export.OPA(&first, &second, c)
	case "cedar":
		err = export.Cedar(&first, &second, c)
	}
	if j.fileNames() != nil {
		return [][]byte{first.Bytes(), second.Bytes()}, err
	}
	return [][]byte{first.Bytes()}, err
}

// jsonList gives a list as JSON, in which an empty one is [] and not null.
func jsonList[T any](items []T) ([][]byte, error) { return jsonOf(append([]T{}, items...)) }

func jsonOf[T any](value T) ([][]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return [][]byte{b.Bytes()}, err
}

// places returns the paths that the job will write.
func (j *job) places() []string {
	if j.fileNames() == nil {
		return []string{j.destination}
	}
	var places []string
	for _, name := range j.fileNames() {
		places = append(places, filepath.Join(j.destination, name))
	}
	return places
}

// checkDestination finds most reasons why writing would fail before the job does
// its work, and refuses to write over an input.
func (j *job) checkDestination() error {
	if j.destination == "" {
		if j.isInput(statOf(j.stdout), false) {
			return errors.New("standard output is also an input")
		}
		return nil
	}
	names := j.fileNames()
	info, err := os.Stat(j.destination)
	switch folder := filepath.Dir(filepath.Clean(j.destination)); {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(folder); err != nil {
			return fmt.Errorf("-o: there is no folder %s", folder)
		}
		return nil
	case err != nil:
		return fmt.Errorf("-o: %w", err)
	case !info.IsDir() && names != nil:
		return fmt.Errorf("-o: %s is a file, and %s needs a folder for %s",
			j.destination, j.format, strings.Join(names, " and "))
	}
	for _, place := range j.places() {
		switch info, err := os.Stat(place); {
		case err != nil: // it is new
		case info.IsDir():
			return fmt.Errorf("-o: %s is a folder", place)
		case j.isInput(info, j.storesRoles()):
			return fmt.Errorf("-o: %s is also an input", place)
		}
	}
	return nil
}

// storesRoles reports whether the output is roles that -current reads back.
func (j *job) storesRoles() bool {
	writesRoles := j.command.miners != nil || j.command.name == "export" || j.given["accept"]
	return writesRoles && (j.format == "json" || j.format == "csv")
}

// isInput reports whether the job reads a file, under any name or as standard input.
func (j *job) isInput(file fs.FileInfo, exceptStoredRoles bool) bool {
	if file == nil || !file.Mode().IsRegular() {
		return false
	}
	paths := slices.Clone(j.files)
	for flag, path := range j.paths {
		if flag != "current" || !exceptStoredRoles {
			paths = append(paths, path)
		}
	}
	return slices.ContainsFunc(paths, func(path string) bool {
		if path == "-" {
			return os.SameFile(file, statOf(j.stdin))
		}
		info, err := os.Stat(path)
		return err == nil && os.SameFile(file, info)
	})
}

// statOf describes the file behind a standard stream, or returns nil.
func statOf(stream any) fs.FileInfo {
	file, ok := stream.(*os.File)
	if !ok {
		return nil
	}
	info, _ := file.Stat() // nil if it fails
	return info
}

// write puts out the content of each file of the format.
func (j *job) write(ctx context.Context, contents [][]byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	names := j.fileNames()
	if j.destination != "" {
		if names != nil {
			if err := os.MkdirAll(j.destination, 0o777); err != nil {
				return err
			}
		}
		return replace(ctx, j.places(), contents)
	}
	for i, content := range contents {
		if names != nil {
			fmt.Fprintf(j.stdout, "# %s\n", names[i])
		}
		if _, err := j.stdout.Write(content); err != nil {
			return err
		}
	}
	return nil
}
