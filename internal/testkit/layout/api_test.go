package layout

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

var record = flag.Bool("record", false, "add new exported names to api.txt")

const apiFile = "../../../api.txt"

// TestAPI holds the exported names to api.txt, which has a line for each fact that
// a program can rely on. Lines may be added, but never changed or removed.
func TestAPI(t *testing.T) {
	recorded := documentLines(t, apiFile)
	current := exportedAPI(t)
	for _, line := range recorded {
		if !slices.Contains(current, line) {
			t.Errorf("incompatible change; programs rely on: %s", line)
		}
	}
	if *record && !t.Failed() {
		if err := os.WriteFile(apiFile, []byte(strings.Join(current, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range current {
		if !slices.Contains(recorded, line) {
			t.Errorf("not recorded; to keep it for good, run go test ./internal/testkit/layout -record: %s", line)
		}
	}
}

func documentLines(t *testing.T, path string) []string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
}

func exportedAPI(t *testing.T) (lines []string) {
	all := packages(t)
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(all[path].Export)
	})
	for _, p := range all {
		if !p.public() {
			continue
		}
		pkg, err := compiled.Import(p.ImportPath)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, fact := range facts(object) {
					lines = append(lines, p.folder()+"."+name+fact)
				}
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// facts returns what follows the name of an object in each of its lines.
func facts(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(object.Type()), object.Val())}
	case *types.Var:
		return []string{" var " + spell(object.Type())}
	case *types.Func:
		return []string{" " + spell(object.Type())}
	}
	named := object.Type()
	var all []string
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		all = append(all, " struct")
		if types.Comparable(named) {
			all = append(all, " comparable")
		}
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				all = append(all, strings.TrimSuffix(fmt.Sprintf(".%s field %s %s", field.Name(), spell(field.Type()), underlying.Tag(i)), " "))
			}
		}
	case *types.Interface: // one line, since a further method is a break too
		return []string{" " + spell(underlying)}
	default:
		all = append(all, " type "+spell(underlying))
	}
	ofValue := types.NewMethodSet(named)
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		if m := method.Obj(); m.Exported() {
			receiver := "pointer"
			if ofValue.Lookup(m.Pkg(), m.Name()) != nil {
				receiver = "value"
			}
			all = append(all, fmt.Sprintf(".%s %s method %s", m.Name(), receiver, spell(m.Type())))
		}
	}
	return all
}

// spell writes a type, and a function's without the names of its parameters.
func spell(t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil, unnamed(signature.Params()), unnamed(signature.Results()), signature.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var variables []*types.Var
	for v := range tuple.Variables() {
		variables = append(variables, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(variables...)
}
