package export_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner"
)

// drawn runs the real dot, and returns the lines in each box and the arrows.
func drawn(t *testing.T, c *miner.Config) (boxes map[string][]string, arrows []string) {
	t.Helper()
	var graph, warnings bytes.Buffer
	if err := export.DOT(&graph, c); err != nil {
		t.Fatal(err)
	}
	dot := exec.CommandContext(t.Context(), dataset.Program(t, "dot"), "-Tsvg")
	dot.Stdin, dot.Stderr = &graph, &warnings
	picture, err := dot.Output()
	if err != nil || strings.Contains(warnings.String(), "Warning:") {
		t.Fatalf("dot: %v\n%s", err, &warnings)
	}
	var svg struct {
		Parts []struct {
			Class string   `xml:"class,attr"`
			Title string   `xml:"title"`
			Lines []string `xml:"text"`
		} `xml:"g>g"`
	}
	if err := xml.Unmarshal(picture, &svg); err != nil {
		t.Fatal(err)
	}
	boxes = map[string][]string{}
	for _, part := range svg.Parts {
		if part.Class == "node" {
			boxes[part.Title] = part.Lines
		} else {
			arrows = append(arrows, part.Title)
		}
	}
	slices.Sort(arrows)
	return boxes, arrows
}

func TestDOTKeepsNamesAsText(t *testing.T) {
	var c miner.Config
	for _, name := range append(configtest.AwkwardNames(), "\xff", `\G\l`, strings.Repeat("long", 10000)) {
		c.Roles = append(c.Roles, miner.Role{Name: name, Users: []string{name}})
	}
	boxes, _ := drawn(t, &c)
	for r, role := range c.Roles {
		label := phrase.Label(role.Name)
		want := []string{phrase.Clip(label, 200), "1 member: " + phrase.Clip(label, 24), "0 permissions"}
		if diff := cmp.Diff(want, boxes[fmt.Sprint(r)]); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestDOTHasEveryRoleAndInheritance(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	configs := []*miner.Config{{}}
	for range 4 {
		configs = append(configs, configtest.Random(rng, 20, configtest.AwkwardNames()))
	}
	for _, c := range configs {
		var want []string
		for r, role := range c.Roles {
			for j, junior := range c.Roles {
				if slices.Contains(role.Inherits, junior.Name) {
					want = append(want, fmt.Sprint(r, "->", j))
				}
			}
		}
		slices.Sort(want)
		if boxes, arrows := drawn(t, c); len(boxes) != len(c.Roles) || !slices.Equal(want, arrows) {
			t.Errorf("got %d boxes and %v, want %d and %v", len(boxes), arrows, len(c.Roles), want)
		}
	}
}
