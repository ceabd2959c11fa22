package cli

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A replacement is a file's new content, ready to take its place.
type replacement struct {
	place     string
	content   []byte
	temporary string // a whole copy beside the place, or "" to write into the place itself
}

// replace writes each file beside its place, and renames them once all are
// whole. A failure or Ctrl-C thus leaves what was there.
func replace(ctx context.Context, places []string, contents [][]byte) error {
	replacements := make([]replacement, len(places))
	defer func() {
		for i := range replacements {
			replacements[i].discard()
		}
	}()
	for i, place := range places {
		replacements[i] = replacement{place: place, content: contents[i]}
		if err := replacements[i].prepare(); err != nil {
			return writeError(place, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, r := range replacements {
		if err := r.commit(); err != nil {
			return writeError(r.place, err)
		}
	}
	return nil
}

// writeError names the place, and not the temporary file.
func writeError(place string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("writing %s: %w", place, err)
}

// prepare writes the copy, with the mode and owner of the file that it replaces.
func (r *replacement) prepare() error {
	old, err := os.Stat(r.place)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return r.writeCopy(0o666)
	case err != nil:
		return err
	case !old.Mode().IsRegular(): // such as a pipe
		return nil
	}
	if r.place, err = filepath.EvalSymlinks(r.place); err != nil {
		return err
	}
	if err := r.writeCopy(0o600); err != nil { // private until it has its owner
		return err
	}
	if !copyOwner(r.temporary, old) {
		// Only the file itself can keep an owner that we may not give. The copy
		// has at least shown that there is room.
		r.discard()
		return nil
	}
	return os.Chmod(r.temporary, old.Mode())
}

func (r *replacement) writeCopy(mode fs.FileMode) error {
	r.temporary = filepath.Join(filepath.Dir(r.place), ".rolemine-"+rand.Text())
	return os.WriteFile(r.temporary, r.content, mode)
}

func (r *replacement) commit() error {
	if r.temporary == "" {
		return os.WriteFile(r.place, r.content, 0o666)
	}
	return os.Rename(r.temporary, r.place)
}

func (r *replacement) discard() {
	if r.temporary != "" {
		_ = os.Remove(r.temporary) // gone already if all went well
		r.temporary = ""
	}
}
