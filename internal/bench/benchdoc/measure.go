package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// A measurement is the output of one benchmark.
type measurement struct {
	machine string
	units   []string // of the metrics, in order of appearance
	rows    []row
}

// A row is the result of one sub-benchmark.
type row struct {
	path    []string // its name, level by level; empty for the benchmark itself
	metrics map[string]float64
}

const timeUnit = "ns/op"

// run builds and runs the benchmark, and copies its output to log. It does not
// leave that to go test, which would not pass a cancellation on.
func (b benchmark) run(ctx context.Context, log io.Writer) (*measurement, error) {
	folder, err := os.MkdirTemp("", "benchdoc")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	binary := filepath.Join(folder, "bench.exe")
	if _, err := goCommand(ctx, b.dir, "test", "-c", "-vet=off", "-o", binary); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	cores := runtime.GOMAXPROCS(0)
	command := exec.CommandContext(ctx, binary, "-test.run=^$", "-test.bench=^"+b.name+"$", "-test.benchtime=1x", fmt.Sprint("-test.cpu=", cores))
	command.Dir, command.Stdout = b.dir, io.MultiWriter(&out, log)
	command.Stderr = command.Stdout
	if err := command.Run(); err != nil {
		return nil, err
	}
	return parse(out.String(), b.name, cores)
}

// parse reads the output of a test binary that ran the named benchmark.
func parse(output, name string, cores int) (*measurement, error) {
	var m measurement
	cpu := "unknown processor"
	for line := range strings.Lines(output) {
		if model, ok := strings.CutPrefix(line, "cpu:"); ok {
			cpu = strings.TrimSpace(model)
		}
		// A result is a name, a count of runs, and pairs of a value and its unit.
		fields := strings.Fields(line)
		if len(fields) < 4 || !strings.HasPrefix(line, name) {
			continue
		}
		if cores > 1 {
			fields[0] = strings.TrimSuffix(fields[0], fmt.Sprint("-", cores))
		}
		r := row{path: strings.Split(fields[0], "/")[1:], metrics: map[string]float64{}}
		for pair := range slices.Chunk(fields[2:], 2) {
			value, err := strconv.ParseFloat(pair[0], 64)
			if err != nil || len(pair) < 2 {
				return nil, fmt.Errorf("cannot read the result %q", strings.TrimSpace(line))
			}
			if r.metrics[pair[1]] = value; !slices.Contains(m.units, pair[1]) {
				m.units = append(m.units, pair[1])
			}
		}
		m.rows = append(m.rows, r)
	}
	if len(m.rows) == 0 {
		return nil, errors.New("it was skipped; is ROLEMINE_DATA set?")
	}
	m.machine = fmt.Sprintf("%s, GOMAXPROCS=%d, %s/%s, %s", cpu, cores, runtime.GOOS, runtime.GOARCH, runtime.Version())
	return &m, nil
}
