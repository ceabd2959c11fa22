package export

import (
	"cmp"
	"context"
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
	return graphOfContext(context.Background(), c)
}

func graphOfContext(ctx context.Context, c *miner.Config) (*rolegraph.Graph, error) {
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("malformed Config: %w", err))
	}
	return g, nil
}
