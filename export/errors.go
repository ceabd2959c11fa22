package export

import (
	"fmt"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// failed names the format in a non-nil error.
func failed(format string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("export: %s: %w", format, err)
}

func graphOf(c *miner.Config) (*rolegraph.Graph, error) {
	g, err := resolve.Config(c)
	if err != nil {
		return nil, fmt.Errorf("malformed Config: %w", err)
	}
	return g, nil
}
