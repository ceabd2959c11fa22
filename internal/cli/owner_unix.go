//go:build unix

package cli

import (
	"io/fs"
	"os"
	"syscall"
)

// copyOwner gives a file the owner and group of another, and reports whether it could.
func copyOwner(path string, from fs.FileInfo) bool {
	stat, ok := from.Sys().(*syscall.Stat_t)
	return ok && os.Chown(path, int(stat.Uid), int(stat.Gid)) == nil
}
