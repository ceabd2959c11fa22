package ddm_test

import (
	"testing"

	"example.com/rolemine/ddm"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/noisetest"
	"example.com/rolemine/miner/minertest"
)

func TestConfidenceIsCalibrated(t *testing.T) {
	dataset.Slow(t)
	d := dataset.Generate(t, minertest.Planted{Users: 10000, MaxRolesPerUser: 1, Noise: 0.5})
	var c noisetest.Calibration
	c.Add(t, d, fit(t, ddm.Miner{Effort: 0.1}, d).Confidence)
	c.Check(t, 6)
}

func TestModel(t *testing.T) {
	type fitted = noisetest.Fitted[ddm.Suspect, ddm.Membership]
	m := ddm.Miner{Effort: 0.1}
	planted := minertest.Planted{Users: 200, Permissions: 40, Roles: 4, MaxRolesPerUser: 1, Noise: 0.45}
	noisetest.Model(t, m, planted, func(d *minertest.Data) fitted {
		f := fit(t, m, d)
		return fitted{
			Config: f.Config, Noise: f.Noise, Suspects: f.Suspects, Confidence: f.Confidence, LikelyRoles: f.LikelyRoles,
		}
	})
	var zero ddm.Model
	if _, err := zero.Confidence("ann", "a"); err == nil || zero.LikelyRoles("a") != nil {
		t.Error("the zero Model gives answers")
	}
}

func TestPanicOfAListenerReachesTheCaller(t *testing.T) {
	d := dataset.Generate(t, minertest.Planted{Users: 60, Permissions: 20, Roles: 3, Noise: 0.1})
	noisetest.PanicsReachTheCaller(t, ddm.Miner{}, d)
}
