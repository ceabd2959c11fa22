//go:build unix

package cli

import (
	"os"
	"syscall"
	"testing"
)

func TestReplacingKeepsTheModeAndOwner(t *testing.T) {
	enterOffice(t)
	writeFile(t, "roles.json", "old")
	const mode = 0o666 // more than the usual umask allows a new file
	if err := os.Chmod("roles.json", mode); err != nil {
		t.Fatal(err)
	}
	user, group := os.Getuid(), os.Getgid()
	if user == 0 {
		user, group = 1234, 5678
	} else if groups, _ := os.Getgroups(); len(groups) > 0 {
		group = groups[len(groups)-1]
	}
	if err := os.Chown("roles.json", user, group); err != nil {
		t.Skip(err)
	}
	rolemine(t, "mine -o roles.json grants.csv", statusDone)
	info, err := os.Stat("roles.json")
	if err != nil {
		t.Fatal(err)
	}
	stat := info.Sys().(*syscall.Stat_t)
	if info.Mode() != mode || int(stat.Uid) != user || int(stat.Gid) != group {
		t.Errorf("got mode %v and owner %d:%d", info.Mode(), stat.Uid, stat.Gid)
	}
	configOf(t, contentOf(t, "roles.json"))
	if files, _ := os.ReadDir("."); len(files) != len(office)+1 {
		t.Errorf("a temporary file is left among %v", files)
	}
}
