package dataset

import (
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of the first of the named outside programs that is
// installed. A name with a slash is tried as it is, and any other on PATH.
func Program(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(tb, names[0]+" is not installed")
	return ""
}

// Missing ends a test that lacks its data or an outside program. The test is
// skipped, except under CI=true, where it fails.
func Missing(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatal(reason)
	}
	tb.Skip(reason)
}
