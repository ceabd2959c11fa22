//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestMain lets a test start the command as a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv("MINE_AS_COMMAND") != "" {
		main()
	}
	os.Exit(m.Run())
}

func TestCtrlC(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for name, line := range map[string]string{
		"while mining":            "-effort 1e6 -exclude absent -o old.json",
		"while waiting for input": "-attributes - -o old.json grants.csv",
	} {
		t.Run(name, func(t *testing.T) {
			enterOffice(t)
			if err := os.WriteFile("old.json", []byte("old"), 0o600); err != nil {
				t.Fatal(err)
			}
			cmd := exec.CommandContext(t.Context(), self, strings.Fields(line)...)
			cmd.Env = append(os.Environ(), "MINE_AS_COMMAND=1")
			if _, err := cmd.StdinPipe(); err != nil {
				t.Fatal(err)
			}
			stderr, err := cmd.StderrPipe()
			if err != nil {
				t.Fatal(err)
			}
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			if _, err := bufio.NewReader(stderr).ReadString('\n'); err != nil { // its first note
				t.Fatal(err)
			}
			if err := cmd.Process.Signal(os.Interrupt); err != nil {
				t.Fatal(err)
			}
			if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
				t.Errorf("it ends with %v", err)
			}
			files, _ := filepath.Glob("*")
			if old, _ := os.ReadFile("old.json"); string(old) != "old" || len(files) != len(office)+1 {
				t.Errorf("old.json has %q, among %v", old, files)
			}
		})
	}
}

func TestReplacingKeepsTheLinkAndTheMode(t *testing.T) {
	enterOffice(t)
	if err := os.Symlink("empty.csv", "link.csv"); err != nil {
		t.Fatal(err)
	}
	command(t, "-o link.csv grants.csv", "", 0)
	if info, err := os.Stat("empty.csv"); err != nil || info.Size() == 0 || info.Mode() != 0o600 {
		t.Errorf("got %+v, %v", info, err)
	}
}
