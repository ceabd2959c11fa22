package export

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/miner"
)

// textGraphOf is graphOf for the formats that hold only UTF-8.
func textGraphOf(c *miner.Config) (*rolegraph.Graph, error) {
	g, err := graphOf(c)
	if err != nil {
		return nil, err
	}
	kinds := []string{"role", "user", "permission"}
	for i, names := range [][]string{roleNames(g), g.UserNames, g.PermissionNames} {
		for _, name := range names {
			if !utf8.ValidString(name) {
				return nil, fmt.Errorf("the name of %s %.80q is not valid UTF-8", kinds[i], name)
			}
		}
	}
	return g, nil
}

// maxInherited bounds what the formats list that cannot leave inheritance to their
// target. A chain of n roles inherits n²/2, and each takes some hundred bytes.
const maxInherited = 5_000_000

// flatGraphOf is textGraphOf for the formats that list all that each role carries.
func flatGraphOf(c *miner.Config) (*rolegraph.Graph, error) {
	g, err := textGraphOf(c)
	if err != nil {
		return nil, err
	}
	return g, checkInherited(g)
}

func checkInherited(g *rolegraph.Graph) error {
	carried, err := g.Carrying(context.Background())
	if err != nil {
		return err
	}
	inherited := 0
	for r, role := range g.Roles {
		inherited += carried.Size(int32(r)) - len(role.Own)
	}
	if inherited > maxInherited {
		return fmt.Errorf("%w: the roles inherit %d permissions in all, and the limit is %d: mine a shallower hierarchy",
			miner.ErrTooLarge, inherited, maxInherited)
	}
	return nil
}

func roleNames(g *rolegraph.Graph) []string {
	names := make([]string, len(g.Roles))
	for r, role := range g.Roles {
		names[r] = role.Name
	}
	return names
}

// indentedJSON returns a value that is made of texts, numbers, lists and objects.
func indentedJSON[T any](value T) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(value) // it fails only for other kinds of value
	return text.Bytes()
}

// writeBoth writes the two finished documents of an export.
func writeBoth(first, second io.Writer, firstText, secondText []byte) error {
	if first == nil || second == nil {
		return errors.New("a writer is nil")
	}
	if _, err := first.Write(firstText); err != nil {
		return err
	}
	_, err := second.Write(secondText)
	return err
}
