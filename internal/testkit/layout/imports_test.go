package layout

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
)

const module = "example.com/rolemine"

// A listing is what `go list` says of a package.
type listing struct {
	ImportPath, Name, Export string
	Standard                 bool
	Imports, Deps            []string
}

func (l listing) folder() string { return strings.TrimPrefix(l.ImportPath, module+"/") }

func (l listing) public() bool {
	return strings.HasPrefix(l.ImportPath, module+"/") && l.Name != "main" && !strings.Contains(l.ImportPath, "/internal/")
}

var listAll = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "list", "-deps", "-export", "-json=ImportPath,Name,Export,Standard,Imports,Deps", module+"/...").Output()
})

// packages returns the module's packages and all that they need, by import path.
func packages(t *testing.T) map[string]listing {
	t.Helper()
	out, err := listAll()
	if err != nil {
		t.Fatalf("go list: %v", err)
	}
	all := map[string]listing{}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var l listing
		if err := decoder.Decode(&l); err != nil {
			t.Fatal(err)
		}
		all[l.ImportPath] = l
	}
	return all
}

func TestImportsPointOneWay(t *testing.T) {
	const base = "matrix miner metrics "
	mayUse := map[string]string{
		"matrix": "", "miner": "matrix", "metrics": "matrix miner", "load": "matrix miner",
		"miner/minertest": base, "review": base, "outlier": base,
		"export": base + "review outlier business maintain parametric",
		"fca":    base, "rmp": base, "mac": base, "ddm": base, "ddre": base,
		"ermp": base + "rmp", "attribute": base + "fca", "partition": base + "fca",
		"miner/complete": base, "business": base, "parametric": base + "business", "maintain": base + "review",
	}
	all := packages(t)
	for _, p := range all {
		if !p.public() {
			continue
		}
		allowed, known := mayUse[p.folder()]
		if !known {
			t.Errorf("%s has no place in the design", p.folder())
		}
		for _, path := range p.Deps {
			if dep := all[path]; dep.public() && !slices.Contains(strings.Fields(allowed), dep.folder()) {
				t.Errorf("%s depends on %s", p.folder(), dep.folder())
			}
		}
	}
}

func TestAlgorithmsAreLightAndTouchNoFiles(t *testing.T) {
	light := []string{module + "/", "gonum.org/v1/gonum/", "github.com/bits-and-blooms/bitset", "golang.org/x/"}
	all := packages(t)
	for _, p := range all {
		if !p.public() || slices.Contains([]string{"load", "export", "miner/minertest"}, p.folder()) {
			continue
		}
		for _, path := range append(p.Deps, p.ImportPath) {
			dep := all[path]
			if !dep.Standard && !slices.ContainsFunc(light, func(prefix string) bool { return strings.HasPrefix(path, prefix) }) {
				t.Errorf("%s links %s", p.folder(), path)
			}
			for _, banned := range []string{"os", "log", "net", "testing", "C"} {
				if strings.HasPrefix(path, module) && slices.Contains(dep.Imports, banned) {
					t.Errorf("%s imports %s, and %s links it", dep.folder(), banned, p.folder())
				}
			}
		}
	}
}
