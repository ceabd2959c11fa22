//go:build unix

package integration

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// A host is a temporary folder and a free port on loopback. Under root its
// programs run as nobody, since PostgreSQL refuses root.
type host struct {
	t       *testing.T
	folder  string
	port    int
	account *syscall.Credential
}

func newHost(t *testing.T) *host {
	t.Helper()
	// The parent of t.TempDir is closed to other users.
	h := &host{t: t, folder: must(os.MkdirTemp("", "rolemine"))}
	t.Cleanup(func() { _ = os.RemoveAll(h.folder) })
	if os.Geteuid() == 0 {
		nobody := must(user.Lookup("nobody"))
		uid := must(strconv.Atoi(nobody.Uid))
		gid := must(strconv.Atoi(nobody.Gid))
		h.account = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		if err := os.Chown(h.folder, uid, gid); err != nil {
			t.Fatal(err)
		}
	}
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	h.port = listener.Addr().(*net.TCPAddr).Port
	_ = listener.Close()
	return h
}

func (h *host) address() string { return fmt.Sprint("127.0.0.1:", h.port) }

func (h *host) command(program string, arguments ...string) *exec.Cmd {
	cmd := exec.Command(program, arguments...)
	cmd.Dir = h.folder
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: h.account}
	return cmd
}

// serve starts a server, waits until ready returns nil, and stops it when the test ends.
func (h *host) serve(cmd *exec.Cmd, ready func() error) {
	h.t.Helper()
	log := must(os.Create(filepath.Join(h.folder, "server.log")))
	cmd.Stdout = log
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		h.t.Fatal(err)
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the log says why
		close(ended)
	}()
	h.t.Cleanup(func() {
		_ = cmd.Process.Signal(os.Interrupt)
		select {
		case <-ended:
		case <-time.After(30 * time.Second):
			_ = cmd.Process.Kill()
			<-ended
		}
		_ = log.Close()
	})
	deadline := time.After(time.Minute)
	for err := ready(); err != nil; err = ready() {
		select {
		case <-time.After(50 * time.Millisecond):
			continue
		case <-ended:
		case <-deadline:
		}
		h.t.Fatalf("%s did not start: %v\n%s", cmd.Path, err, must(os.ReadFile(log.Name())))
	}
}
