package svm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func cloud(random *rand.Rand, n, dimensions int, spread float64) [][]float64 {
	points := make([][]float64, n)
	for i := range points {
		for range dimensions {
			points[i] = append(points[i], 0.5+spread*random.NormFloat64())
		}
	}
	return points
}

// libsvm trains the real program, and returns its ρ and which tests it rejects.
func libsvm(t *testing.T, training, tests [][]float64, nu, gamma float64) (rho float64, rejected []bool) {
	t.Helper()
	dir := t.TempDir()
	for name, points := range map[string][][]float64{"train": training, "test": tests} {
		var text strings.Builder
		for _, point := range points {
			text.WriteString("1")
			for i, x := range point {
				fmt.Fprintf(&text, " %d:%v", i+1, x)
			}
			text.WriteString("\n")
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	run := func(result, program string, args ...string) []string {
		cmd := exec.CommandContext(t.Context(), program, append(args, result)...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", program, err, out)
		}
		text, err := os.ReadFile(filepath.Join(dir, result))
		if err != nil {
			t.Fatal(err)
		}
		return strings.Fields(string(text))
	}
	model := run("model", "svm-train", "-s", "2", "-t", "2", "-e", "1e-7", "-n", fmt.Sprint(nu), "-g", fmt.Sprint(gamma), "train")
	rho, err := strconv.ParseFloat(model[slices.Index(model, "rho")+1], 64)
	if err != nil {
		t.Fatal(err)
	}
	for _, label := range run("labels", "svm-predict", "test", "model") {
		rejected = append(rejected, label == "-1")
	}
	return rho, rejected
}

func TestAgreesWithLibsvm(t *testing.T) {
	if _, err := exec.LookPath("svm-train"); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip("libsvm's tools are not installed")
	}
	random := rand.New(rand.NewPCG(1, 2))
	var compared, outside int
	for _, nu := range []float64{0.01, 0.05, 0.2, 0.5} {
		for _, gamma := range []float64{0.125, 2, 32, 128} {
			dimensions := 2 + random.IntN(6)
			training, tests := cloud(random, 10+random.IntN(200), dimensions, 0.1), cloud(random, 300, dimensions, 0.13)
			rho, rejected := libsvm(t, training, tests, nu, gamma)
			m := Train(training, nu, gamma)
			if math.Abs(m.rho-rho) > 1e-5*max(rho, 1) {
				t.Errorf("ν %v, γ %v: ρ is %v, and %v in libsvm", nu, gamma, m.rho, rho)
			}
			for i, x := range tests {
				if math.Abs(m.Decision(x)) < 1e-5 { // libsvm keeps its kernel in single precision
					continue
				}
				if compared++; rejected[i] {
					outside++
				}
				if m.Rejects(x) != rejected[i] {
					t.Errorf("ν %v, γ %v: libsvm disagrees with a decision of %v", nu, gamma, m.Decision(x))
				}
			}
		}
	}
	if compared < 4700 || outside < 1000 || outside > compared-1000 {
		t.Errorf("compared only %d decisions, %d of them rejections", compared, outside)
	}
}

func TestNuBoundsRejectionsAndSupport(t *testing.T) {
	points := cloud(rand.New(rand.NewPCG(3, 4)), 100, 3, 0.1)
	for _, nu := range []float64{0.005, 0.1, 0.35, 1} {
		m := Train(points, nu, 8)
		rejected := len(points) - len(slices.DeleteFunc(slices.Clone(points), m.Rejects))
		if bound := nu * 100; float64(rejected) > bound || float64(len(m.support)) < bound {
			t.Errorf("ν %v: %d rejected and %d support vectors", nu, rejected, len(m.support))
		}
	}
}

func TestOutliers(t *testing.T) {
	points := cloud(rand.New(rand.NewPCG(5, 6)), 600, 3, 0.02)
	points[77] = []float64{0.9, 0.1, 0.5}
	got, err := Outliers(t.Context(), points)
	if err != nil || !slices.Contains(got, 77) || len(got) > 30 {
		t.Errorf("got %v, %v; want 77 among a few", got, err)
	}
	if got, err := Outliers(t.Context(), slices.Repeat(points[:1], MinPoints)); err != nil || got != nil {
		t.Errorf("equal points give %v, %v", got, err)
	}
}
