package mac_test

import (
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/mac"
	"example.com/rolemine/miner/minertest"
)

func TestConfidenceIsCalibrated(t *testing.T) {
	dataset.Slow(t)
	d := dataset.Generate(t, minertest.Planted{Users: 7000, Noise: 0.4})
	var c noisetest.Calibration
	c.Add(t, d, fit(t, mac.Miner{Roles: 8, Effort: 0.1}, d).Confidence)
	c.Check(t, 6)
}

func TestModel(t *testing.T) {
	type fitted = noisetest.Fitted[mac.Suspect, mac.Membership]
	m := mac.Miner{Effort: 0.1}
	planted := minertest.Planted{Users: 200, Permissions: 40, Roles: 4, Noise: 0.35}
	noisetest.Model(t, m, planted, func(d *minertest.Data) fitted {
		f := fit(t, m, d)
		return fitted{
			Config: f.Config, Noise: f.Noise, Suspects: f.Suspects, Confidence: f.Confidence, LikelyRoles: f.LikelyRoles,
		}
	})
	var zero mac.Model
	if _, err := zero.Confidence("ann", "a"); err == nil || zero.LikelyRoles("a") != nil {
		t.Error("the zero Model gives answers")
	}
}

func TestPanicOfAListenerReachesTheCaller(t *testing.T) {
	d := dataset.Generate(t, minertest.Planted{Users: 60, Permissions: 20, Roles: 3, Noise: 0.1})
	noisetest.PanicsReachTheCaller(t, mac.Miner{}, d)
}
