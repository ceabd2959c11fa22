package export_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"image"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func page(tb testing.TB, c *miner.Config, o *export.HTMLOptions) string {
	tb.Helper()
	var text strings.Builder
	if err := export.HTML(tb.Context(), &text, c, o); err != nil {
		tb.Fatal(err)
	}
	return text.String()
}

func against(current *miner.Config) *export.HTMLOptions {
	return &export.HTMLOptions{TopDown: &miner.TopDown{Current: current}}
}

// teams has 20 teams of the given size that inherit Staff, and one stray grant.
// The names of users and permissions do not sort by team.
func teams(size int) *miner.Config {
	c := &miner.Config{
		Roles:      []miner.Role{{Name: "Staff", Permissions: []string{"mail"}}},
		Exceptions: []miner.Exception{{User: "u0-0", Permission: "p0-7"}},
	}
	for team := range 20 {
		role := miner.Role{Name: fmt.Sprint("Team ", team), Inherits: []string{"Staff"}}
		for i := range size {
			role.Users = append(role.Users, fmt.Sprintf("u%d-%d", i, team))
		}
		for i := range 6 {
			role.Permissions = append(role.Permissions, fmt.Sprintf("p%d-%d", i, team))
		}
		c.Roles = append(c.Roles, role)
	}
	return c
}

func pictures(t *testing.T, c *miner.Config) (before, after image.Image) {
	t.Helper()
	var found []image.Image
	source := regexp.MustCompile(`src="data:image/png;base64,([^"]*)`)
	for _, match := range source.FindAllStringSubmatch(page(t, c, nil), -1) {
		encoded := must(base64.StdEncoding.DecodeString(html.UnescapeString(match[1])))
		found = append(found, must(png.Decode(bytes.NewReader(encoded))))
	}
	if len(found) != 2 {
		t.Fatalf("%d pictures", len(found))
	}
	return found[0], found[1]
}

// inked counts the dots that are not white, and the patches that they form.
func inked(picture image.Image) (dots, corners int) {
	on := func(x, y int) bool { return x >= 0 && y >= 0 && picture.(*image.Paletted).ColorIndexAt(x, y) != 0 }
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if on(x, y) {
				if dots++; !on(x-1, y) && !on(x, y-1) {
					corners++
				}
			}
		}
	}
	return dots, corners
}

func TestPictureShowsEveryGrantAndRolesAsBlocks(t *testing.T) {
	c := teams(15)
	before, after := pictures(t, c)
	dotsBefore, scattered := inked(before)
	dotsAfter, blocks := inked(after)
	if grants := must(c.Grants()).Len(); dotsBefore != grants || dotsAfter != grants || blocks > 22 || scattered < 1000 {
		t.Errorf("%d grants give %d dots in %d patches, and then %d in %d", grants, dotsBefore, scattered, dotsAfter, blocks)
	}
	if _, after := pictures(t, teams(100)); after.Bounds().Dy() > 400 {
		t.Errorf("2,000 users give a picture of %v", after.Bounds())
	}
}

func TestHTMLOnRandomConfigs(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 20 {
		c := configtest.Random(rng, 50, configtest.AwkwardNames())
		o := against(configtest.Random(rng, 10, configtest.AwkwardNames()))
		o.TopDown.UserAttributes = matrix.Attributes{}
		names := configtest.AwkwardNames()
		for _, user := range names[:rng.IntN(len(names))] {
			o.TopDown.UserAttributes[user] = map[string][]string{names[rng.IntN(3)]: {names[rng.IntN(3)]}}
		}
		o.TopDown.Usage = matrix.Usage{names[rng.IntN(len(names))]: {names[0]: 1}}
		if rng.IntN(2) == 0 {
			o.Grants = must(o.TopDown.Current.Grants())
		}
		text := page(t, c, o)
		roles := strings.Count(text, `<article id="role-`)
		if roles != len(c.Roles) || strings.Count(text, "<script") != 2 || strings.Contains(text, "ZgotmplZ") {
			t.Fatalf("%d of %d roles, or text that became markup", roles, len(c.Roles))
		}
	}
}

