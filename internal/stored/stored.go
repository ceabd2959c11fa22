// Package stored defines the two formats in which a Config is kept, JSON and
// CSV. Package export writes them and package load reads them.
//
// Both keep a Config as it is, with the order and the repeats of its lists.
// The readers are strict, because a field that is dropped or guessed could be
// a denial. A file of version 1 may have the fields of version 2, as a hand edit
// leaves it. They set no limit on size: that is left to the caller.
package stored

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"unicode/utf8"

	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// Version is the latest version of both formats.
const Version = 2

// versionOf returns the earliest version that holds all of c, so that earlier releases
// open what they can. Version 2 adds IDs, labels, and a rule's Except and Also.
func versionOf(c *miner.Config) int {
	for _, role := range c.Roles {
		if role.ID != "" || len(role.Labels) > 0 || role.Rule != nil && len(role.Rule.Except)+len(role.Rule.Also) > 0 {
			return 2
		}
	}
	return 1
}

const byteOrderMark = "\uFEFF"

// An Error says where and why input is not a stored Config.
type Error struct {
	Line   int // from 1; 0 if the fault has no one place
	Column int // from 1: a character in JSON, a cell in CSV; 0 for the whole line
	Cause  string
}

func (e *Error) Error() string {
	switch {
	case e.Line == 0:
		return e.Cause
	case e.Column == 0:
		return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Cause)
}

func errorAt(line, column int, format string, args ...any) *Error {
	return &Error{line, column, fmt.Sprintf(format, args...)}
}

// Read reads UTF-8 text in either format. An error is an *Error or that of r.
func Read(r io.Reader) (*miner.Config, error) {
	const lookAhead = 4096
	buffered := bufio.NewReaderSize(r, lookAhead)
	start, err := buffered.Peek(lookAhead)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if IsJSON(start) {
		return ReadJSON(buffered)
	}
	return ReadCSV(buffered)
}

// IsJSON reports whether UTF-8 text with this beginning is for ReadJSON.
func IsJSON(start []byte) bool {
	start = bytes.TrimSpace(bytes.TrimPrefix(start, []byte(byteOrderMark)))
	return len(start) > 0 && (start[0] == '{' || start[0] == '[')
}

// checkVersion returns why the version cannot be read, or "".
func checkVersion(text string) (cause string) {
	switch version, err := strconv.Atoi(text); {
	case err != nil || version < 1:
		return fmt.Sprintf("the version must be a whole number from 1, not %.40s", text)
	case version > Version:
		return fmt.Sprintf("the file has format version %d, and this release reads only up to version %d: "+
			"use a newer release of rolemine", version, Version)
	}
	return ""
}

// Check returns nil if c is well formed and all its text is valid UTF-8.
func Check(c *miner.Config) error {
	if _, err := resolve.Config(c); err != nil {
		return fmt.Errorf("malformed Config: %w", err)
	}
	return CheckText(c)
}

// CheckText names the first string in c that is not valid UTF-8. An encoder
// would replace its bytes, and so could make two names one.
func CheckText(c *miner.Config) error {
	var err error
	check := func(kind string, names ...string) {
		for _, name := range names {
			if err == nil && !utf8.ValidString(name) {
				err = fmt.Errorf("%s %q is not valid UTF-8", kind, name)
			}
		}
	}
	for _, role := range c.Roles {
		check("role", role.Name)
		check("permission", role.Permissions...)
		check("user", role.Users...)
		check("user", role.Denied...)
		check("ID", role.ID)
		for _, key := range slices.Sorted(maps.Keys(role.Labels)) {
			check("label", key, role.Labels[key])
		}
		if role.Rule != nil {
			check("user", role.Rule.Except...)
			check("user", role.Rule.Also...)
			for _, condition := range role.Rule.All {
				check("attribute", condition.Attribute)
				check("attribute value", condition.Value)
			}
		}
	}
	for _, e := range c.Exceptions {
		check("user", e.User)
		check("permission", e.Permission)
	}
	return err
}

// parsed is a Config with the line of each part that can make it malformed.
type parsed struct {
	miner.Config
	roleLines      []int
	inheritsLines  [][]int
	exceptionLines []int
}

// wellFormed returns the Config, or says how it is malformed.
func (p *parsed) wellFormed() (*miner.Config, error) {
	c := p.Config
	if _, err := resolve.Config(&c); err != nil {
		return nil, errorAt(p.faultyLine(), 0, "malformed Config: %v", err)
	}
	return &c, nil
}

// faultyLine looks for faults in the same order as resolve.Config. For a cycle
// it returns 0.
func (p *parsed) faultyLine() int {
	known := map[string]bool{}
	ids := map[string]bool{}
	for r, role := range p.Roles {
		if known[role.Name] || ids[role.ID] {
			return p.roleLines[r]
		}
		ids[role.ID] = role.ID != ""
		known[role.Name] = true
	}
	for r, role := range p.Roles {
		for j, junior := range role.Inherits {
			if !known[junior] {
				return p.inheritsLines[r][j]
			}
		}
	}
	seen := map[miner.Exception]bool{}
	var first miner.Exception
	line := 0
	for i, e := range p.Exceptions {
		seen[e] = true
		e.Deny = !e.Deny
		if seen[e] && (line == 0 || e.User < first.User || e.User == first.User && e.Permission < first.Permission) {
			first = e
			line = p.exceptionLines[i]
		}
	}
	return line
}
