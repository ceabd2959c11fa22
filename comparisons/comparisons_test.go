package main

import (
	"bytes"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner/minertest"
)

func read(t *testing.T, file string) []byte {
	t.Helper()
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func newPage(t *testing.T, text string) page {
	t.Helper()
	file := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return page(file)
}

func TestPutReplacesOnlyItsTable(t *testing.T) {
	p := newPage(t, "<!-- a -->\nkept\n<!-- end -->\nprose\n<!-- b -->\nold\n<!-- end -->\nmore\n")
	if err := p.put("b", table{{"x", "y"}, {"1", "2"}}); err != nil {
		t.Fatal(err)
	}
	const want = "<!-- a -->\nkept\n<!-- end -->\nprose\n" +
		"<!-- b -->\n\n| x | y |\n| --- | --: |\n| 1 | 2 |\n\n<!-- end -->\nmore\n"
	if got := string(read(t, string(p))); got != want {
		t.Errorf("got %q", got)
	}
	if err := p.put("c", table{{"x"}}); err == nil {
		t.Error("a table with no place gives no error")
	}
}

func TestUnknownPart(t *testing.T) {
	if err := run(t.Context(), "", []string{"nosie"}); err == nil || !strings.Contains(err.Error(), `"hybrid"`) {
		t.Errorf("got %v", err)
	}
}

// Exact roles copy the noise, so their wrong cells are known: half of those replaced.
func TestNoiseStudy(t *testing.T) {
	study := inferenceStudy("noise", "Title", func(seed uint64, noise float64) (*minertest.Data, error) {
		return minertest.Planted{Seed: seed, Users: 200, Permissions: 20, Noise: noise}.Generate()
	})
	study.methods, study.levels = inferenceMethods[len(inferenceMethods)-2:], []float64{0, 0.2}
	if _, wrong, err := study.medians(t.Context(), study.methods[0], 0.2); err != nil || math.Abs(wrong-0.1) > 0.015 {
		t.Errorf("%s: %v of the cells are wrong, with the error %v", study.methods[0].name, wrong, err)
	}
	p := newPage(t, "<!-- noise --><!-- end -->")
	if err := study.run(t.Context(), p); err != nil {
		t.Fatal(err)
	}
	if text := string(read(t, string(p))); !strings.Contains(text, "| exact rmp | 0.0 |") {
		t.Errorf("got %s", text)
	}
	if _, err := png.Decode(bytes.NewReader(read(t, p.beside("noise.png")))); err != nil {
		t.Error(err)
	}
}

func TestCutKeepsAccessAndEqualsTheSizes(t *testing.T) {
	d := dataset.Generate(t, minertest.Habits{})
	pieces, err := cut(d.Truth, 20)
	if err == nil {
		err = pieces.Verify(d.UPA)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, role := range pieces.Roles {
		if len(role.Users) != 20 {
			t.Errorf("%s has %d members", role.Name, len(role.Users))
		}
	}
}

func TestHospitalHasSmallJobsThatEvolve(t *testing.T) {
	d, err := hospital()
	if err == nil {
		err = d.TopDown.Current.Verify(d.UPA)
	}
	if err != nil {
		t.Fatal(err)
	}
	c, err := verified(t.Context(), ddre.Miner{Alpha: 1}, d.UPA, d.TopDown)
	if err != nil {
		t.Fatal(err)
	}
	if metrics.Distance(c, d.TopDown.Current) == 0 {
		t.Error("nothing changes at an Alpha of 1")
	}
	if each := d.UPA.Len() / len(d.UPA.Users()); each < 4 || each > 8 {
		t.Errorf("a user holds %d permissions, want those of 1.5 tasks of four", each)
	}
}
