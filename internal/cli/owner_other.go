//go:build !unix

package cli

import "io/fs"

// copyOwner reports that a file's owner and access list cannot be copied here.
func copyOwner(string, fs.FileInfo) bool { return false }
