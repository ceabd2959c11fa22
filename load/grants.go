// Package load reads files.
package load

import (
	"io"
	"strings"

	"example.com/rolemine/matrix"
)

// Options adjust how a file is read.
type Options struct{}

// Grants reads lines of a user and their permissions.
func Grants(r io.Reader, _ *Options) (*matrix.UPA, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	var b matrix.Builder
	for line := range strings.Lines(strings.TrimPrefix(strings.TrimPrefix(string(data), "\ufeff"), "user,permission")) {
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if len(fields) > 0 && !strings.HasPrefix(fields[0], "#") {
			b.Add(fields[0], fields[1:]...)
		}
	}
	return b.Build(), nil
}
