package layout

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

// files returns the text of the module's files that end in suffix, by path.
func files(t *testing.T, suffix string) map[string]string {
	t.Helper()
	root, texts := os.DirFS("../../.."), map[string]string{}
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(name, suffix) {
			var content []byte
			content, err = fs.ReadFile(root, name)
			texts[name] = string(content)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return texts
}

// A sample compiles because it is a passage of a Go file that does.
func TestGoSamplesComeFromCompiledCode(t *testing.T) {
	squeezed := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	var source strings.Builder
	for _, code := range files(t, ".go") {
		source.WriteString(squeezed(code))
	}
	sample := regexp.MustCompile("(?s)```go\r?\n(.*?)```")
	for name, text := range files(t, ".md") {
		for _, match := range sample.FindAllStringSubmatch(text, -1) {
			if !strings.Contains(source.String(), squeezed(match[1])) {
				t.Errorf("%s: no Go file has this sample:\n%s", name, match[1])
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
	for name, text := range files(t, ".md") {
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(path.Join("../../..", path.Dir(name), match[1])); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
