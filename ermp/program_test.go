package ermp_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"example.com/rolemine/ermp"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

func TestWriteLPRefuses(t *testing.T) {
	upa := flattest.Tiny{1}.UPA()
	of := func(r miner.Role) *miner.Config { r.Name = "r"; return &miner.Config{Roles: []miner.Role{r}} }
	for want, c := range map[string]struct {
		program ermp.Program
		upa     *matrix.UPA
		config  *miner.Config
	}{
		"needs a budget":                 {ermp.Program{Objective: rmp.FewestErrors}, upa, &miner.Config{}},
		"unknown Objective 9":            {ermp.Program{Objective: 9}, upa, &miner.Config{}},
		"the Objective is FewestEdges":   {ermp.Program{Objective: rmp.FewestEdges, Reverse: true}, upa, &miner.Config{}},
		"the UPA is nil":                 {config: &miner.Config{}},
		"the Config is nil":              {upa: upa},
		`role "r" inherits from "x"`:     {upa: upa, config: of(miner.Role{Inherits: []string{"x"}})},
		`role "r": permission "x" is no`: {upa: upa, config: of(miner.Role{Permissions: []string{"x"}})},
		`role "r": user "x" is no`:       {upa: upa, config: of(miner.Role{Users: []string{"x"}})},
		`role "r": denied user "x" is n`: {upa: upa, config: of(miner.Role{Denied: []string{"x"}})},
	} {
		var out bytes.Buffer
		if err := c.program.WriteLP(t.Context(), &out, c.upa, c.config); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("got %v after %d bytes, want %q", err, out.Len(), want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteLPStops(t *testing.T) {
	for _, upa := range []*matrix.UPA{flattest.Tiny{1}.UPA(), company(t, 30)} {
		c := flattest.Mine(t, rmp.Miner{Effort: 0.01}, upa)
		if err := (ermp.Program{}).WriteLP(t.Context(), fullDisk{}, upa, c); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v, want the writer's error", err)
		}
	}
	upa := figure2()
	stoptest.Everywhere(t, func(ctx context.Context) error {
		return ermp.Program{}.WriteLP(ctx, io.Discard, upa, &miner.Config{})
	})
}

func TestWriteLPHasShortLinesAndNoNames(t *testing.T) {
	upa := company(t, 30)
	c := flattest.Mine(t, rmp.Miner{Effort: 0.01}, upa)
	var out strings.Builder
	if err := (ermp.Program{Objective: rmp.FewestEdges}).WriteLP(t.Context(), &out, upa, c); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(out.String()) {
		if len(line) > 255 || strings.Contains(line, upa.Users()[0]) || strings.Contains(line, upa.Permissions()[0]) {
			t.Fatalf("bad line: %q", line)
		}
	}
}
