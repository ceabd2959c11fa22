package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/rolemine/export"
)

// A file is finished output. Only Casbin's two have names, within a folder.
type file struct {
	name    string
	content []byte
}

func (j *job) produce(ctx context.Context) ([]file, error) {
	if j.format == "text" {
		text, err := j.text(ctx)
		return []file{{content: text}}, err
	}
	r, err := j.mine(ctx)
	if err != nil {
		return nil, err
	}
	if len(r.conflicted) > 0 {
		j.note("%s, such as %s; no choice of roles can mend that", conflictsHeld(r.conflicted), label(r.conflicted[0].User))
	}
	var out, policy bytes.Buffer
	switch j.format {
	case "json":
		err = export.JSON(&out, r.Config)
	case "csv":
		err = export.CSV(&out, r.Config)
	case "dot":
		err = export.DOT(&out, r.Config)
	case "html":
		err = export.HTML(ctx, &out, r.Config, &export.HTMLOptions{Title: "Roles for " + j.name, Weights: j.weights, TopDown: j.td})
	case "casbin":
		err = export.Casbin(&out, &policy, r.Config)
		return []file{{"model.conf", out.Bytes()}, {"policy.csv", policy.Bytes()}}, err
	}
	return []file{{content: out.Bytes()}}, err
}

// checkDestination finds most reasons why writing would fail before mining does
// its work.
func (j *job) checkDestination() error {
	if j.destination == "" {
		return nil
	}
	info, err := os.Stat(j.destination)
	switch folder := filepath.Dir(filepath.Clean(j.destination)); {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(folder); err != nil {
			return fmt.Errorf("-o: there is no folder %s", folder)
		}
		return nil
	case err != nil:
		return fmt.Errorf("-o: %w", err)
	case info.IsDir() && j.format != "casbin":
		return fmt.Errorf("-o: %s is a folder", j.destination)
	case !info.IsDir() && j.format == "casbin":
		return fmt.Errorf("-o: %s is a file, and casbin needs a folder for its model and its policy", j.destination)
	}
	for flag, path := range j.paths { // new roles may replace the current ones
		if other, err := os.Stat(path); err == nil && info.Mode().IsRegular() && os.SameFile(info, other) && flag != "current" {
			return fmt.Errorf("-o: %s is also an input", j.destination)
		}
	}
	return nil
}

func (j *job) write(ctx context.Context, files []file) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if j.destination != "" {
		return replace(ctx, j.destination, files)
	}
	for _, f := range files {
		if f.name != "" {
			fmt.Fprintf(j.stdout, "# %s\n", f.name)
		}
		if _, err := j.stdout.Write(f.content); err != nil {
			return err
		}
	}
	return nil
}

// replace writes each file beside its place, and renames them once all are
// whole. A failure or Ctrl-C thus leaves what was there.
func replace(ctx context.Context, destination string, files []file) error {
	if files[0].name != "" {
		if err := os.MkdirAll(destination, 0o777); err != nil {
			return err
		}
	}
	places := map[string]string{} // by temporary name
	defer func() {
		for temporary := range places {
			_ = os.Remove(temporary) // gone already if all went well
		}
	}()
	for _, f := range files {
		place, mode := filepath.Join(destination, f.name), fs.FileMode(0o666)
		if info, err := os.Stat(place); err == nil {
			if mode = info.Mode(); !mode.IsRegular() { // such as a pipe
				return os.WriteFile(place, f.content, mode)
			}
			if place, err = filepath.EvalSymlinks(place); err != nil {
				return err
			}
		}
		temporary := filepath.Join(filepath.Dir(place), ".mine-"+rand.Text())
		places[temporary] = place
		if err := os.WriteFile(temporary, f.content, mode); err != nil {
			return fmt.Errorf("writing %s: %w", place, errors.Unwrap(err))
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for temporary, place := range places {
		if err := os.Rename(temporary, place); err != nil {
			return err
		}
	}
	return nil
}
