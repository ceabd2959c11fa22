package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A benchmark is one Benchmark function.
type benchmark struct {
	pkg  string // its folder within the module, with slashes
	dir  string
	name string
	doc  string
}

func (b benchmark) id() string { return b.pkg + "." + b.name }

// leadingPackages come first on the page, and the rest in alphabetical order.
var leadingPackages = []string{"business", "maintain", "parametric", "fca", "internal/bench/baseline", "internal/bench/scale"}

func rank(pkg string) int {
	if i := slices.Index(leadingPackages, pkg); i >= 0 {
		return i
	}
	return len(leadingPackages)
}

// discover returns the module's folder and its benchmarks, in the page's order.
func discover(ctx context.Context) (root string, all []benchmark, err error) {
	out, err := goCommand(ctx, "", "list", "-m", "-f", "{{.Dir}}")
	if err != nil {
		return "", nil, err
	}
	root = string(bytes.TrimSpace(out))
	if out, err = goCommand(ctx, root, "list", "-json=Dir,TestGoFiles,XTestGoFiles", "./..."); err != nil {
		return "", nil, err
	}
	for packages := json.NewDecoder(bytes.NewReader(out)); packages.More(); {
		var p struct {
			Dir                       string
			TestGoFiles, XTestGoFiles []string
		}
		if err := packages.Decode(&p); err != nil {
			return "", nil, err
		}
		for _, file := range slices.Concat(p.TestGoFiles, p.XTestGoFiles) {
			found, err := benchmarksIn(root, filepath.Join(p.Dir, file))
			if err != nil {
				return "", nil, err
			}
			all = append(all, found...)
		}
	}
	slices.SortStableFunc(all, func(a, b benchmark) int { return cmp.Or(rank(a.pkg)-rank(b.pkg), cmp.Compare(a.pkg, b.pkg)) })
	return root, all, nil
}

func benchmarksIn(root, path string) ([]benchmark, error) {
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	pkg, err := filepath.Rel(root, filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	var found []benchmark
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Recv == nil && strings.HasPrefix(f.Name.Name, "Benchmark") {
			found = append(found, benchmark{filepath.ToSlash(pkg), filepath.Dir(path), f.Name.Name, f.Doc.Text()})
		}
	}
	return found, nil
}

func goCommand(ctx context.Context, dir string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, "go", args...)
	command.Dir, command.Stderr = dir, &stderr
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, &stderr)
	}
	return out, nil
}
