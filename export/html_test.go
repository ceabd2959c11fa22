package export_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/export"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func page(tb testing.TB, c, current *miner.Config) string {
	tb.Helper()
	var text strings.Builder
	if err := export.HTML(tb.Context(), &text, c, &export.HTMLOptions{TopDown: &miner.TopDown{Current: current}}); err != nil {
		tb.Fatal(err)
	}
	return text.String()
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

func TestHTMLInChromium(t *testing.T) {
	b := newBrowser(t)
	current := teams(15)
	current.Exceptions = nil
	report := page(t, teams(15), current)
	run := func(name, page string, test func(*testing.T)) {
		t.Run(name, func(t *testing.T) {
			b.tb, b.faults = t, nil
			b.open(page)
			if test(t); b.faults != nil {
				t.Errorf("%.1000q", b.faults)
			}
		})
	}
	run("content", report, func(*testing.T) {
		b.want(`texts("#summary dd").slice(0, 5)`, `["300","121","2,101","21","1"]`)
		b.want(`texts(".designs b")`, `["2,101","462","463"]`)
		b.want(`all("img").map(i => [i.naturalWidth, i.naturalHeight])`, `[[121,300],[121,300]]`)
		b.want(`texts("#outliers tbody tr:first-child > *").slice(0, 3)`, `["u0-0","p0-7","unexpected"]`)
		b.want(`texts("header a")`, `["Access differs from the current roles for 1 user."]`)
		b.want(`texts("#change .list:first-of-type .group > *")`, `["Gains","p0-7"]`)
		b.want(`[...document.links].filter(a => !document.querySelector(a.hash))`, `[]`)
	})
	run("search by keyboard", report, func(*testing.T) {
		b.tabTo("#roles input")
		b.write("U3-19")
		b.want(`texts(".role b")`, `["Team 19"]`)
		b.press("Tab")
		b.press("Enter")
		b.want(`texts(".role .match")`, `["u3-19"]`)
		b.want(`texts(".role .inherited li")`, `["mail"]`)
		b.tabTo(".juniors a")
		b.press("Enter")
		b.want(`document.activeElement.querySelector("b").textContent`, `"Staff"`)
	})
	run("search finds what is inherited", report, func(*testing.T) {
		b.tabTo("#roles input")
		b.write("mail")
		b.want(`[texts("#roles output")[0], all(".role").length]`, `["21 of 21 roles match “mail”",15]`)
		b.tabTo("#roles button")
		b.press("Enter")
		b.want(`all(".role").length`, "21")
	})
	run("hierarchy by keyboard", report, func(*testing.T) {
		b.tabTo(`svg [data-role="3"]`)
		b.want(`all("svg a.lit").map(a => a.dataset.role)`, `["0","3"]`)
		b.press("Enter")
		b.want(`texts(".role[open] b")`, `["Team 2"]`)
	})
	run("print", report, func(t *testing.T) {
		b.eval(`addEventListener("beforeprint", () => window.closedInPrint = all("details:not([open])").length)`)
		var pdf struct{ Data []byte }
		b.call(&pdf, "Page.printToPDF", "{}")
		if pages := bytes.Count(pdf.Data, []byte("/Type /Page\n")); pages < 2 || pages > 8 {
			t.Errorf("%d pages", pages)
		}
		b.want(`[closedInPrint, all("details[open]").length]`, "[0,0]")
		b.call(nil, "Emulation.setEmulatedMedia", `{"media": "print"}`)
		b.want(`[all(".role").length, all("nav, button, input").length]`, "[21,0]")
		b.call(nil, "Emulation.setEmulatedMedia", `{"media": ""}`)
	})

	names := append(configtest.AwkwardNames(), strings.Repeat("W", 300))
	var awkward miner.Config
	var labels []string
	for i, name := range names {
		awkward.Roles = append(awkward.Roles, miner.Role{
			Name: name, Users: []string{name}, Permissions: []string{name}, Inherits: names[:min(i%4, 1)],
			Rule: &miner.Rule{All: []miner.Condition{{Attribute: name, Value: name}}},
		})
		awkward.Exceptions, labels = append(awkward.Exceptions, miner.Exception{User: name, Permission: names[0], Deny: true}), append(labels, phrase.Label(name))
	}
	run("names stay text", page(t, &awkward, company()), func(t *testing.T) {
		for _, selector := range []string{".role b", ".own li", ".users li", "#exceptions tbody th"} {
			var got []string
			err := json.Unmarshal([]byte(b.eval(fmt.Sprintf("[...document.querySelectorAll(%q)].map(e => e.textContent)", selector))), &got)
			if err != nil || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(labels))) {
				t.Errorf("%s: %q, %v", selector, got, err)
			}
		}
		b.want(`[document.scripts.length, document.images.length]`, "[1,2]")
		for _, width := range []int{380, 1280} {
			b.resize(width)
			b.want(`document.documentElement.scrollWidth <= innerWidth`, "true")
		}
	})
	run("no roles", page(t, &miner.Config{}, nil), func(*testing.T) {
		b.want(`texts("header p")`, `["Nobody holds a permission."]`)
	})
	b.tb = t
	b.call(nil, "Emulation.setScriptExecutionDisabled", `{"value": true}`)
	run("without JavaScript", report, func(*testing.T) {
		b.want(`[all(".role").length, all("input").length]`, "[21,0]")
	})
}

func pictures(t *testing.T, c *miner.Config) (before, after image.Image) {
	t.Helper()
	var found []image.Image
	for _, match := range regexp.MustCompile(`base64,([^"]*)`).FindAllStringSubmatch(page(t, c, nil), -1) {
		found = append(found, must(png.Decode(bytes.NewReader(must(base64.StdEncoding.DecodeString(html.UnescapeString(match[1])))))))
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
	for range 40 {
		c := configtest.Random(rng, 50, configtest.AwkwardNames())
		text := page(t, c, configtest.Random(rng, 10, configtest.AwkwardNames()))
		if roles := strings.Count(text, `<details class="role"`); roles != len(c.Roles) || strings.Count(text, "<script") != 1 || strings.Contains(text, "ZgotmplZ") {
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
