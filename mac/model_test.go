package mac_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/dataset"
	"example.com/rolemine/internal/noisetest"
	"example.com/rolemine/mac"
	"example.com/rolemine/miner/minertest"
)

func TestConfidenceIsCalibrated(t *testing.T) {
	dataset.Slow(t)
	d := noisetest.Generate(t, minertest.Planted{Users: 8000, Noise: 0.4})
	var c noisetest.Calibration
	c.Add(t, d, fit(t, mac.Miner{Roles: 8, Effort: 0.1}, d).Confidence)
	c.Check(t, 6)
}

func TestModel(t *testing.T) {
	d, m := noisetest.Generate(t, minertest.Planted{Users: 200, Permissions: 40, Roles: 4, Noise: 0.35}), mac.Miner{Effort: 0.1}
	model := fit(t, m, d)
	mined, err := m.Mine(t.Context(), d.UPA, d.TopDown)
	if diff := cmp.Diff(mined, model.Config); err != nil || diff != "" {
		t.Fatalf("%v (-Mine +Fit):\n%s", err, diff)
	}
	t.Run("Suspects", func(t *testing.T) {
		t.Parallel()
		noisetest.Suspects(t, model.Suspects, model.Config, d, model.Confidence)
	})
	t.Run("LikelyRoles", func(t *testing.T) {
		t.Parallel()
		noisetest.Newcomers(t, model.Config, d, model.LikelyRoles)
	})
	for _, names := range [][2]string{{"nobody", d.UPA.Permissions()[0]}, {d.UPA.Users()[0], "nothing"}} {
		if _, err := model.Confidence(names[0], names[1]); err == nil || !strings.Contains(err.Error(), `"no`) {
			t.Errorf("Confidence%q gives %v", names, err)
		}
	}
}

func TestExtremes(t *testing.T) {
	for name, upa := range noisetest.Extremes() {
		model := fit(t, mac.Miner{}, &minertest.Data{UPA: upa})
		if !(0 <= model.Noise && model.Noise <= 0.1) || len(model.Suspects) > 0 {
			t.Errorf("%s: noise %v and the suspects %v", name, model.Noise, model.Suspects)
		}
		noisetest.Sure(t, upa, model.Confidence)
		if likely := model.LikelyRoles("a", "b"); upa.Len() > 1 && (len(likely) == 0 || !(likely[0].Probability > 0.5)) {
			t.Errorf("%s: the likely roles are %v", name, likely)
		}
	}
	var zero mac.Model
	if _, err := zero.Confidence("ann", "a"); err == nil || zero.LikelyRoles("a") != nil {
		t.Error("the zero Model gives answers")
	}
}