func TestHTMLRefusals(t *testing.T) {
	var text strings.Builder
	for want, o := range map[string]*export.HTMLOptions{
		"NaN":   {Weights: metrics.Weights{Role: math.NaN()}},
		"cycle": {TopDown: &miner.TopDown{Current: &miner.Config{Roles: []miner.Role{{Name: "a", Inherits: []string{"a"}}}}}},
	} {
		if err := export.HTML(t.Context(), &text, company(), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := export.HTML(ctx, &text, company(), nil); !errors.Is(err, context.Canceled) || text.Len() > 0 {
		t.Errorf("wrote %d bytes, %v", text.Len(), err)
	}
}

func TestHTMLCanBeCancelled(t *testing.T) {
	c, o := office()
	stoptest.Everywhere(t, func(ctx context.Context) error { return export.HTML(ctx, io.Discard, c, o) })
}

func TestHTMLGrowsWithTheConfigOnEveryShape(t *testing.T) {
	empty := len(page(t, &miner.Config{}, nil))
	size := func(s shapes.Shape) int {
		renamed := s.TopDown.Current.Clone()
		for r := range renamed.Roles {
			renamed.Roles[r].Name += "'"
			for j := range renamed.Roles[r].Inherits {
				renamed.Roles[r].Inherits[j] += "'"
			}
		}
		return len(page(t, renamed, &export.HTMLOptions{TopDown: s.TopDown})) - empty
	}
	large := shapes.All(600)
	for i, small := range shapes.All(60) {
		if before, after := size(small), size(large[i]); after > 15*before {
			t.Errorf("%s: %d bytes, and %d at ten times the size", small.Name, before, after)
		}
	}
}

func TestHTMLSaysWhetherAccessChanges(t *testing.T) {
	same := must(company().Grants())
	other := matrix.FromMap(map[string][]string{"ann": {"mail", "ledger", "approve"}, "bob": {"mail"}, "dee": {"mail"}})
	stale := company()
	stale.Exceptions = nil
	denying := company()
	denying.Roles[0].Denied = []string{"bob"}
	narrower := company()
	narrower.Roles[1].Inherits = nil
	narrower.Roles[0].Users = []string{"ann", "bob", "cy"}
	single := &miner.Config{Roles: []miner.Role{{Name: "a", Permissions: []string{"b"}, Users: []string{"c"}}}}
	for want, text := range map[string]string{
		"Nobody’s access changes, if these roles are as they were mined": page(t, company(), nil),
		"Nobody’s access changes. These roles and exceptions give exactly what is held today": page(t, company(),
			&export.HTMLOptions{Grants: same}),
		"Access changes for 3 people. Against what is held today, 2 would gain and 1 would lose": page(t, company(),
			&export.HTMLOptions{Grants: other}),
		"Access changes for 1 person. Against the current roles, 1 would gain and 0": page(t, company(), against(stale)),
		"what is held today. The current roles are out of step for 1 person.": page(t, company(),
			&export.HTMLOptions{Grants: same, TopDown: &miner.TopDown{Current: stale}}),
		"give exactly what the current ones do. 1 role is widened.": page(t, company(), against(narrower)),
		"with 1 direct grant and 1 denial.":                         page(t, denying, nil),
		"100% of 1 grant comes through 1 role, with 0 exceptions.":  page(t, single, nil),
	} {
		first := text[strings.Index(text, "<body>"):strings.Index(text, `<section id="summary"`)]
		first = strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(first, "")), " ")
		if !strings.Contains(first, want) {
			t.Errorf("got %q, want %q", first, want)
		}
	}
}

func TestHTMLHasOnlyTheAttributesThatRulesTest(t *testing.T) {
	c, o := office()
	for user, described := range o.TopDown.UserAttributes {
		described["birthplace"] = []string{"born-in-" + user}
	}
	if text := page(t, c, o); strings.Contains(text, "born-in") {
		t.Error("the page has an attribute that explains nothing")
	}
}
